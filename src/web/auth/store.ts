import { type Kysely, sql } from 'kysely';
import { findColumns, hasTable } from '../../core/database/columns.ts';
import { type SharedDatabase, sharedDatabase } from '../../core/database/shared.ts';
import { type DatabaseTarget, describeTarget } from '../../core/database/target.ts';
import { HzError } from '../../core/errors.ts';

const FORMAT_VERSION = 1;
const SWEEP_INTERVAL = 3_600_000;

export interface SessionRow {
  id: string;
  identity: string;
  /** JSON: what the next access token is made from. */
  content: string;
  /** Hashes of the refresh token, and of the one before it. */
  token: string;
  previous: string;
  /** Times are milliseconds since 1970, as doubles: both drivers give those as numbers. */
  renewed: number;
  expires: number;
}

interface Tables {
  _hz_auth_sessions: SessionRow;
  _hz_auth_attempts: { key: string; spelling: string; count: number; expires: number };
  _hz_auth_resets: { identity: string; token: string; expires: number };
}

const CREATE = [
  `CREATE TABLE _hz_auth_sessions (id text PRIMARY KEY, identity text NOT NULL, content text NOT NULL,
    token text NOT NULL, previous text NOT NULL, renewed double precision NOT NULL, expires double precision NOT NULL)`,
  'CREATE INDEX _hz_auth_sessions_identity ON _hz_auth_sessions (identity)',
  `CREATE TABLE _hz_auth_attempts (key text PRIMARY KEY, spelling text NOT NULL, count integer NOT NULL,
    expires double precision NOT NULL)`,
  'CREATE TABLE _hz_auth_resets (identity text PRIMARY KEY, token text NOT NULL UNIQUE, expires double precision NOT NULL)',
  'CREATE TABLE _hz_auth (version integer NOT NULL)',
  `INSERT INTO _hz_auth VALUES (${FORMAT_VERSION})`,
];

/** hz's own tables for sessions, attempts and resets, which are made when they are first needed. */
export class AuthStore {
  readonly database: SharedDatabase;
  #isReady = false;
  #swept = 0;

  constructor(target: DatabaseTarget) {
    this.database = sharedDatabase(target);
  }

  async tables(): Promise<Kysely<Tables>> {
    if (!this.#isReady) await this.#prepare();
    return this.database.kysely<Tables>();
  }

  /** The names of a table's columns; none if there is no such table. */
  async columnsOf(table: string): Promise<string[]> {
    return (await findColumns(this.database, table)).map(({ name }) => name);
  }

  /** Removes what has expired, at most once an hour. */
  async sweep(): Promise<void> {
    const now = Date.now();
    if (now - this.#swept < SWEEP_INTERVAL) return;
    this.#swept = now;
    const db = await this.tables();
    for (const table of ['_hz_auth_sessions', '_hz_auth_attempts', '_hz_auth_resets'] as const) {
      await db.deleteFrom(table).where('expires', '<=', now).execute();
    }
  }

  async #prepare(): Promise<void> {
    // Whoever makes the tables looks again next time, as a caller's transaction may yet take them back.
    if (!(await hasTable(this.database, '_hz_auth'))) return this.#create();
    const { rows } = await sql<{ version: number }>`SELECT version FROM _hz_auth`.execute(
      this.database.kysely(),
    );
    const version = rows[0]?.version ?? FORMAT_VERSION;
    if (version > FORMAT_VERSION) {
      const place = describeTarget(this.database.target);
      throw new HzError(
        'newer_format',
        `The sessions in ${place} are of version ${version}, and this hz reads ${FORMAT_VERSION}.`,
        { hint: 'Upgrade hz.' },
      );
    }
    this.#isReady = true;
  }

  async #create(): Promise<void> {
    try {
      await this.database.transaction(async () => {
        for (const statement of CREATE) await sql.raw(statement).execute(this.database.kysely());
      });
    } catch (error) {
      // Another request or process may have been first.
      if (!(await hasTable(this.database, '_hz_auth'))) throw error;
    }
  }
}
