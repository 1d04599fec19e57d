import { alter, fill, rename } from '../../model/actions.ts';
import { equal, without } from '../../model/compare.ts';
import { type Change, isKind, type Plan } from '../../model/kind.ts';
import { compact, type Key, type SchemaObject, sibling } from '../../model/objects.ts';
import { joinLines, type Lines, toLines } from '../../model/specs.ts';
import {
  addressOf,
  type PostgresKind,
  probeExpressions,
  referenceTo,
  relationName,
  USER_OID,
} from '../kind.ts';
import { type Named, type OnTable, toReference } from '../names.ts';
import {
  isDescending,
  readSequenceOptions,
  SEQUENCE_COLUMNS,
  type SequenceOptions,
  type SequenceRow,
} from '../sequence-options.ts';
import type { Identity } from '../table-spec.ts';
import { alterColumn, type ColumnPartFacts, columnKind } from './column.ts';
import { redefinition, type SequenceSpec, sequenceKind } from './sequence.ts';

type OnColumn = OnTable & { name: string };

/** A column has a default or an identity, never both. */
const valueSource = (column: Key) => `value source of ${column}`;

interface Numbering {
  /** The sequence, or the identity that has it. */
  key: Key;
  sequence: Named;
  descending: boolean;
}

/** The sequence that a column takes its values from, if it does. */
function numberingOf(column: Key, objects: Plan['current']): Numbering | undefined {
  const identity = objects.get(sibling(column, 'identity'));
  if (isKind(identity, identityKind)) {
    const { key, spec, facts } = identity;
    return { key, sequence: facts.sequence, descending: isDescending(spec) };
  }
  const fallback = objects.get(sibling(column, 'default'));
  if (
    !isKind(fallback, defaultKind) ||
    !/^\(?nextval\('[^()]*'::regclass\)(\)::(small|big)?int(eger)?)?$/.test(joinLines(fallback.spec.default))
  )
    return undefined;
  const sequence = fallback.dependsOn
    .map((key) => objects.get(key))
    .find((object) => isKind(object, sequenceKind));
  return (
    sequence && {
      key: sequence.key,
      sequence: referenceTo(sequence.spec),
      descending: isDescending(sequence.spec),
    }
  );
}

/** Moves a column's new sequence past the values that `oldColumn` holds, and those that its old one gave out. */
export function continueNumbering(columnKey: Key, oldColumn: Key, plan: Plan): Change[] {
  const column = plan.target.get(columnKey);
  const [old, wanted] = [numberingOf(oldColumn, plan.current), numberingOf(columnKey, plan.target)];
  const isNumber = isKind(column, columnKind) && column.facts.category === 'N';
  if (!isNumber || !wanted || !plan.current.has(oldColumn) || old?.key === wanted.key) return [];

  const from = old && old.descending === wanted.descending && !plan.target.has(old.key) ? old : undefined;
  const { schema, table, name } = column.spec;
  const spec = compact({
    ...wanted.sequence,
    past: compact({ schema, table, column: name }),
    from: from && toReference(from.sequence),
    descending: wanted.descending,
  });
  // A column that was numbered holds numbers already, and its new type may have to wait for this step.
  const needs = old ? [wanted.key] : [wanted.key, columnKey];
  return [{ actions: [fill('sequence', spec)], needs, releases: from && [from.key] }];
}

interface DefaultRow {
  oid: string;
  table: string;
  number: number;
  name: string;
  sql: string;
  parent_sql: string | null;
}

type DefaultObject = SchemaObject<OnColumn & { default: Lines }, ColumnPartFacts>;

function setDefault({ spec, owner = '', late }: DefaultObject, plan: Plan): Change[] {
  const numbering = late ? [] : continueNumbering(owner, owner, plan);
  return [{ actions: [alterColumn(spec, { default: spec.default })] }, ...numbering];
}

