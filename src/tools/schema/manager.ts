import type { Config } from '../../core/config/config.ts';
import type { DatabaseConfig } from '../../core/database/settings.ts';
import { describeTarget } from '../../core/database/target.ts';
import { maskSecrets, messageOf } from '../../core/errors.ts';
import type { TypesOptions, TypesResult } from './generate/generate.ts';
import type { TableDescription } from './generate/table.ts';
import type { LintOptions, LintResult } from './lint/lint.ts';
import type { LogLevel } from './model/dialect.ts';
import {
  createMigration,
  deleteEverything,
  type MarkOptions,
  mark,
  type NewOptions,
  type Status,
  status,
} from './runner/chores.ts';
import type { Version } from './runner/history.ts';
import { type ReplayOptions, type RollbackOptions, replay, rollback } from './runner/rollback.ts';
import type { RunOptions, RunResult } from './runner/run.ts';
import type { CheckpointResult } from './snapshot/checkpoint.ts';
import type { Schema } from './snapshot/describe.ts';
import type { DriftOptions, DriftResult } from './snapshot/drift.ts';
import type { SnapshotOptions, SnapshotResult } from './snapshot/snapshot.ts';
import { type MigrateAndSyncOptions, type MigrateResult, migrateAndSync } from './sync/after-migrate.ts';
import type { SyncOptions, SyncResult } from './sync/sync.ts';
import { createWorkspace, type Workspace, type WorkspaceOptions, withSession } from './workspace.ts';

export interface LogEntry {
  time: Date;
  level: LogLevel | 'error';
  message: string;
}

export type LogHandler = (entry: LogEntry) => void;

export interface ManagerOptions extends WorkspaceOptions {
  /** The folder that relative paths start from, unless the source is a loaded configuration. */
  root?: string | undefined;
}

/** Versions one database's schema. Each call connects and disconnects, and throws an `HzError` if it fails. */
export class Manager {
  readonly #workspace: Workspace;
  readonly #log: LogEntry[] = [];
  readonly #handlers: LogHandler[] = [];

