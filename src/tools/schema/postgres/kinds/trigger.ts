import * as v from 'valibot';
import { toList } from '../../../../core/values.ts';
import { drop, verb } from '../../model/actions.ts';
import { without } from '../../model/compare.ts';
import { compact, nonEmpty } from '../../model/objects.ts';
import { flag, joinLines, keyword, name, toLines, triggerEntries } from '../../model/specs.ts';
import { present, quoteName, quoteNames, words } from '../../sql/compose.ts';
import { Cursor, unwrap } from '../../sql/cursor.ts';
import {
  addressOf,
  dropPartVerb,
  type PostgresKind,
  partReference,
  probeExpressions,
  USER_OID,
} from '../kind.ts';
import { type Names, reference, schema, toNamed, toReference } from '../names.ts';

/** When a trigger or a rule fires, if not as usual. */
export const firing = v.optional(keyword('NEVER', 'ALWAYS', 'REPLICA'));
export const FIRING = { O: undefined, D: 'NEVER', A: 'ALWAYS', R: 'REPLICA' } as const;

export function firingSql(
  fires: v.InferOutput<typeof firing>,
  table: string,
  object: string,
): string | undefined {
  return fires && `ALTER TABLE ${table} ${fires === 'NEVER' ? 'DISABLE' : `ENABLE ${fires}`} ${object}`;
}

const specSchema = v.strictObject({
  schema,
  ...triggerEntries,
  constraint: flag,
  from: v.optional(reference),
  deferrable: flag,
  initially_deferred: flag,
  old_table: v.optional(name),
  new_table: v.optional(name),
  fires: firing,
});
type Spec = v.InferOutput<typeof specSchema>;

/** `content` is an EXECUTE clause, a call, or a function's name. */
function executeSql(content: string): string {
  if (/^EXECUTE\s/i.test(content)) return content;
  return `EXECUTE FUNCTION ${content}${content.endsWith(')') ? '' : '()'}`;
}

function createSql(spec: Spec, names: Names): string[] {
  const events = toList(spec.events).map((event) =>
    event === 'UPDATE' && spec.columns?.length ? `UPDATE OF ${quoteNames(spec.columns)}` : event,
  );
  const transitions = words(
    spec.old_table && `OLD TABLE AS ${quoteName(spec.old_table)}`,
    spec.new_table && `NEW TABLE AS ${quoteName(spec.new_table)}`,
  );
  const trigger = `TRIGGER ${quoteName(spec.name)}`;
  const statement = words(
    `CREATE ${spec.constraint ? 'CONSTRAINT ' : ''}${trigger}`,
    `${spec.timing ?? 'BEFORE'} ${events.join(' OR ')} ON ${names.table(spec)}`,
    spec.from && `FROM ${names.of(toNamed(spec.from))}`,
    spec.deferrable && 'DEFERRABLE',
    spec.initially_deferred && 'INITIALLY DEFERRED',
    transitions && `REFERENCING ${transitions}`,
    `FOR EACH ${spec.orientation ?? 'ROW'}`,
    spec.when && `WHEN (${joinLines(spec.when)})`,
    executeSql(joinLines(spec.content).trim().replace(/;$/, '')),
  );
  return present(statement, firingSql(spec.fires, names.table(spec), trigger));
}

interface Row {
  oid: string;
  table: string;
  name: string;
  type: number;
  definition: string;
  columns: string[];
  constraint: boolean;
  from: string;
  deferrable: boolean;
  deferred: boolean;
  old_table: string | null;
  new_table: string | null;
  fires: keyof typeof FIRING;
}

/** The bits of pg_trigger.tgtype. */
const BITS = { ROW: 1, BEFORE: 2, INSERT: 4, DELETE: 8, UPDATE: 16, TRUNCATE: 32, 'INSTEAD OF': 64 };

function parseDefinition(definition: string) {
  const cursor = Cursor.over(definition, 'postgres');
  cursor.until('FOR EACH');
  cursor.expect('FOR EACH ROW', 'FOR EACH STATEMENT');
  const when = cursor.accept('WHEN') && toLines(unwrap(cursor.group().text(), 'postgres'));
  return { when, content: cursor.text() };
}

export const triggerKind: PostgresKind<Spec, undefined, Row> = {
  name: 'trigger',
  sqlName: 'TRIGGER',
  rank: 80,
  verbs: {
    create: verb(specSchema, createSql),
    alter: verb(specSchema, (spec, names: Names) => [
      `DROP TRIGGER ${quoteName(spec.name)} ON ${names.table(spec)}`,
      ...createSql(spec, names),
    ]),
    drop: dropPartVerb((trigger, table) => `DROP TRIGGER ${trigger} ON ${table}`, {
      catalog: 'pg_trigger',
      name: 'tgname',
      table: 'tgrelid',
    }),
  },

  // A partition's copies of its parent's triggers are left out: PostgreSQL keeps them in step.
  query: `
    SELECT g.oid, g.tgrelid AS table, g.tgname AS name, g.tgtype AS type, pg_get_triggerdef(g.oid) AS definition,
      ARRAY(SELECT attname FROM pg_attribute WHERE attrelid = g.tgrelid AND attnum = ANY (g.tgattr)
        ORDER BY array_position(g.tgattr::smallint[], attnum)) AS columns,
      g.tgconstraint <> 0 AS constraint, g.tgconstrrelid AS from, g.tgdeferrable AS deferrable,
      g.tginitdeferred AS deferred, g.tgoldtable AS old_table, g.tgnewtable AS new_table, g.tgenabled AS fires
    FROM pg_trigger g JOIN pg_class c ON c.oid = g.tgrelid
    WHERE NOT g.tgisinternal AND g.tgparentid = 0 AND g.oid >= ${USER_OID}
    ORDER BY c.relname, g.tgname, c.relnamespace::regnamespace::text`,
  read(row, catalog) {
    const table = catalog.relation(row.table);
    if (!table) return undefined;
    const has = (word: keyof typeof BITS) => (row.type & BITS[word]) !== 0;
    const from = catalog.relation(row.from);
    return {
      key: catalog.key('trigger', table.schema, table.name, row.name),
      address: addressOf('pg_trigger', row.oid),
      owner: table.object.key,
      spec: compact({
        ...table.on,
        name: row.name,
        timing: (['BEFORE', 'INSTEAD OF'] as const).find(has) ?? 'AFTER',
        events: (['INSERT', 'UPDATE', 'DELETE', 'TRUNCATE'] as const).filter(has),
        columns: nonEmpty(row.columns),
        orientation: has('ROW') ? 'ROW' : 'STATEMENT',
        constraint: row.constraint,
        from: from && toReference(catalog.named(from.schema, from.name)),
        deferrable: row.deferrable,
        initially_deferred: row.deferred,
        old_table: row.old_table,
        new_table: row.new_table,
        ...parseDefinition(row.definition),
        fires: FIRING[row.fires],
      }),
      facts: undefined,
    };
  },

  drop: ({ spec }) => drop('trigger', partReference(spec)),
  describe: ({ spec }) => `${spec.timing} ${toList(spec.events).join(' or ')}`.toLowerCase(),
  probe({ spec }, names) {
    const rows = `${names.table(spec)} AS old, ${names.table(spec)} AS new`;
    return probeExpressions(without(spec, 'when'), [spec.when && joinLines(spec.when)], rows);
  },
};
