import { existsSync, realpathSync } from 'node:fs';
import type Sqlite from 'better-sqlite3';
import { openSqlite } from '../../../core/database/sqlite.ts';
import type { SqliteTarget } from '../../../core/database/target.ts';
import { leadingKeywords } from '../../../core/database/tokens.ts';
import { codeOf, messageOf } from '../../../core/errors.ts';
import {
  type Dialect,
  type Log,
  type PlacedStatement,
  type QueryResult,
  type Recorder,
  type Session,
  type Settings,
  StatementError,
  type Table,
} from '../model/dialect.ts';
import type { SchemaModel } from '../model/objects.ts';
import type { Observer } from '../model/observation.ts';
import { quoteName, quoteText } from '../sql/compose.ts';
import { splitStatements } from '../sql/split.ts';
import { findViolations, newViolation, type Violations } from './foreign-keys.ts';
import { introspect, isOwnTable, readDefinitions } from './introspect.ts';
import { tryLock } from './lock.ts';
import { imitate } from './other-files.ts';

const IN_MEMORY: SqliteTarget = { dialect: 'sqlite', path: ':memory:' };

/** Statements that cannot leave a row without its parent, and so need no check of all the keys. */
const KEEPS_KEYS = /^(CREATE|PRAGMA|SELECT|ANALYZE|DROP (INDEX|VIEW|TRIGGER)|ALTER TABLE \S+ RENAME)\b/;

export class SqliteSession implements Session<Sqlite.Database> {
  readonly dialect: Dialect<Sqlite.Database>;
  readonly context: Sqlite.Database;
  readonly version: string;
  readonly preamble = [];
  readonly #settings: Settings;
  readonly #log: Log;
  #isShadow = false;
  #unlock: (() => void) | undefined;
  /** Set while `transaction` runs; `violations` from the first statement that might add to them. */
  #open: { place: string; violations?: Violations } | undefined;

  constructor(dialect: Dialect<Sqlite.Database>, settings: Settings, log: Log, access: 'read' | 'write') {
    const target = settings.target as SqliteTarget;
    const isAbsent = access === 'read' && !existsSync(target.path);
    this.dialect = dialect;
    this.#settings = settings;
    this.#log = log;
    // Not `readonly`, which could not recover the journal that a killed process left.
    this.context = openSqlite(isAbsent ? IN_MEMORY : target, {
      timeout: Math.max(settings.lockWait, settings.lockTimeout),
    });
    this.context.pragma(`query_only = ${access === 'read'}`);
    this.version = this.context.prepare<[], string>('SELECT sqlite_version()').pluck().get() ?? '';
  }