  /** `source` is a database URL, an entry like those of `dbi`, or what `loadConfig` gives. */
  constructor(source: string | DatabaseConfig | Config, options: ManagerOptions = {}) {
    const log = (level: LogLevel, message: string) => this.#record(level, message);
    if (typeof source !== 'string' && 'values' in source) {
      this.#workspace = createWorkspace(source, options, log);
      return;
    }
    const isUrl = typeof source === 'string';
    const values = { dbi: { default: isUrl ? {} : source } };
    const config = { root: options.root ?? process.cwd(), env: '', file: undefined, values };
    this.#workspace = createWorkspace(
      config,
      { ...(isUrl ? { url: source } : { db: 'default' }), ...options },
      log,
    );
  }

  /** Names the database, without its password. */
  get database(): string {
    return describeTarget(this.#workspace.settings.target);
  }

  /** Applies the pending migrations, or goes up or down to `version`. Then syncs the data file if it has changed. */
  migrate(options: MigrateAndSyncOptions = {}): Promise<MigrateResult> {
    return this.#logged(migrateAndSync(this.#workspace, options));
  }

  /** Makes declared rows exist. `data` is a file or its stages; by default, the project's data file. */
  sync(data?: string | readonly object[], options: SyncOptions = {}): Promise<SyncResult> {
    const workspace = this.#workspace;
    return this.#logged(
      import('./sync/sync.ts').then(({ sync, readData }) =>
        sync(workspace, readData(workspace, data), options),
      ),
    );
  }

  rollback(options: RollbackOptions = {}): Promise<RunResult> {
    return this.#logged(rollback(this.#workspace, options));
  }

  /** Rolls a migration back and applies its file again, atomically. */
  replay(options: ReplayOptions = {}): Promise<RunResult> {
    return this.#logged(replay(this.#workspace, options));
  }

  /** Records a version as applied, or forgets it, without running anything. */
  mark(version: number, options: MarkOptions = {}): Promise<Version[]> {
    return this.#logged(mark(this.#workspace, version, options));
  }

  /** Starts an empty migration file, and returns its path. */
  create(comment: string, options: NewOptions = {}): string {
    return createMigration(this.#workspace, comment, options);
  }

  /** Writes the difference between the live schema and the migrations as a new, proven migration. */
  async snapshot(comment = 'snapshot', options: SnapshotOptions = {}): Promise<SnapshotResult> {
    const { snapshot } = await import('./snapshot/snapshot.ts');
    return this.#logged(snapshot(this.#workspace, comment, options));
  }

  /** Replaces all migration files by one proven baseline. */
  async checkpoint(comment = 'checkpoint', options: RunOptions = {}): Promise<CheckpointResult> {
    const { checkpoint } = await import('./snapshot/checkpoint.ts');
    return this.#logged(checkpoint(this.#workspace, comment, options));
  }

  /** Judges migrations by what they do in a shadow database. */
  async lint(options: LintOptions = {}): Promise<LintResult> {
    const { lint } = await import('./lint/lint.ts');
    return this.#logged(lint(this.#workspace, options));
  }

  /** Compares the live schema with the applied migrations, and writes nothing to it. */
  async drift(options: DriftOptions = {}): Promise<DriftResult> {
    const { drift } = await import('./snapshot/drift.ts');
    return this.#logged(drift(this.#workspace, options));
  }

  /** Drops every object and the ledger, and returns their names. */
  deleteEverything(options: RunOptions = {}): Promise<string[]> {
    return this.#logged(deleteEverything(this.#workspace, options));
  }

  /** The live schema; or the one that the applied migrations give, or all of them. */
  async getSchema(source: 'live' | 'applied' | 'all' = 'live'): Promise<Schema> {
    const { readSchema } = await import('./snapshot/describe.ts');
    return readSchema(this.#workspace, source);
  }

  /** A script that builds the live schema in an empty database. */
  async getSchemaSql(): Promise<string> {
    const { liveSchemaSql } = await import('./snapshot/describe.ts');
    return withSession(this.#workspace, 'read', (session) => liveSchemaSql(this.#workspace, session));
  }

  /** The live schema's tables, as a Mermaid ER diagram. */
  async getDiagram(): Promise<string> {
    const { diagram } = await import('./generate/generate.ts');
    return diagram(this.#workspace);
  }

  /** What a row of a live table or view consists of: its columns with their rules, and its keys. */
  async describeTable(name: string): Promise<TableDescription> {
    const { describeTable } = await import('./generate/table.ts');
    return describeTable(this.#workspace, name);
  }

  /** Writes the live schema as Kysely's `Database` interface, unless the file has it already. */
  async writeTypes(options: TypesOptions = {}): Promise<TypesResult> {
    const { writeTypes } = await import('./generate/generate.ts');
    return this.#logged(writeTypes(this.#workspace, options));
  }

  /** The schema that names without one belong to. */
  getSchemaName(): string {
    const { target, schemas } = this.#workspace.settings;
    return target.dialect === 'sqlite' ? 'main' : (schemas[0] ?? 'public');
  }

  status(): Promise<Status> {
    return status(this.#workspace);
  }

  /** The versions that have a file; with `mergeApplied`, also those that only the ledger knows. */
  async getVersions(mergeApplied = false): Promise<Version[]> {
    return (await this.status()).versions.filter(({ file }) => mergeApplied || file !== null);
  }

  async getVersion(version: number): Promise<Version | undefined> {
    return (await this.getVersions()).find(({ number }) => number === version);
  }

  async getLatestVersion(): Promise<Version | undefined> {
    return (await this.getVersions()).at(-1);
  }

  async getAppliedVersions(): Promise<Version[]> {
    return (await this.getVersions(true)).filter(
      ({ state }) => state !== 'pending' && state !== 'interrupted',
    );
  }

  async getAppliedVersion(version: number): Promise<Version | undefined> {
    return (await this.getAppliedVersions()).find(({ number }) => number === version);
  }

  async getCurrentVersion(): Promise<Version | undefined> {
    return (await this.getAppliedVersions()).at(-1);
  }

  /** The versions that have yet to be applied, up to `version` if that is given. */
  async getMissingVersions(version = Number.POSITIVE_INFINITY): Promise<Version[]> {
    const isDue = ({ state, number }: Version) =>
      (state === 'pending' || state === 'interrupted') && number <= version;
    return (await this.getVersions()).filter(isDue);
  }

  async hasUpdates(): Promise<boolean> {
    return (await this.getMissingVersions()).length > 0;
  }

  /** Whether the newest migration is applied. Older ones may still be pending: see `hasUpdates`. */
  async isLatest(): Promise<boolean> {
    const state = (await this.getLatestVersion())?.state;
    return state !== 'pending' && state !== 'interrupted';
  }

  /** What this manager has done and what went wrong. Statements go to handlers only. */
  getMigrationLog(): LogEntry[] {
    return [...this.#log];
  }

  registerLogHandler(handler: LogHandler): void {
    this.#handlers.push(handler);
  }

  #record(level: LogEntry['level'], message: string): void {
    const entry = { time: new Date(), level, message: maskSecrets(message) };
    if (level !== 'debug') this.#log.push(entry);
    for (const handler of this.#handlers) handler(entry);
  }

  async #logged<T>(work: Promise<T>): Promise<T> {
    try {
      return await work;
    } catch (error) {
      this.#record('error', messageOf(error));
      throw error;
    }
  }
}
