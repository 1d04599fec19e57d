import type { DatabaseTarget } from '../../../core/database/target.ts';
import type { DialectName } from '../../../core/database/tokens.ts';
import type { Action, Statement } from './actions.ts';
import type { Kinds, Plan } from './kind.ts';
import type { Key, SchemaModel, SchemaObject } from './objects.ts';

import type { Observer } from './observation.ts';

export type LogLevel = 'debug' | 'info' | 'warn';
export type Log = (level: LogLevel, message: string) => void;

export interface Settings {
  target: DatabaseTarget;
  /** The PostgreSQL schemas to manage. Empty: all of them. */
  schemas: string[];
  /** The ledger's table. */
  table: string;
  grants: boolean;
  shadow: DatabaseTarget | undefined;
  /** Milliseconds that a statement may wait for a table, and so make others wait. */
  lockTimeout: number;
  /** Milliseconds of waiting and trying again after which hz gives up. */
  lockWait: number;
}

/** A statement, and the place in a migration that errors should name. */
export interface PlacedStatement extends Statement {
  place: string;
  /** hz's own bookkeeping, not a part of the migration. */
  isOwn?: boolean;
}

/** The database refused a statement. */
export class StatementError extends Error {
  readonly statement: PlacedStatement;

  constructor(statement: PlacedStatement, reason: string, cause?: unknown) {
    super(reason, { cause });
    this.statement = statement;
  }
}

export interface QueryResult<Row> {
  rows: Row[];
  affected?: number | undefined;
  insertId?: bigint | undefined;
}

export interface Table {
  name: string;
  /** Quoted and qualified. */
  sql: string;
}

/** One connection, with all that differs between databases in running migrations. */
export interface Session<Context = unknown> {
  readonly dialect: Dialect<Context>;
  /** What the dialect's verbs need to write their SQL. */
  readonly context: Context;
  /** The server's version, as text for people and cache keys. */
  readonly version: string;
  /** The settings that the SQL of actions relies on, for a script that runs without hz. */
  readonly preamble: string[];

  query<Row = Record<string, unknown>>(
    sql: string,
    parameters?: readonly unknown[],
  ): Promise<QueryResult<Row>>;
  quoteText(text: string): string;
  /** One of hz's own tables, quoted and qualified. */
  ownTable(name: string): string;
  /** The columns of one of hz's own tables; none if it does not exist. */
  ownColumns(name: string): Promise<string[]>;
  createLedger(name: string): Promise<void>;
  userTables(): Promise<Table[]>;

  /** Takes the migration lock until the session closes, or names who has it. */
  tryLock(): Promise<{ holder: string } | undefined>;
  /** If `error` came from waiting too long for a table: who was in the way. */
  blockerOf(error: unknown): string | undefined;

  /** Undoes what an earlier migration set on the connection. `forActions`: the SQL will be hz's own. */
  prepare(forActions: boolean): void;
  /** Runs `work` in a transaction. With `durable: false`, a later durable commit makes this one safe. */
  transaction(work: () => Promise<void>, options?: { durable?: boolean }): Promise<void>;
  /** Queues a statement, so that many can share a round trip. */
  send(statement: PlacedStatement): void;
  flush(): Promise<void>;
  /** Runs a statement outside any transaction. `mayBeDone`: an interrupted run may have got past it. */
  runAlone(statement: PlacedStatement, mayBeDone: boolean): Promise<void>;
  /** Ends a transaction that a failed script left open. */
  recover(): Promise<void>;
  /** A stand-in that reports statements instead of running them. */
  recorder(record: (statement: PlacedStatement) => void): Recorder<Context>;

  introspect(): Promise<SchemaModel>;
  observer(): Promise<Observer>;
  /** Whether the two differ only in how the database prints the same expressions. */
  isReprint(a: SchemaObject, b: SchemaObject): Promise<boolean>;
  /** An empty scratch database like this one, which is cleaned up when it closes. */
  openShadow(): Promise<Session<Context>>;
  /** Drops every object that hz manages, and its own tables. */
  dropEverything(): Promise<void>;
  close(): Promise<void>;
}

export type Recorder<Context> = Pick<Session<Context>, 'context' | 'send' | 'close'>;

export interface Rename {
  /** The table or type whose member is renamed; none if a whole object is. */
  owner?: string | undefined;
  from: string;
  to: string;
}

/** Knows what the user said about renames, and keeps track of those that are made. */
export interface RenameJudge {
  /** The new name that the user gave for this one, if any. */
  requested(owner: string | undefined, from: string): string | undefined;
  /** Like `requested`, unless that rename is made, or the name has come to another holder. */
  pending(owner: string | undefined, from: string): string | undefined;
  /** Set once a name passes from one thing to another. */
  reusesNames: boolean;
  /** Asks about a likely rename. Guessing wrong would lose or mislabel data. */
  confirm(rename: Rename): Promise<boolean>;
  record(kind: string, rename: Rename): void;
}

/** One round of planning, and what the rounds before it left behind. */
export interface Round extends Plan {
  kinds: Kinds;
  direction: 'up' | 'down';
  /** The schema before the first round. */
  initial: ReadonlyMap<Key, SchemaObject>;
  retired: Map<Key, Key>;
  /** Everything that the earlier rounds did. */
  done: readonly Action[];
  judge: RenameJudge;
}

/** Gives the next actions towards the target, or none if it sees nothing to do. */
export type Stage = (round: Round) => Action[] | Promise<Action[]>;

/** One migration of a change that is made online. */
export interface Phase {
  title: string;
  /** Actions to run, or a schema to reach from the one that stands by then. */
  moves: (Action[] | ((current: Plan['current']) => Plan['target']))[];
  /** Given for a phase that runs without a transaction. Any other's `down` is derived. */
  down?: Action[];
}

export interface OnlinePlan {
  phases: Phase[];
  /** What could not be made online. */
  warnings: string[];
}

export interface Planner {
  /** Only where the database can build and validate without keeping writers out. */
  online?(plan: Plan): OnlinePlan;
  /** Renames, which come before all else. */
  renames: Stage;
  /** Each round runs the first of these that has something to do. */
  stages: Stage[];
  /** Actions that build `model` in an empty database, found without one. */
  build(model: SchemaModel): Action[];
  /** What must follow `build` because a new database of this `Session.version` comes with grants. */
  adjustGrants?(model: SchemaModel, version: string): Action[];
  /** Whether `Session.isReprint` could find the two the same. */
  mayBeReprint(a: SchemaObject, b: SchemaObject): boolean;
}

export interface Dialect<Context = unknown> {
  name: DialectName;
  /** As people write it. */
  title: string;
  kinds: Kinds<Context>;
  connect(settings: Settings, log: Log, access: 'read' | 'write'): Promise<Session<Context>>;
  /** Whether a statement outside a transaction can be taken up again after an interruption. */
  isResumable(sql: string): boolean;
  /** Loaded on demand: `migrate` needs none of it. */
  planner(): Promise<Planner>;
}
