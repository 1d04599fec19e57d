import type Sqlite from 'better-sqlite3';
import { codeOf } from '../../../core/errors.ts';
import { toList } from '../../../core/values.ts';
import type { Key, SchemaModel, SchemaObject } from '../model/objects.ts';
import { type Catalog, type Definition, fold } from './kind.ts';
import { kinds } from './kinds.ts';

/** Everything but SQLite's own objects, and the tables in which virtual tables keep their data. */
export function readDefinitions(database: Sqlite.Database): Definition[] {
  const sorts = new Map(
    database
      .prepare<[], [string, string]>("SELECT name, type FROM pragma_table_list WHERE schema = 'main'")
      .raw()
      .all(),
  );
  const rows = database
    .prepare<[], Definition>(
      `SELECT type, name, tbl_name AS "table", sql FROM sqlite_schema WHERE sql IS NOT NULL ORDER BY rowid`,
    )
    .all();
  return rows
    .filter(({ table }) => !fold(table).startsWith('sqlite_') && sorts.get(table) !== 'shadow')
    .map((row) =>
      row.type === 'table' && sorts.get(row.name) === 'virtual' ? { ...row, type: 'virtual' } : row,
    );
}

export function isOwnTable(name: string, ledger: string): boolean {
  return fold(name).startsWith('_hz_') || fold(name) === fold(ledger);
}

export function introspect(database: Sqlite.Database, ledger: string): SchemaModel {
  const modules = new Set(
    database.prepare<[], string>('SELECT lower(name) FROM pragma_module_list').pluck().all(),
  );
  const definitions = readDefinitions(database).filter(({ table }) => !isOwnTable(table, ledger));
  const foreign = definitions.filter(({ type, sql }) => type === 'virtual' && !modules.has(moduleOf(sql)));
  const unsupported = foreign.map(
    ({ name, sql }) => `virtual table ${name}, whose module ${moduleOf(sql)} hz does not have`,
  );
  // Without its module, SQLite cannot tell which tables are a virtual table's own.
  const isForeign = ({ table }: Definition) =>
    foreign.some(({ name }) => table === name || table.startsWith(`${name}_`));

  const objects = new Map<Key, SchemaObject>();
  const relations = new Map<string, Key>();
  const catalog: Catalog = {
    relation: (name) => relations.get(fold(name)),
    specOf: (key) => objects.get(key)?.spec,
  };
  const unreadable = new Set<string>();
  const sorted = definitions
    .filter((definition) => !isForeign(definition))
    .sort((a, b) => (a.name < b.name ? -1 : 1));

  for (const kind of kinds.values()) {
    for (const definition of sorted) {
      if (definition.type !== kind.from || unreadable.has(definition.table)) continue;
      try {
        for (const found of toList(kind.read(definition, catalog))) {
          objects.set(found.key, {
            kind: kind.name,
            facts: undefined,
            dependsOn: toList(found.owner),
            ...found,
          });
          if (!found.owner) relations.set(fold(definition.name), found.key);
        }
      } catch (error) {
        if (codeOf(error) !== 'unreadable_definition') throw error;
        unsupported.push(`${definition.type} ${definition.name}, whose definition hz cannot read`);
        unreadable.add(definition.name);
      }
    }
  }
  return { objects, outside: new Map(), unsupported };
}

function moduleOf(sql: string): string {
  return /\bUSING\s+["'`[]?(\w+)/i.exec(sql)?.[1]?.toLowerCase() ?? '';
}
