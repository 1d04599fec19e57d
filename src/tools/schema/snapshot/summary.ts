import { canonicalJson, isRecord } from '../../../core/values.ts';
import { type Difference, equal, isInherited } from '../model/compare.ts';
import { type Kinds, kindOf } from '../model/kind.ts';
import { nameOf, type SchemaObject } from '../model/objects.ts';
import { withoutAside } from '../plan/reused-names.ts';
import type { MadeRename } from './judge.ts';

/** One line of what differs between two schemas. */
export interface SchemaChange {
  change: 'create' | 'alter' | 'drop' | 'rename';
  /** Such as `table`, `column` or `index`. */
  kind: string;
  name: string;
  /** The new name, the type, or the fields that differ. */
  detail: string;
  dropsData: boolean;
}

const LONGEST_VALUE = 60;
/** Fields of a SQLite table whose changes its columns report. */
const REPORTED_BY_PARTS = ['columns'];
const MEMBERS: Record<string, string> = {
  table: 'column',
  virtual_table: 'column',
  enum: 'value',
  composite: 'attribute',
};

export function describeRenames(renames: readonly MadeRename[]): SchemaChange[] {
  return renames.map(({ kind, owner, from, to }) => ({
    change: 'rename',
    kind: owner === undefined ? kind : (MEMBERS[kind] ?? kind),
    name: owner === undefined ? from : `${owner}.${from}`,
    detail: to,
    dropsData: false,
  }));
}

/** Leaves out what goes without saying: the parts of a dropped table, the columns of a new one, inherited copies. */
export function describeDifferences(kinds: Kinds, differences: readonly Difference[]): SchemaChange[] {
  const byKey = new Map(differences.map((difference) => [difference.key, difference]));
  const isImplied = ({ before, after }: Difference) => {
    const object = (after ?? before) as SchemaObject;
    const owner = byKey.get(object.owner ?? '');
    if (before && after) return object.follows !== undefined && byKey.has(object.follows);
    if (object.follows && !object.local) return byKey.has(object.follows) || owner !== undefined;
    if (!after) return owner !== undefined && !owner.after;
    return (
      owner !== undefined && !owner.before && (object.inline === true || owner.after?.kind === 'extension')
    );
  };
  const rankOf = ({ before, after }: Difference) => kindOf(kinds, (after ?? before) as SchemaObject).rank;
  return differences
    .filter((difference) => !isImplied(difference))
    .sort((a, b) => rankOf(a) - rankOf(b))
    .flatMap((difference) => describe(kinds, difference));
}

function describe(kinds: Kinds, { before, after }: Difference): SchemaChange[] {
  const object = (after ?? before) as SchemaObject;
  const kind = kindOf(kinds, object);
  const common = { kind: object.kind, name: withoutAside(nameOf(object)) };
  if (!before)
    return [
      { change: 'create', ...common, detail: shorten(kind.describe?.(object) ?? ''), dropsData: false },
    ];
  const holdsData = kind.holdsData?.(before) ?? false;
  if (!after) return [{ change: 'drop', ...common, detail: '', dropsData: holdsData }];

  const detail = fieldChanges(before, after).join('; ');
  const dropsData = kind.losesData?.(before, after) ?? (holdsData && !kind.holdsData?.(after));
  return detail ? [{ change: 'alter', ...common, detail, dropsData }] : [];
}

function fieldChanges(before: SchemaObject, after: SchemaObject): string[] {
  const [old, wanted] = [before.spec, after.spec] as Record<string, unknown>[] as [
    Record<string, unknown>,
    Record<string, unknown>,
  ];
  const changes = [...new Set([...Object.keys(old), ...Object.keys(wanted)])].flatMap((field) => {
    const [a, b] = [old[field], wanted[field]];
    if (equal(a, b)) return [];
    if (after.kind === 'table' && REPORTED_BY_PARTS.includes(field))
      return isReordered(a, b) ? 'order of columns' : [];
    const label = field.replaceAll('_', ' ');
    if (a === true || b === true) return b ? label : `no longer ${label}`;
    if (field === 'constraints') return listChanges(a, b);
    const isLong = [a, b].some((value) => show(value).length > LONGEST_VALUE);
    return isLong ? `${label} changed` : `${label} ${show(a)} → ${show(b)}`;
  });
  if (isInherited(before) !== isInherited(after))
    changes.push(isInherited(after) ? 'inherited' : 'no longer inherited');
  return changes;
}

function isReordered(before: unknown, after: unknown): boolean {
  const [a = [], b = []] = [before, after].map((columns) =>
    (columns as { name: string }[]).map(({ name }) => name),
  );
  return !equal(
    a.filter((name) => b.includes(name)),
    b.filter((name) => a.includes(name)),
  );
}

function listChanges(before: unknown = [], after: unknown = []): string[] {
  const only = (own: unknown, others: unknown, verb: string) => {
    const known = new Set((others as unknown[]).map(canonicalJson));
    return (own as unknown[])
      .filter((item) => !known.has(canonicalJson(item)))
      .map((item) => `${verb} ${shorten(show(item))}`);
  };
  return [...only(before, after, 'drop'), ...only(after, before, 'add')];
}

function show(value: unknown): string {
  if (value === undefined) return 'none';
  if (Array.isArray(value)) return `(${value.map(show).join(', ')})`;
  if (!isRecord(value)) return String(value);
  return Object.entries(value)
    .map(([field, item]) => (item === true ? field : show(item)))
    .join(' ');
}

function shorten(text: string): string {
  const line = text.replace(/\s+/g, ' ');
  return line.length > LONGEST_VALUE ? `${line.slice(0, LONGEST_VALUE - 1)}…` : line;
}

const SIGNS = { create: '+', alter: '~', drop: '-', rename: '>' };

/** A change as a line of a diff. */
export function formatChange({ change, kind, name, detail }: SchemaChange): string {
  const joint = { create: ' ', alter: ': ', drop: ' ', rename: ' → ' }[change];
  return `${SIGNS[change]} ${kind.replaceAll('_', ' ')} ${name}${detail && joint + detail}`;
}
