import type Sqlite from 'better-sqlite3';
import { toList } from '../../../core/values.ts';
import type { ColumnState, Effects, Observer, RuleState, TableState } from '../model/observation.ts';
import { joinLines } from '../model/specs.ts';
import { readDefinitions } from './introspect.ts';
import { type Definition, fold, normalize } from './kind.ts';
import { parseTable } from './table-parser.ts';
import type { Constraint } from './table-spec.ts';
import { constraintMeaning } from './table-sql.ts';

const RULE_KINDS = {
  'PRIMARY KEY': 'unique',
  UNIQUE: 'unique',
  CHECK: 'check',
  'FOREIGN KEY': 'foreign key',
} as const;

/** SQLite gives things no ids. But one statement does one thing: if a name goes and a name comes, it is a rename. */
function carryIds(
  before: readonly { id: string; name: string }[],
  names: readonly string[],
  newId: () => string,
) {
  const ids = new Map(before.map(({ id, name }) => [name, id]));
  const gone = before.filter(({ name }) => !names.includes(name));
  const renamed = gone.length === 1 && names.length === before.length ? gone[0]?.id : undefined;
  return names.map((name) => ids.get(name) ?? renamed ?? newId());
}

export function createObserver(database: Sqlite.Database): Observer {
  let tables: TableState[] = [];
  let lastId = 0;
  let lastVersion: unknown;
  const newId = () => String(++lastId);

  function stateOf(id: string, { type, name, sql }: Definition, indexes: Definition[]): TableState {
    const spec = type === 'table' ? parseTable(sql, name) : { columns: [], constraints: [], strict: false };
    const earlier = tables.find((table) => table.id === id)?.columns ?? [];
    const ids = carryIds(
      earlier,
      spec.columns.map((column) => column.name),
      newId,
    );
    const columns = spec.columns.map(
      (column, index): ColumnState => ({
        id: ids[index] as string,
        name: column.name,
        // Only a strict table refuses a value for its type.
        type: spec.strict ? (column.type ?? '').toUpperCase() : 'ANY',
        values: null,
        notNull: Boolean(column.not_null),
        fills: column.default != null || column.generated !== undefined || column.primarykey === true,
        generated: column.generated !== undefined,
      }),
    );
    const idsIn = (sql: string) =>
      columns
        .filter((column) => normalize(sql).split(' ').includes(fold(column.name)))
        .map((column) => column.id);

    const key = spec.columns.filter((column) => column.primarykey).map((column) => column.name);
    const constraints: Constraint[] = [
      ...(spec.constraints ?? []),
      ...(key.length > 0 ? [{ type: 'PRIMARY KEY' as const, column: key }] : []),
    ];
    const rules = constraints.map((constraint): RuleState => {
      const subject =
        constraint.check ??
        toList(constraint.column).map((item) => `"${typeof item === 'string' ? item : item.name}"`);
      const definition = constraintMeaning({
        ...constraint,
        name: undefined,
        update_rule: null,
        delete_rule: null,
        on_conflict: null,
      });
      const label = constraint.name ?? `on (${toList(subject).join(', ')})`;
      return {
        id: definition,
        name: label,
        kind: RULE_KINDS[constraint.type],
        definition,
        columns: idsIn(joinLines(subject)),
        validated: true,
      };
    });
    for (const index of indexes.filter(({ sql }) => /^CREATE UNIQUE/i.test(sql))) {
      const definition = normalize(index.sql.slice(index.sql.indexOf('(')));
      rules.push({
        id: index.name,
        name: index.name,
        kind: 'unique',
        definition,
        columns: idsIn(definition),
        validated: true,
      });
    }
    const isDerived = type === 'virtual' && /\bcontent\s*=\s*(?!''|"")/i.test(sql);
    return { id, name, storage: id, holdsData: !isDerived, columns, rules };
  }

  async function read(): Promise<TableState[]> {
    const version = database.pragma('schema_version', { simple: true });
    if (version === lastVersion) return tables;
    lastVersion = version;
    const definitions = readDefinitions(database);
    const found = definitions.filter(({ type }) => type === 'table' || type === 'virtual');
    const ids = carryIds(
      tables,
      found.map(({ name }) => name),
      newId,
    );
    const indexesOf = (table: string) =>
      definitions.filter((item) => item.type === 'index' && item.table === table);
    tables = found.map((definition, index) =>
      stateOf(ids[index] as string, definition, indexesOf(definition.name)),
    );
    return tables;
  }

  return {
    tables: read,
    async observe(run) {
      const changed: Effects['tables'] = new Map(tables.map(({ id }) => [id, null]));
      await run();
      for (const table of await read()) changed.set(table.id, table);
      // Every write takes the whole file, so there is no better lock to advise.
      return { tables: changed, blocked: new Set(), scanned: new Set() };
    },
    conversionRisk: (from, to) => (from === to || to === 'ANY' ? undefined : 'fails'),
  };
}
