import { append } from '../../../core/values.ts';
import { nameOf, type SchemaModel, type SchemaObject } from '../model/objects.ts';
import { type PlacedHazard, SAFE_WAYS } from './rules.ts';
import type { Watch } from './watch.ts';

/** Kinds that queries name, in groups whose members can stand in for each other. */
const GROUPS: Record<string, string> = {
  table: 'relation',
  view: 'relation',
  materialized_view: 'relation',
  virtual_table: 'relation',
  sequence: 'relation',
  function: 'routine',
  procedure: 'routine',
  aggregate: 'routine',
};

interface Loose {
  name: string;
  table?: string;
  values?: string[];
  attributes?: { name: string }[];
  return_type?: string;
  partition_of?: unknown;
}

/** The names that a query can use of an object: its columns, or an enum's values. */
function membersOf(object: SchemaObject, columns: Map<string | undefined, string[]>): string[] | undefined {
  const facts = object.facts as { columns?: { name: string }[] } | undefined;
  return (
    (object.spec as Loose).values ??
    facts?.columns?.map(({ name }) => name) ??
    (object.kind === 'table' ? (columns.get(object.key) ?? []) : undefined)
  );
}

/** What code written for the old schema can name, and the new schema no longer has. */
export function breakingChanges(
  before: SchemaModel,
  after: SchemaModel,
  watch: Watch,
  fallbackPlace: string,
): PlacedHazard[] {
  const identity = (object: SchemaObject) => `${GROUPS[object.kind] ?? object.kind} ${nameOf(object)}`;
  const survivors = new Map([...after.objects.values()].map((object) => [identity(object), object]));
  const [oldColumns, newColumns] = [columnsByTable(before), columnsByTable(after)];

  function hazard(what: string, newName: string | undefined, ...names: string[]): PlacedHazard {
    const does = newName === undefined ? `Removes ${what}` : `Renames ${what} to ${newName}`;
    return {
      rule: 'breaking-change',
      message: `${does}, which running code may still use.`,
      safeWay: newName === undefined ? SAFE_WAYS.removal : SAFE_WAYS.rename,
      place: watch.placeNaming(...names) ?? fallbackPlace,
    };
  }

  return [...before.objects.values()].flatMap((object): PlacedHazard | PlacedHazard[] => {
    const spec = object.spec as Loose;
    if (object.kind === 'composite')
      return droppedAttributes(object, before, after).map((attribute) => ({
        rule: 'data-loss',
        message: `Drops the attribute ${nameOf(object)}.${attribute} with its values.`,
        safeWay: SAFE_WAYS.drop,
        place: watch.placeNaming(spec.name, attribute) ?? fallbackPlace,
      }));
    if (object.kind === 'sequence' && object.owner) return [];
    const isNamedByCode =
      object.kind === 'enum' || (GROUPS[object.kind] && spec.return_type !== 'trigger' && !spec.partition_of);
    if (!isNamedByCode) return [];
    const name = nameOf(object);
    const plainName = name.replaceAll('"', '');
    const survivor = survivors.get(identity(object));
    if (!survivor) {
      const what = `the ${object.kind.replace('_', ' ')} ${name}`;
      return object.kind === 'enum' ? [] : hazard(what, watch.newNameOf(plainName), spec.name);
    }
    const kept = membersOf(survivor, newColumns);
    const gone = membersOf(object, oldColumns)?.filter((member) => kept && !kept.includes(member)) ?? [];
    return gone.map((member) =>
      object.kind === 'enum'
        ? hazard(`the value '${member}' of ${name}`, undefined, spec.name)
        : hazard(`the column ${name}.${member}`, watch.newNameOf(plainName, member), spec.name, member),
    );
  });
}

/** Those that a type in use loses. One that gives its place to a new one is taken as renamed. */
function droppedAttributes(type: SchemaObject, before: SchemaModel, after: SchemaModel): string[] {
  const namesOf = (object: SchemaObject) => (object.spec as Loose).attributes?.map(({ name }) => name) ?? [];
  const [olds, news] = [namesOf(type), namesOf(after.objects.get(type.key) ?? type)];
  const isTaken = (index: number) => news[index] !== undefined && !olds.includes(news[index]);
  const dropped = olds.filter((name, index) => !news.includes(name) && !isTaken(index));
  const storesIt = ({ kind, dependsOn }: SchemaObject) => kind === 'column' && dependsOn.includes(type.key);
  return dropped.length > 0 && [...before.objects.values()].some(storesIt) ? dropped : [];
}

function columnsByTable({ objects }: SchemaModel): Map<string | undefined, string[]> {
  const columns = new Map<string | undefined, string[]>();
  for (const { kind, owner, spec } of objects.values())
    if (kind === 'column') append(columns, owner, (spec as Loose).name);
  return columns;
}