/** An object of its own, so that it can make way for a change to its column or to a function that it calls. */
export const defaultKind: PostgresKind<DefaultObject['spec'], ColumnPartFacts, DefaultRow> = {
  name: 'default',
  rank: 47,

  query: `
    SELECT d.oid, d.adrelid AS table, d.adnum AS number, a.attname AS name, pg_get_expr(d.adbin, d.adrelid) AS sql,
      CASE WHEN a.attinhcount > 0 THEN (
        SELECT pg_get_expr(pd.adbin, pd.adrelid)
        FROM pg_inherits i JOIN pg_attribute p ON (p.attrelid, p.attname) = (i.inhparent, a.attname)
        JOIN pg_attrdef pd ON (pd.adrelid, pd.adnum) = (p.attrelid, p.attnum)
        WHERE i.inhrelid = a.attrelid ORDER BY i.inhseqno LIMIT 1
      ) END AS parent_sql
    FROM pg_attrdef d JOIN pg_attribute a ON (a.attrelid, a.attnum) = (d.adrelid, d.adnum) JOIN pg_class c ON c.oid = d.adrelid
    WHERE a.attgenerated = '' AND d.adrelid >= ${USER_OID} ORDER BY c.relname, c.oid, d.adnum`,
  read(row, catalog) {
    const table = catalog.relation(row.table);
    if (!table) return undefined;
    const column = catalog.at(addressOf('pg_class', row.table, row.number));
    const spec = { ...table.on, name: row.name, default: toLines(row.sql) };
    const late = column?.follows !== undefined;
    return {
      key: catalog.key('default', table.schema, table.name, row.name),
      address: addressOf('pg_attrdef', row.oid),
      owner: (column ?? table.object).key,
      claims: column && [valueSource(column.key)],
      inline: column !== undefined && !late,
      // Setting a parent's default overwrites its children's, so theirs are settled afterwards.
      late,
      follows: column?.follows && row.parent_sql === row.sql ? sibling(column.follows, 'default') : undefined,
      spec,
      facts: { writes: { default: spec.default } },
    };
  },

  survivesTypeChange: (_object, gently) => gently,
  describe: ({ spec }) => joinLines(spec.default),
  probe: ({ spec }) => probeExpressions(null, [joinLines(spec.default)]),
  create: (object, _parts, plan) => setDefault(object, plan),
  alter: (_before, after, plan) => setDefault(after, plan),
  drop: ({ spec }) => alterColumn(spec, { default: null }),
};

interface IdentityRow extends SequenceRow {
  oid: string;
  table: string;
  number: number;
  sequence: string;
  always: boolean;
}

type IdentitySpec = OnColumn & SequenceOptions & { generated: 'ALWAYS' | 'BY DEFAULT'; sequence: string };

interface IdentityFacts extends ColumnPartFacts {
  sequence: Named;
  type: SequenceSpec['type'];
}

export const identityKind: PostgresKind<IdentitySpec, IdentityFacts, IdentityRow> = {
  name: 'identity',
  rank: 48,

  query: `
    SELECT c.oid, a.attrelid AS table, a.attnum AS number, c.relname AS sequence, a.attidentity = 'a' AS always,
      ${SEQUENCE_COLUMNS}
    FROM pg_sequence s JOIN pg_class c ON c.oid = s.seqrelid
    JOIN pg_depend d ON d.classid = 'pg_class'::regclass AND d.objid = c.oid AND d.deptype = 'i'
    JOIN pg_attribute a ON (a.attrelid, a.attnum) = (d.refobjid, d.refobjsubid) ORDER BY c.relname`,
  read(row, catalog) {
    const table = catalog.relation(row.table);
    const column = catalog.at(addressOf('pg_class', row.table, row.number));
    if (!table || !isKind(column, columnKind)) return undefined;
    const generated = row.always ? 'ALWAYS' : 'BY DEFAULT';
    const options = readSequenceOptions(row);
    const hasUsualName = row.sequence === `${table.name}_${column.spec.name}_seq`;
    const unusual = compact({ sequence: !hasUsualName && row.sequence, ...options });
    const identity: Identity = Object.keys(unusual).length > 0 ? { generated, ...unusual } : generated;
    return {
      key: sibling(column.key, 'identity'),
      address: addressOf('pg_class', row.oid),
      owner: column.key,
      claims: [valueSource(column.key), relationName(table.schema, row.sequence)],
      inline: true,
      spec: { ...table.on, name: column.spec.name, generated, sequence: row.sequence, ...options },
      facts: {
        writes: { identity },
        sequence: catalog.named(table.schema, row.sequence),
        type: row.type as SequenceSpec['type'],
      },
    };
  },

  isPermanent: () => true,
  describe: ({ spec }) => spec.generated.toLowerCase(),
  retire: ({ facts }, to) => [rename('sequence', { ...facts.sequence, to })],
  create: ({ spec, facts, owner = '' }, _parts, plan) => [
    { actions: [alterColumn(spec, { identity: facts.writes.identity })] },
    ...continueNumbering(owner, owner, plan),
  ],
  drop: ({ spec }) => alterColumn(spec, { identity: null }),
  alter(before, after) {
    const optionsOf = ({ spec }: typeof before) =>
      without(spec, 'schema', 'table', 'name', 'generated', 'sequence');
    const { type, sequence } = after.facts;
    const actions = [];
    if (before.spec.sequence !== after.spec.sequence) {
      actions.push(rename('sequence', { ...before.facts.sequence, to: after.spec.sequence }));
    }
    if (before.spec.generated !== after.spec.generated) {
      actions.push(alterColumn(after.spec, { identity_generated: after.spec.generated }));
    }
    if (!equal(optionsOf(before), optionsOf(after))) {
      const options = redefinition({ type, ...optionsOf(before) }, { type, ...optionsOf(after) });
      actions.push(alter('sequence', { ...sequence, ...options }));
    }
    return [{ actions }];
  },
};
