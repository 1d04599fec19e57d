import { hostname } from 'node:os';
import type * as Pg from 'pg';
import { connectPostgres } from '../../../core/database/postgres.ts';
import type { PostgresTarget } from '../../../core/database/target.ts';
import { leadingKeywords } from '../../../core/database/tokens.ts';
import { codeOf } from '../../../core/errors.ts';
import { toList } from '../../../core/values.ts';
import type {
  Dialect,
  Log,
  PlacedStatement,
  QueryResult,
  Recorder,
  Session,
  Settings,
  Table,
} from '../model/dialect.ts';
import type { SchemaModel, SchemaObject } from '../model/objects.ts';
import type { Observer } from '../model/observation.ts';
import { present, quoteName } from '../sql/compose.ts';
import { ACTIVITY_COLUMNS, type Activity, BlockerWatch, describeActivity } from './activity.ts';
import { runBatch } from './batch.ts';
import { concurrentIndexWork, findIndex, isConcurrent } from './concurrent-index.ts';
import { literal, Names } from './names.ts';
import type { Shadow } from './shadow.ts';

/** The first half of the advisory lock's key: "hzmg". The ledger's name gives the second. */
const LOCK_CLASS = 0x687a6d67;
const LOCK_NOT_AVAILABLE = '55P03';
const DEADLOCK = '40P01';
const NO_TRANSACTION = '25P01';

/** These act on the whole server, so replaying them in a shadow would change the real thing. */
const SERVER_WIDE = [
  /^(CREATE|ALTER|DROP) (ROLE|USER(?! MAPPING)|GROUP|DATABASE|TABLESPACE|SYSTEM|SUBSCRIPTION)\b/,
  /^(COMMENT|GRANT|REVOKE) (\S+ )*?ON (ROLE|DATABASE|TABLESPACE|PARAMETER) (?!TO |FROM |\. )/,
  /^(GRANT|REVOKE) (?!.* ON )(.* )?(TO|FROM) /,
  /^(DROP|REASSIGN) OWNED\b/,
];

/** Whatever the user's defaults are, the server prints values and names the same way under these. */
const PRINTING = [
  "DateStyle = 'ISO'",
  "IntervalStyle = 'postgres'",
  "TimeZone = 'UTC'",
  "bytea_output = 'hex'",
  'extra_float_digits = 3',
  'quote_all_identifiers = off',
  'standard_conforming_strings = on',
  // Compiling the catalog queries takes longer than running them.
  'jit = off',
];

interface Server {
  version: number;
  pid: number;
  user: string;
  searchPath: string;
  canCheckClient: boolean;
}

interface Parts {
  dialect: Dialect<Names>;
  settings: Settings & { target: PostgresTarget };
  log: Log;
  /** For a shadow: what it takes over from the session that it stands in for. */
  shadowOf?: Pick<Server, 'searchPath' | 'user'>;
}

export class PostgresSession implements Session<Names> {
  readonly dialect: Dialect<Names>;
  readonly context: Names;
  readonly #parts: Parts;
  readonly #client: Pg.Client;
  readonly #server: Server;
  readonly #watch: BlockerWatch;
  #queue: PlacedStatement[] = [];
  #lastPlace = '';
  #inTransaction = false;
  #cleanUp: Omit<Shadow, 'session'> = {};

  private constructor(parts: Parts, client: Pg.Client, server: Server) {
    this.dialect = parts.dialect;
    this.context = new Names(parts.settings.schemas[0] ?? 'public');
    this.#parts = parts;
    this.#client = client;
    this.#server = { ...server, ...parts.shadowOf };
    this.#watch = new BlockerWatch(parts.settings.target, server.pid, parts.settings.lockTimeout);
  }

