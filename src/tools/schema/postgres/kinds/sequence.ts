import * as v from 'valibot';
import { alter, create, verb } from '../../model/actions.ts';
import { without } from '../../model/compare.ts';
import { compact, unless } from '../../model/objects.ts';
import { flag, name } from '../../model/specs.ts';
import { present, quoteName, words } from '../../sql/compose.ts';
import {
  addressOf,
  namedPlanning,
  namedVerbs,
  type PostgresKind,
  referenceTo,
  relationName,
  retireByRename,
} from '../kind.ts';
import { dollarQuoted, literal, type Names, namedEntries, reference, schema, toNamed } from '../names.ts';
import {
  allOptionsSql,
  boundsOf,
  givenOptionsSql,
  isDescending,
  readSequenceOptions,
  SEQUENCE_COLUMNS,
  type SequenceOptions,
  type SequenceRow,
  sequenceEntries,
} from '../sequence-options.ts';
import type { ColumnPartFacts } from './column.ts';

const definition = { type: v.optional(v.picklist(['smallint', 'integer', 'bigint'])), ...sequenceEntries };
const specSchema = v.strictObject({ ...namedEntries, ...definition, unlogged: flag });
export type SequenceSpec = v.InferOutput<typeof specSchema>;

const column = v.strictObject({ schema, table: name, column: name });

const alterSchema = v.strictObject({
  ...namedEntries,
  /** Replaces all options. */
  options: v.optional(v.strictObject(definition)),
  /** Restarts it if it has not yet reached its new range. */
  catch_up: flag,
  unlogged: flag,
  owned_by: v.nullish(column),
});

function alterSql(spec: v.InferOutput<typeof alterSchema>, names: Names): string[] {
  const sequence = names.of(spec);
  const { options, owned_by: owner } = spec;
  const redefine =
    options && words(`ALTER SEQUENCE ${sequence} AS ${options.type ?? 'bigint'}`, ...allOptionsSql(options));
  const ownerSql = owner ? `${names.table(owner)}.${quoteName(owner.column)}` : 'NONE';
  return present(
    redefine && (spec.catch_up ? catchingUp(redefine, sequence, options) : redefine),
    spec.unlogged != null && `ALTER SEQUENCE ${sequence} SET ${spec.unlogged ? 'UNLOGGED' : 'LOGGED'}`,
    owner !== undefined && `ALTER SEQUENCE ${sequence} OWNED BY ${ownerSql}`,
  );
}

/** A restart must never give out a value for the second time, so one that is past its range still fails. */
function catchingUp(
  statement: string,
  sequence: string,
  options: SequenceOptions & Pick<SequenceSpec, 'type'>,
): string {
  const { min, max } = boundsOf(options, options.type ?? 'bigint');
  const isBehind = isDescending(options) ? `last_value > ${max}` : `last_value < ${min}`;
  const body = `
BEGIN
  IF (SELECT ${isBehind} OR (NOT is_called AND last_value NOT BETWEEN ${min} AND ${max}) FROM ${sequence}) THEN
    ${statement} RESTART;
  ELSE
    ${statement};
  END IF;
END`;
  return `DO ${dollarQuoted(body)}`;
}

const fillSchema = v.strictObject({
  ...namedEntries,
  /** The column whose values it must not give out again. */
  past: column,
  /** A sequence whose position it takes over. */
  from: v.optional(reference),
  descending: flag,
});

function fillSql(spec: v.InferOutput<typeof fillSchema>, names: Names): string {
  const [outermost, extreme, beyond, step] = spec.descending
    ? ['least', 'min', '<=', '+']
    : ['greatest', 'max', '>=', '-'];
  const used = present(
    `(SELECT ${extreme}(${quoteName(spec.past.column)})::bigint FROM ${names.table(spec.past)})`,
    spec.from && `(SELECT last_value ${step} (NOT is_called)::integer FROM ${names.of(toNamed(spec.from))})`,
  );
  return `SELECT setval(${literal(names.of(spec))}, used)
FROM ${outermost}(${used.join(', ')}) AS used, ${names.of(spec)}
WHERE used ${beyond} last_value`;
}

/** The `options` and `catch_up` of an `alter` that gives a sequence a new definition. */
export function redefinition(before: SequenceOptions & Pick<SequenceSpec, 'type'>, after: typeof before) {
  const [old, wanted] = [boundsOf(before, before.type ?? 'bigint'), boundsOf(after, after.type ?? 'bigint')];
  const hasOwnBounds =
    after.min !== undefined || after.max !== undefined || isDescending(before) !== isDescending(after);
  const narrows = wanted.min > old.min || (wanted.max < old.max && hasOwnBounds);
  return compact({ options: after, catch_up: narrows });
}

interface Row extends SequenceRow {
  oid: string;
  schema: string;
  name: string;
  unlogged: boolean;
}

export const sequenceKind: PostgresKind<SequenceSpec, Partial<ColumnPartFacts>, Row> = {
  name: 'sequence',
  sqlName: 'SEQUENCE',
  rank: 20,
  verbs: {
    ...namedVerbs('SEQUENCE'),
    create: verb(specSchema, (spec, names: Names) =>
      words(
        'CREATE',
        spec.unlogged && 'UNLOGGED',
        'SEQUENCE',
        names.of(spec),
        spec.type && `AS ${spec.type}`,
        givenOptionsSql(spec),
      ),
    ),
    alter: verb(alterSchema, alterSql),
    fill: verb(fillSchema, fillSql),
  },

  query: `
    SELECT c.oid, n.nspname AS schema, c.relname AS name, c.relpersistence = 'u' AS unlogged, ${SEQUENCE_COLUMNS}
    FROM pg_sequence s JOIN pg_class c ON c.oid = s.seqrelid JOIN pg_namespace n ON n.oid = c.relnamespace
    WHERE n.nspname !~ '^pg_' AND NOT EXISTS (
      SELECT FROM pg_depend d WHERE d.classid = 'pg_class'::regclass AND d.objid = c.oid AND d.deptype = 'i')
    ORDER BY n.nspname, c.relname`,
  read: (row, catalog) => ({
    key: catalog.key('sequence', row.schema, row.name),
    address: addressOf('pg_class', row.oid),
    schema: row.schema,
    claims: [relationName(row.schema, row.name)],
    handsOver: { kinds: ['column'], to: catalog.key('sequence_owner', row.schema, row.name) },
    spec: compact({
      ...catalog.named(row.schema, row.name),
      type: unless(row.type, 'bigint') as SequenceSpec['type'],
      ...readSequenceOptions(row),
      unlogged: row.unlogged,
    }),
    facts: {},
  }),

  ...namedPlanning('sequence'),
  isPermanent: () => true,
  // Its position. That of a column's own sequence is carried on by whatever numbers the column next.
  holdsData: ({ owner }) => owner === undefined,
  losesData: () => false,
  signature: ({ spec, owner }) => owner ?? without(spec, 'schema', 'name'),
  retire: retireByRename('sequence'),
  // A serial's sequence on an existing column has its ownership as an inline part.
  create: ({ spec }, parts) => [
    { actions: [create('sequence', spec), ...parts.map((ownership) => alter('sequence', ownership.spec))] },
  ],
  alter({ spec: before }, { spec: after }) {
    const optionsOf = (spec: SequenceSpec) => without(spec, 'schema', 'name', 'unlogged');
    const unlogged = before.unlogged === after.unlogged ? undefined : Boolean(after.unlogged);
    return alter('sequence', {
      ...referenceTo(after),
      ...redefinition(optionsOf(before), optionsOf(after)),
      unlogged,
    });
  },
};
