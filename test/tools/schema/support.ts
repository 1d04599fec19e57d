import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { inject } from 'vitest';
import { Manager } from '../../../src/tools/schema/index.ts';
import { postgresDatabase, sqliteDatabase } from '../../support/databases.ts';
import { systemBinaries } from '../../support/postgres-server.ts';
import { lacking } from '../../support/programs.ts';
import { project, temporaryFolder } from '../../support/project.ts';

/** A second opinion on a PostgreSQL schema, for servers that are newer than any pg_dump at hand. */
const CATALOG_SUMMARY = `
  WITH own AS (SELECT oid, relkind FROM pg_class WHERE oid >= 16384 AND relname !~ '^(schema_version|pg_toast)')
  SELECT concat_ws(' ', attrelid::regclass, attname, format_type(atttypid, atttypmod), attnotnull, attidentity, attgenerated,
    attislocal, atthasdef, attacl) AS line
  FROM pg_attribute JOIN own ON own.oid = attrelid WHERE attnum > 0 AND NOT attisdropped AND relkind NOT IN ('i', 'I', 'S')
  UNION ALL SELECT concat_ws(' ', oid::regclass, c.relkind, relpersistence, reloptions, relrowsecurity, relreplident,
    pg_get_expr(relpartbound, oid)) FROM pg_class c JOIN own USING (oid)
  UNION ALL SELECT concat_ws(' ', conrelid::regclass, conname, contype, convalidated, condeferrable, confdeltype)
  FROM pg_constraint JOIN own ON own.oid = conrelid WHERE conparentid = 0
    AND NOT (contype = 'n' AND conrelid IN (SELECT inhrelid FROM pg_inherits UNION SELECT inhparent FROM pg_inherits))
  UNION ALL SELECT concat_ws(' ', tgrelid::regclass, tgname, tgtype, tgenabled) FROM pg_trigger WHERE NOT tgisinternal
  UNION ALL SELECT concat_ws(' ', oid::regprocedure, prorettype::regtype, prosrc) FROM pg_proc WHERE oid >= 16384
  UNION ALL SELECT concat_ws(' ', enumtypid::regtype, string_agg(enumlabel, ',' ORDER BY enumsortorder)) FROM pg_enum GROUP BY enumtypid
  UNION ALL SELECT description FROM pg_description WHERE objoid >= 16384
  ORDER BY 1`;

const SQLITE_SUMMARY = `
  WITH own AS (SELECT name, type, sql FROM sqlite_schema WHERE tbl_name NOT IN ('schema_version', 'sqlite_sequence'))
  SELECT type || ' ' || name AS line FROM own WHERE sql IS NOT NULL
  UNION ALL SELECT concat_ws(' ', own.name, c.cid, c.name, replace(c.type, ' ', ''), c."notnull", c.dflt_value, c.pk, c.hidden)
    FROM own, pragma_table_xinfo(own.name) c WHERE own.type = 'table'
  UNION ALL SELECT concat_ws(' ', own.name, k."table", k."from", k."to", k.on_update, k.on_delete)
    FROM own, pragma_foreign_key_list(own.name) k
  UNION ALL SELECT concat_ws(' ', own.name, i."unique", i.partial, c.seqno, c.name, c.desc, upper(c.coll))
    FROM own, pragma_index_list(own.name) i, pragma_index_xinfo(i.name) c WHERE c.key
  UNION ALL SELECT concat_ws(' ', name, wr, strict) FROM pragma_table_list WHERE name IN (SELECT name FROM own)
  ORDER BY 1`;

const summarize = (query) => async (database) => (await database.rows(query)).map(({ line }) => line);

function dump(database) {
  const flags = ['--schema-only', '--no-owner', '-T', 'schema_version'];
  const text = execFileSync(join(systemBinaries(), 'pg_dump'), [...flags, database.url], {
    encoding: 'utf8',
  });
  return text.replace(/^\\.*$/gm, '');
}

/** By the dump that was restored. Most dumps come up several times, and a database is slow to make. */
const reprints = new Map();

/** pg_dump's lines, without the order of columns, once the server has read its own output back. */
async function describeByDump(database) {
  const original = dump(database);
  if (!reprints.has(original)) {
    const restored = await postgresDatabase(inject('systemPostgresUrl'));
    // A dump of functions that call each other cannot be restored, and must then match as it stands.
    const reprint = await restored.exec(original).then(
      () => dump(restored),
      () => original,
    );
    reprints.set(original, reprint);
  }
  return reprints
    .get(original)
    .split('\n')
    .map((line) => line.replace(/,$/, ''))
    .filter(Boolean)
    .sort();
}

/** Each kind of database, with a judge of its schemas that shares no code with hz. */
export const ENGINES = [
  {
    name: 'embedded PostgreSQL',
    dialect: 'postgres',
    create: () => postgresDatabase(),
    describe: summarize(CATALOG_SUMMARY),
  },
  {
    name: "the system's PostgreSQL",
    dialect: 'postgres',
    create: () => postgresDatabase(inject('systemPostgresUrl')),
    describe: describeByDump,
    isMissing: () =>
      !existsSync(join(systemBinaries() ?? '', 'pg_dump')) && lacking('an installed PostgreSQL server'),
  },
  { name: 'SQLite', dialect: 'sqlite', create: sqliteDatabase, describe: summarize(SQLITE_SUMMARY) },
];

export const NO_RENAME = { askRename: () => false };

/** A developer's database and production, which share one folder of migrations. */
export async function team(create) {
  const root = temporaryFolder();
  const withManager = (database) => ({ ...database, hz: new Manager(database.url, { root }) });
  const [dev, prod] = [withManager(await create()), withManager(await create())];
  return {
    root,
    dev,
    prod,
    /** Another database that has the ledger of the others, and the schema that `sql` gives. */
    async rebuilt(sql) {
      const database = withManager(await create());
      await database.exec(sql);
      const latest = await database.hz.getLatestVersion();
      if (latest) await database.hz.mark(latest.number, { upTo: true });
      return database;
    },
  };
}

/** A project whose CLI acts on `database`. Files with no folder in their name are migrations. */
export function migrationProject(database, files = {}) {
  const placed = Object.entries(files).map(([name, content]) => [
    /^\d/.test(name) ? `db/migrate/${name}` : name,
    content,
  ]);
  return project(Object.fromEntries(placed), { DATABASE_URL: database.url });
}

export function sqlMigration(up, down) {
  return `-- migrate:up\n${up}\n${down === undefined ? '' : `-- migrate:down\n${down}\n`}`;
}

/** A migration that makes one table, and drops it again. */
export const tableMigration = (name) =>
  sqlMigration(`CREATE TABLE ${name} (id integer);`, `DROP TABLE ${name};`);

/** The names of the tables, with the ledger's left out. */
export async function tablesOf(database) {
  const query =
    database.dialect === 'sqlite'
      ? "SELECT name FROM sqlite_schema WHERE type = 'table' AND name NOT LIKE 'sqlite%'"
      : "SELECT tablename AS name FROM pg_tables WHERE schemaname = 'public'";
  return (await database.rows(query))
    .map(({ name }) => name)
    .filter((name) => name !== 'schema_version')
    .sort();
}

export async function ledgerOf(database) {
  return (await database.rows('SELECT number FROM schema_version ORDER BY number')).map(({ number }) =>
    Number(number),
  );
}