  async query<Row>(sql: string, parameters: readonly unknown[] = []): Promise<QueryResult<Row>> {
    const statements = splitStatements(sql, 'sqlite');
    let result: QueryResult<Row> = { rows: [] };
    for (const { sql: text } of statements) {
      this.#beforeStatement(text);
      if (this.#isShadow && imitate(this.context, text, parameters)) continue;
      const statement = this.context.prepare<unknown[], Row>(text);
      if (statement.reader) result = { rows: statement.all(...parameters) };
      else {
        const { changes, lastInsertRowid } = statement.run(...parameters);
        result = { rows: [], affected: changes, insertId: BigInt(lastInsertRowid) };
      }
    }
    return result;
  }

  quoteText(text: string): string {
    return quoteText(text);
  }

  ownTable(name: string): string {
    return quoteName(name);
  }

  async ownColumns(name: string): Promise<string[]> {
    return this.context.prepare<[string], string>('SELECT name FROM pragma_table_info(?)').pluck().all(name);
  }

  async createLedger(name: string): Promise<void> {
    this.context.exec(`CREATE TABLE ${quoteName(name)} (
      number INTEGER PRIMARY KEY, applied_on TEXT DEFAULT CURRENT_TIMESTAMP, comment TEXT, migrate TEXT)`);
  }

  async userTables(): Promise<Table[]> {
    return readDefinitions(this.context)
      .filter(
        ({ type, name }) =>
          (type === 'table' || type === 'virtual') && !isOwnTable(name, this.#settings.table),
      )
      .map(({ name }) => ({ name, sql: quoteName(name) }));
  }

  async tryLock(): Promise<{ holder: string } | undefined> {
    if (this.context.memory) return undefined;
    const attempt = tryLock(`${realpathSync(this.context.name)}-hz-lock`);
    if ('holder' in attempt) return attempt;
    this.#unlock = attempt.release;
    return undefined;
  }

  blockerOf(error: unknown): string | undefined {
    return codeOf(error)?.startsWith('SQLITE_BUSY')
      ? 'another connection, which SQLite cannot name'
      : undefined;
  }

  prepare(): void {
    this.context.pragma('legacy_alter_table = OFF');
    // With keys on, dropping a table to rebuild it would cascade into its children. They are checked at the commit.
    if (!this.context.inTransaction) this.context.pragma('foreign_keys = OFF');
  }

  async transaction(work: () => Promise<void>): Promise<void> {
    this.prepare();
    // A writer that waits to commit keeps new readers out, so it must not wait long.
    this.context.pragma(`busy_timeout = ${this.#settings.lockTimeout || this.#settings.lockWait}`);
    const open: { place: string; violations?: Violations } = { place: 'The migration' };
    this.#run({ sql: 'BEGIN IMMEDIATE', place: open.place });
    this.#open = open;
    try {
      await work();
      const fault = open.violations && newViolation(open.violations, findViolations(this.context));
      if (fault) {
        const reason = `${fault}.\n  Migrations run with foreign keys off, so ON DELETE and ON UPDATE actions do not fire.`;
        throw new StatementError({ sql: 'PRAGMA foreign_key_check', place: open.place }, reason);
      }
      this.#run({ sql: 'COMMIT', place: open.place });
    } finally {
      this.#open = undefined;
      await this.recover();
    }
  }

  #beforeStatement(sql: string): void {
    if (!this.#open) return;
    // ON CONFLICT ROLLBACK ends the transaction, and code that catches the error would go on without one.
    if (!this.context.inTransaction) throw new Error('An earlier error rolled the transaction back.');
    if (!KEEPS_KEYS.test(leadingKeywords(sql, 'sqlite')))
      this.#open.violations ??= findViolations(this.context);
  }

  send(statement: PlacedStatement): void {
    this.#log('debug', statement.sql);
    if (this.#open && !statement.isOwn) this.#open.place = statement.place;
    this.#run(statement);
  }

  #run(statement: PlacedStatement): void {
    let isRefused = false;
    try {
      if (!statement.isOwn && statement.sql !== 'COMMIT') this.#beforeStatement(statement.sql);
      if (this.#isShadow && imitate(this.context, statement.sql)) return;
      const prepared = this.context.prepare(statement.sql);
      if (statement.refusal) isRefused = prepared.get() !== undefined;
      else prepared.run();
    } catch (error) {
      throw new StatementError(statement, messageOf(error), error);
    }
    if (isRefused) throw new StatementError(statement, statement.refusal ?? '');
  }

  async flush(): Promise<void> {}

  async runAlone(statement: PlacedStatement): Promise<void> {
    this.send(statement);
  }

  async recover(): Promise<void> {
    if (this.context.inTransaction) this.context.exec('ROLLBACK');
  }

  /** A rebuild's SQL depends on the table as it stands by then, so definitions are played on an empty copy. */
  recorder(record: (statement: PlacedStatement) => void): Recorder<Sqlite.Database> {
    const copy = openSqlite(IN_MEMORY);
    const play = (sql: string) => {
      try {
        if (/^(CREATE|ALTER|DROP|PRAGMA LEGACY_ALTER_TABLE)\b/.test(leadingKeywords(sql, 'sqlite', 2)))
          copy.exec(sql);
      } catch {
        // It may rest on what a migration in code does. A dry run shows SQL; it does not promise that it will pass.
      }
    };
    copy.pragma('foreign_keys = OFF');
    for (const { sql } of readDefinitions(this.context)) play(sql);
    return {
      context: copy,
      send(statement) {
        record(statement);
        play(statement.sql);
      },
      close: async () => void copy.close(),
    };
  }

  async introspect(): Promise<SchemaModel> {
    return introspect(this.context, this.#settings.table);
  }

  async observer(): Promise<Observer> {
    return (await import('./observer.ts')).createObserver(this.context);
  }

  /** SQLite keeps SQL as it was written. */
  async isReprint(): Promise<boolean> {
    return false;
  }

  async openShadow(): Promise<Session<Sqlite.Database>> {
    const log: Log = (_level, message) => this.#log('debug', `shadow: ${message}`);
    const shadow = new SqliteSession(this.dialect, { ...this.#settings, target: IN_MEMORY }, log, 'write');
    shadow.#isShadow = true;
    return shadow;
  }

  async dropEverything(): Promise<void> {
    const doomed = readDefinitions(this.context).filter(({ type }) => type !== 'index' && type !== 'trigger');
    await this.transaction(async () => {
      for (const { type, name } of doomed) {
        const sql = `DROP ${type === 'view' ? 'VIEW' : 'TABLE'} ${quoteName(name)}`;
        this.send({ sql, place: 'Dropping everything', isOwn: true });
      }
    });
  }

  async close(): Promise<void> {
    this.context.close();
    this.#unlock?.();
  }
}
