import { basename } from 'node:path';
import * as v from 'valibot';
import { HzError, UsageError } from '../../../core/errors.ts';
import { validate } from '../../../core/validate.ts';
import { isRecord } from '../../../core/values.ts';
import { actionsSchema } from '../files/json-migration.ts';
import type { Direction, Migration, Script } from '../files/migration.ts';
import type { PlacedStatement, Session } from '../model/dialect.ts';

const LEDGER_FORMAT = 1;

/** Hazaar's columns. hz adds none, so adopting its table changes nothing. */
const COLUMNS = ['applied_on', 'comment', 'migrate', 'number'];

/** A migration without a transaction began and was not seen to end. */
export interface Interruption {
  direction: Direction;
  /** Every statement can be taken up again safely. */
  resumable: boolean;
  /** The step that failed, counted from 0, and why. Unknown after a crash. */
  step?: number | undefined;
  reason?: string | undefined;
}

export interface LedgerEntry {
  number: number;
  comment: string;
  appliedOn: Date | undefined;
  /** Hazaar's rows have neither checksum nor file. */
  checksum: string | undefined;
  file: string | undefined;
  down: Script | undefined;
  interrupted: Interruption | undefined;
}

const scriptSchema = v.variant('form', [
  v.object({ form: v.literal('actions'), actions: v.array(v.unknown()), transaction: v.boolean() }),
  v.object({
    form: v.literal('sql'),
    sql: v.string(),
    line: v.number(),
    jumps: v.optional(v.array(v.object({ at: v.number(), line: v.number() }))),
    transaction: v.boolean(),
  }),
  v.object({ form: v.literal('code'), source: v.string() }),
]);

const recordSchema = v.object({
  format: v.number(),
  checksum: v.optional(v.string()),
  file: v.optional(v.string()),
  down: v.optional(scriptSchema),
  interrupted: v.optional(
    v.object({
      direction: v.picklist(['up', 'down']),
      resumable: v.boolean(),
      step: v.optional(v.number()),
      reason: v.optional(v.string()),
    }),
  ),
});

interface Row {
  number: string | number;
  comment: string | null;
  applied_on: Date | string | null;
  migrate: string | null;
}

/** The table that records which migrations a database has. */
export class Ledger {
  readonly #session: Session;
  readonly #name: string;
  readonly #table: string;
  #exists = false;

  constructor(session: Session, name: string) {
    this.#session = session;
    this.#name = name;
    this.#table = session.ownTable(name);
  }

  /** Whether the table is there. Someone else's table of that name is an error. */
  async exists(): Promise<boolean> {
    const columns = await this.#session.ownColumns(this.#name);
    if (columns.length > 0 && columns.toSorted().join() !== COLUMNS.join()) {
      throw new UsageError(
        'foreign_ledger',
        `The table ${this.#name} belongs to something else: its columns are ${columns.join(', ')}.`,
        { hint: 'hz left it alone. Set manager.table to another name for its ledger, such as _hz_version.' },
      );
    }
    this.#exists = columns.length > 0;
    return this.#exists;
  }

  async read(): Promise<LedgerEntry[]> {
    if (!(await this.exists())) return [];
    const { rows } = await this.#session.query<Row>(
      `SELECT number, comment, applied_on, CAST(migrate AS text) AS migrate FROM ${this.#table} ORDER BY number`,
    );
    return rows.map((row) => this.#entryOf(row));
  }

  /** Call it under the migration lock, after `read`. */
  async ensure(): Promise<void> {
    if (!this.#exists) await this.#session.createLedger(this.#name);
    this.#exists = true;
  }

  insert(entry: LedgerEntry): PlacedStatement {
    const values = [entry.number, this.#session.quoteText(entry.comment), this.#record(entry)];
    return statement(`INSERT INTO ${this.#table} (number, comment, migrate) VALUES (${values.join(', ')})`);
  }

  update(entry: LedgerEntry): PlacedStatement {
    return statement(
      `UPDATE ${this.#table} SET migrate = ${this.#record(entry)} WHERE number = ${entry.number}`,
    );
  }

  remove(numbers: readonly number[]): PlacedStatement {
    return statement(`DELETE FROM ${this.#table} WHERE number IN (${numbers.join(', ')})`);
  }

  /** A write that changes nothing, for a commit whose job is to flush those before it. */
  touch(number: number): PlacedStatement {
    return statement(`UPDATE ${this.#table} SET comment = comment WHERE number = ${number}`);
  }

  async write(...statements: PlacedStatement[]): Promise<void> {
    await this.ensure();
    await this.#session.transaction(async () => {
      for (const item of statements) this.#session.send(item);
    });
  }

  #record({ checksum, file, down, interrupted }: LedgerEntry): string {
    return this.#session.quoteText(
      JSON.stringify({ format: LEDGER_FORMAT, checksum, file, down, interrupted }),
    );
  }

  #entryOf(row: Row): LedgerEntry {
    const damaged = (problem: string) =>
      new HzError('bad_ledger', `Version ${row.number} in ${this.#name} is damaged: ${problem}`);
    let stored: unknown;
    try {
      stored = JSON.parse(row.migrate ?? 'null');
    } catch {
      throw damaged('its "migrate" is not JSON.');
    }

    const known = {
      number: Number(row.number),
      comment: row.comment ?? '',
      appliedOn: dateOf(row.applied_on),
    };
    if (!isRecord(stored) || typeof stored.format !== 'number') {
      return {
        ...known,
        checksum: undefined,
        file: undefined,
        down: hazaarDown(stored),
        interrupted: undefined,
      };
    }
    if (stored.format > LEDGER_FORMAT) {
      throw new HzError(
        'newer_format',
        `Version ${row.number} in ${this.#name} has format ${stored.format}, and this hz reads up to ${LEDGER_FORMAT}.`,
        { hint: 'Upgrade hz.' },
      );
    }
    const { checksum, file, down, interrupted } = validate(recordSchema, stored, ['migrate'], damaged);
    return { ...known, checksum, file, down, interrupted };
  }
}

export function entryFor(migration: Migration): LedgerEntry {
  const { number, comment, checksum, down } = migration;
  return {
    number,
    comment,
    checksum,
    down,
    file: basename(migration.path),
    appliedOn: undefined,
    interrupted: undefined,
  };
}

function statement(sql: string): PlacedStatement {
  return { sql, place: 'The ledger', isOwn: true };
}

/** Hazaar keeps the actions of `down`, or the whole migration. */
function hazaarDown(stored: unknown): Script | undefined {
  const result = v.safeParse(actionsSchema, isRecord(stored) && 'down' in stored ? stored.down : stored);
  return result.success ? { form: 'actions', actions: result.output, transaction: true } : undefined;
}

/** SQLite gives UTC as text with no zone. */
function dateOf(value: Date | string | null): Date | undefined {
  if (value === null) return undefined;
  const date =
    typeof value === 'string' ? new Date(value.replace(/^(\S+) ([\d:.]+)$/, '$1T$2Z')) : new Date(value);
  return Number.isNaN(date.getTime()) ? undefined : date;
}