  static async open(parts: Parts): Promise<PostgresSession> {
    const { target } = parts.settings;
    const application = process.env.PGAPPNAME ?? `hz, process ${process.pid} on ${hostname()}`;
    const client = await connectPostgres({
      ...target,
      parameters: { application_name: application, ...target.parameters },
    });
    client.on('notice', ({ severity, code, message = '' }) => {
      if (code !== NO_TRANSACTION) parts.log(severity === 'WARNING' ? 'warn' : 'debug', message);
    });
    const { rows } = await client.query<Server>(`
      SELECT current_setting('server_version_num')::integer AS version, pg_backend_pid() AS pid, current_user AS user,
        current_setting('search_path') AS "searchPath", version() ~ 'linux' AS "canCheckClient"`);
    return new PostgresSession(parts, client, rows[0] as Server);
  }

  get version(): string {
    return String(Math.floor(this.#server.version / 10_000));
  }

  get preamble(): string[] {
    return ['SET check_function_bodies = off', `SET search_path = ${quoteName(this.context.defaultSchema)}`];
  }

  async query<Row>(sql: string, parameters: readonly unknown[] = []): Promise<QueryResult<Row>> {
    await this.flush();
    if (this.#isOffLimits(sql)) return { rows: [] };
    const result = toList(await this.#watch.during(this.#client.query(sql, [...parameters]))).at(-1);
    const changesRows = /^(INSERT|UPDATE|DELETE|MERGE)$/.test(result?.command ?? '');
    return { rows: result?.rows ?? [], affected: changesRows ? (result?.rowCount ?? 0) : undefined };
  }

  #isOffLimits(sql: string): boolean {
    if (!this.#parts.shadowOf) return false;
    const start = leadingKeywords(sql, 'postgres', 24);
    const skips = SERVER_WIDE.some((pattern) => pattern.test(start));
    if (skips) this.#parts.log('debug', `Not run in the shadow, as it acts on the whole server: ${sql}`);
    return skips;
  }

  quoteText(text: string): string {
    return literal(text);
  }

  ownTable(name: string): string {
    return this.context.of({ name });
  }

  async ownColumns(name: string): Promise<string[]> {
    const { rows } = await this.query<{ name: string }>(
      'SELECT attname AS name FROM pg_attribute WHERE attrelid = to_regclass($1) AND attnum > 0 AND NOT attisdropped',
      [this.ownTable(name)],
    );
    return rows.map((row) => row.name);
  }

  async createLedger(name: string): Promise<void> {
    await this.#ensureSchema(this.context.split({ name }).schema);
    await this.query(`CREATE TABLE ${this.ownTable(name)} (
      number bigint PRIMARY KEY, applied_on timestamptz DEFAULT CURRENT_TIMESTAMP, comment text, migrate jsonb)`);
  }

  /** IF NOT EXISTS would need the right to create it even when it is there. */
  async #ensureSchema(name: string): Promise<void> {
    const { rows } = await this.query('SELECT FROM pg_namespace WHERE nspname = $1', [name]);
    if (rows.length === 0) await this.query(`CREATE SCHEMA ${quoteName(name)}`);
  }

  async userTables(): Promise<Table[]> {
    const { rows } = await this.query<Table>(
      `SELECT c.relname AS name, format('%I.%I', n.nspname, c.relname) AS sql
      FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
      WHERE c.relkind IN ('r', 'p') AND n.nspname !~ '^(pg_|information_schema$|_hz$)' AND c.relname !~ '^_hz_'
        AND c.oid IS DISTINCT FROM to_regclass($1) AND has_table_privilege(c.oid, 'SELECT')
        AND NOT EXISTS (SELECT FROM pg_depend WHERE (classid, objid, deptype) = (c.tableoid, c.oid, 'e'))
      ORDER BY 1`,
      [this.ownTable(this.#parts.settings.table)],
    );
    return rows;
  }

  async tryLock(): Promise<{ holder: string } | undefined> {
    const key = `hashtext(${literal(this.ownTable(this.#parts.settings.table))}) & ${2 ** 31 - 1}`;
    const attempt = await this.query<{ locked: boolean }>(
      `SELECT pg_try_advisory_lock(${LOCK_CLASS}, ${key}) AS locked`,
    );
    if (attempt.rows[0]?.locked) return undefined;
    const { rows } = await this.query<Activity>(`
      SELECT ${ACTIVITY_COLUMNS} FROM pg_locks l JOIN pg_stat_activity a USING (pid)
      WHERE l.locktype = 'advisory' AND l.granted AND (l.classid, l.objid, l.objsubid) = (${LOCK_CLASS}, (${key})::oid, 2)
        AND a.datname = current_database()`);
    return { holder: rows[0] ? describeActivity(rows[0]) : 'a session that has just ended' };
  }

  blockerOf(error: unknown): string | undefined {
    return [LOCK_NOT_AVAILABLE, DEADLOCK].includes(codeOf(error) ?? '') ? this.#watch.blocker : undefined;
  }

  prepare(forActions: boolean): void {
    const { settings, shadowOf } = this.#parts;
    const { searchPath, canCheckClient } = this.#server;
    const usesDefaultSchema = forActions || settings.schemas.length > 0;
    const path = present(
      usesDefaultSchema && quoteName(this.context.defaultSchema),
      searchPath !== '""' && searchPath,
    );
    this.#control('RESET ALL', 'RESET ROLE', 'DISCARD TEMP');
    this.#set(
      `lock_timeout = ${settings.lockTimeout}`,
      (usesDefaultSchema || shadowOf) && `search_path = ${path.join(', ') || "''"}`,
      // Otherwise the statement of a killed hz runs on, and keeps its locks.
      canCheckClient && 'client_connection_check_interval = 1000',
      // A body may name what a later action creates.
      forActions && 'check_function_bodies = off',
      // A policy that hides rows from a copy must be an error, not a loss.
      forActions && 'row_security = off',
    );
  }

  /** LOCAL where it can be, so that nothing leaks to the next user of a pooled connection. */
  #set(...settings: (string | false | undefined)[]): void {
    this.#control(
      ...present(...settings).map((setting) => `SET ${this.#inTransaction ? 'LOCAL ' : ''}${setting}`),
    );
  }

  #control(...statements: string[]): void {
    for (const sql of statements) this.#queue.push({ sql, place: this.#lastPlace || 'The session' });
  }

  async transaction(work: () => Promise<void>, { durable = true } = {}): Promise<void> {
    this.#lastPlace = '';
    this.#control('BEGIN', 'RESET ALL', 'RESET ROLE');
    this.#inTransaction = true;
    try {
      await work();
      // Had code swallowed an error, COMMIT would roll back and report no failure; this statement does fail.
      this.#control(durable ? 'SELECT' : 'SET LOCAL synchronous_commit = off', 'COMMIT');
      await this.flush();
    } catch (error) {
      await this.recover().catch(() => {});
      throw error;
    } finally {
      this.#inTransaction = false;
    }
  }

  send(statement: PlacedStatement): void {
    if (!statement.isOwn) this.#lastPlace = statement.place;
    if (this.#isOffLimits(statement.sql)) return;
    this.#parts.log('debug', statement.sql);
    this.#queue.push(statement);
  }

  async flush(): Promise<void> {
    const statements = this.#queue;
    this.#queue = [];
    if (statements.length > 0) await this.#watch.during(runBatch(this.#client, statements));
  }

  async runAlone(statement: PlacedStatement, mayBeDone: boolean): Promise<void> {
    const run = async (sql: string) => {
      this.send({ ...statement, sql });
      await this.flush();
    };
    if (!isConcurrent(statement.sql)) return run(statement.sql);

    // Concurrent work holds up nobody while it waits, and giving up early would waste the build.
    const { lockWait, lockTimeout } = this.#parts.settings;
    await this.query(`SET lock_timeout = ${Math.max(lockWait, lockTimeout)}`);
    const work = concurrentIndexWork(statement.sql);
    const index = work && (await findIndex(this, work));
    if (work?.does === 'create' && index && !index.valid) {
      this.#parts.log('info', `Dropping the invalid index ${index.name} that a failed build left`);
      await run(`DROP INDEX CONCURRENTLY ${index.name}`);
    }
    const isDone = work && mayBeDone && (work.does === 'create' ? index?.valid : !index);
    if (!isDone) await run(statement.sql);
    await this.query(`SET lock_timeout = ${lockTimeout}`);
  }

  async recover(): Promise<void> {
    this.#queue = [];
    await this.#client.query('ROLLBACK');
  }

  recorder(record: (statement: PlacedStatement) => void): Recorder<Names> {
    return { context: this.context, send: record, close: async () => {} };
  }

  /** Runs `work` under the settings that make the server's output the same everywhere, and undoes it. */
  async #examine<T>(work: () => Promise<T>): Promise<T> {
    await this.flush();
    const [begin, end] = this.#inTransaction
      ? ['SAVEPOINT hz_examine', 'ROLLBACK TO hz_examine; RELEASE hz_examine']
      : ['BEGIN ISOLATION LEVEL REPEATABLE READ', 'ROLLBACK'];
    const settings = [
      ...PRINTING,
      `search_path = ${quoteName(this.context.defaultSchema)}`,
      'check_function_bodies = off',
    ];
    await this.#client.query([begin, ...settings.map((setting) => `SET LOCAL ${setting}`)].join(';'));
    try {
      return await work();
    } finally {
      await this.#client.query(end);
    }
  }

  async introspect(): Promise<SchemaModel> {
    const { introspect } = await import('./introspect.ts');
    // One JSON value a query is read several times faster than the same rows one by one.
    const readAll = async (queries: string[]) => {
      const wrapped = queries.map(
        (query) => `SELECT coalesce(json_agg(q), '[]') AS rows FROM (${query}\n) q`,
      );
      return toList(await this.#client.query(wrapped.join(';\n'))).map((result) => result.rows[0].rows);
    };
    const source = {
      settings: this.#parts.settings,
      names: this.context,
      serverVersion: this.#server.version,
      user: this.#server.user,
      readAll,
    };
    return this.#examine(() => introspect(source));
  }

  async observer(): Promise<Observer> {
    return (await import('./observer.ts')).createObserver(this, this.context.defaultSchema);
  }

  async isReprint(a: SchemaObject, b: SchemaObject): Promise<boolean> {
    const { probesFor } = await import('./reprint.ts');
    const printed = [];
    for (const { setUp, read } of probesFor(a, b, this.context) ?? []) {
      const print = async () =>
        toList(await this.#client.query({ text: `${setUp}\n;${read}`, rowMode: 'array' })).at(-1);
      // What does not parse here cannot be the same as what stands here.
      printed.push((await this.#examine(print).catch(() => undefined))?.rows[0]?.[0]);
    }
    return printed[0] !== undefined && printed[0] === printed[1];
  }

  async openShadow(): Promise<Session<Names>> {
    const { borrowedShadow, temporaryShadow } = await import('./shadow.ts');
    const { settings } = this.#parts;
    const connect = (target: PostgresTarget) =>
      PostgresSession.open({
        dialect: this.dialect,
        settings: { ...settings, target },
        log: (_level, message) => this.#parts.log('debug', `shadow: ${message}`),
        shadowOf: { searchPath: this.#server.searchPath, user: this.#server.user },
      });
    const { session, ...cleanUp } = settings.shadow
      ? await borrowedShadow(this, settings, connect)
      : await temporaryShadow(this, settings.target, connect);
    const shadow = session as PostgresSession;
    shadow.#cleanUp = cleanUp;
    await shadow.#ensureSchema(this.context.defaultSchema).catch(async (error: unknown) => {
      await shadow.close();
      throw error;
    });
    return shadow;
  }

  async dropEverything(): Promise<void> {
    const { dropEverything } = await import('./reset.ts');
    await dropEverything(this, this.#parts.settings);
  }

  async close(): Promise<void> {
    try {
      await this.#cleanUp.beforeClose?.();
    } finally {
      await Promise.all([this.#client.end(), this.#watch.close()]);
      await this.#cleanUp.afterClose?.();
    }
  }
}
