import type { Column, Relation, Sequence } from '../catalog/relation.ts';
import type { Log, Session } from '../model/dialect.ts';
import { quoteName } from '../sql/compose.ts';
import type { Encoded, Engine } from './engine.ts';
import { lossCheck } from './postgres-losses.ts';
import { exactNumber, JSON_NUMBER, JsonText, refuseAmbiguousDate, toJson, type Value } from './values.ts';

const BATCH_CHARACTERS = 4_000_000;
/** These have no equality, or one that compares areas. */
const COMPARED_AS_TEXT = /^_?(xml|point|line|lseg|box|path|polygon|circle|jsonpath)$|^_json$/;
const DRY_RUN_OVER = Symbol('dry run over');

/** Values travel as JSON, which the server reads with each column's own input function. */
export class PostgresEngine implements Engine {
  readonly overriding = 'OVERRIDING SYSTEM VALUE';
  readonly #session: Session;
  readonly #dryRun: boolean;
  readonly #log: Log;
  readonly #shielded = new Set<string>();
  readonly #cutColumns = new Set<Column>();
  #zone = 'UTC';

  constructor(session: Session, dryRun: boolean, log: Log) {
    this.#session = session;
    this.#dryRun = dryRun;
    this.#log = log;
  }

  async transaction(work: () => Promise<void>): Promise<void> {
    const session = this.#session;
    this.#shielded.clear();
    try {
      await session.transaction(async () => {
        session.prepare(true);
        // Values are compared as text, so floats must be printed in full.
        const { rows } = await session.query<{ zone: string }>(`
          SET LOCAL extra_float_digits = 3; SET LOCAL standard_conforming_strings = on;
          SET LOCAL work_mem = '64MB'; SET LOCAL jit = off; SELECT current_setting('TimeZone') AS zone`);
        this.#zone = rows[0]?.zone ?? this.#zone;
        await work();
        await session.query('SET CONSTRAINTS ALL IMMEDIATE');
        if (this.#dryRun) throw DRY_RUN_OVER;
      });
    } catch (error) {
      if (error !== DRY_RUN_OVER) throw error;
    }
  }

  async claim(table: Relation): Promise<void> {
    await this.#session.query(`LOCK TABLE ${table.sql} IN SHARE ROW EXCLUSIVE MODE`);
    if (table.hasTriggers) await this.beforeExec();
  }

  async beforeExec(): Promise<void> {
    if (!this.#dryRun) return;
    const { rows } = await this.#session.query<Sequence>(`
      SELECT format('%I.%I', nspname, relname) AS sql, seqincrement AS increment, pg_has_role(relowner, 'USAGE') AS "isOwned"
      FROM pg_sequence JOIN pg_class c ON c.oid = seqrelid JOIN pg_namespace n ON n.oid = relnamespace
      WHERE relpersistence <> 't' AND has_schema_privilege(n.oid, 'USAGE') AND has_sequence_privilege(seqrelid, 'USAGE, UPDATE')
      ORDER BY c.oid`);
    for (const sequence of rows) await this.#shield(sequence);
  }

  /** A rollback does not undo nextval or setval, unless ALTER has first given the sequence new storage. */
  async #shield({ sql, increment, isOwned }: Sequence): Promise<void> {
    if (this.#shielded.has(sql)) return;
    this.#shielded.add(sql);
    if (isOwned) await this.#session.query(`ALTER SEQUENCE ${sql} INCREMENT BY ${increment}`);
    else if (this.#dryRun)
      this.#log('warn', `The dry run may use up numbers of ${sql}, which another role owns.`);
  }

  async beforeInsert(table: Relation, staged: (column: Column) => string | undefined): Promise<void> {
    for (const column of table.columns) {
      if (!column.sequence) continue;
      await this.#shield(column.sequence);
      const values = staged(column);
      if (values) await this.#advance(column, values);
    }
    await this.advanceSequences(table, table.columns);
  }

  async advanceSequences(table: Relation, columns: Column[]): Promise<void> {
    for (const column of columns)
      await this.#advance(column, `SELECT ${quoteName(column.name)} FROM ${table.sql}`);
  }

  async #advance({ sequence, type, default: fallback }: Column, values: string): Promise<void> {
    if (!sequence || type.family !== 'number' || !/^nextval\(.*\)$/.test(fallback ?? '')) return;
    if (this.#dryRun && !sequence.isOwned) return;
    const [furthest, beyond] = sequence.increment.startsWith('-') ? ['min', '<'] : ['max', '>'];
    const ifBehind = `FROM ${sequence.sql}, (
        SELECT ${furthest}(id)::bigint AS id FROM (${values}) used (id) WHERE id BETWEEN ${sequence.min} AND ${sequence.max}
      ) furthest WHERE id ${beyond} last_value OR (id = last_value AND NOT is_called)`;
    if ((await this.#session.query(`SELECT ${ifBehind}`)).rows.length === 0) return;
    await this.#shield(sequence);
    await this.#session.query(`SELECT setval($1, id) ${ifBehind}`, [sequence.sql]);
  }

  encoder(column: Column): (value: Value) => Encoded {
    const lossOf = lossCheck(column, this.#zone);
    return (value) => {
      if (value === null) return null;
      if (column.type.family === 'time') refuseAmbiguousDate(column, value);
      const loss = lossOf?.(value);
      if (loss && !this.#cutColumns.has(column)) {
        this.#cutColumns.add(column);
        this.#log(
          'warn',
          `${column.name}: ${toJson(value).slice(0, 80)} loses its ${loss} in a ${column.type.stored}.`,
        );
      }
      return toJson(value);
    };
  }

  parameter(column: Column, value: Value, parameters: Encoded[]): string {
    parameters.push(`{"c":${this.encoder(column)(value)}}`);
    return `(SELECT c FROM json_to_record($${parameters.length}) AS given (c ${column.type.stored}))`;
  }

  async load(table: string, rows: Encoded[][]): Promise<void> {
    const keys = (rows[0] ?? []).map((_, index) => `${index === 0 ? '{' : ','}"c${index}":`);
    let batch = '';
    for (const row of rows) {
      if (batch) batch += ',';
      for (let index = 0; index < row.length; index++) batch += `${keys[index]}${row[index]}`;
      batch += '}';
      if (batch.length < BATCH_CHARACTERS && row !== rows.at(-1)) continue;
      const sql = `INSERT INTO ${table} SELECT * FROM json_populate_recordset(NULL::${table}, $1)`;
      await this.#session.query(sql, [`[${batch}]`]);
      batch = '';
    }
  }

  async tune(table: string, keys: string[][]): Promise<void> {
    await this.#session.query(`ANALYZE ${table} (${[...new Set(keys.flat())].join(', ')})`);
  }

  readable({ type }: Column, sql: string): string {
    return type.family === 'array' ? `to_json(${sql})::text` : `${sql}::text`;
  }

  async read(sql: string, { type: { family } }: Column): Promise<[number, Value][]> {
    const { rows } = await this.#session.query<{ n: number; text: string | null }>(
      `SELECT * FROM (${sql}) found (n, text)`,
    );
    return rows.map(({ n, text }) => {
      if (text === null) return [n, null];
      if (family === 'json' || family === 'array') return [n, new JsonText(text)];
      if (family === 'boolean') return [n, text === 'true'];
      return [
        n,
        (family === 'number' || family === 'float') && JSON_NUMBER.test(text) ? exactNumber(text) : text,
      ];
    });
  }

  comparable({ type }: Column, sql: string): string {
    if (type.builtIn === 'json') return `${sql}::jsonb`;
    // The cast takes a domain off, so that both sides have one type.
    return `${sql}::${COMPARED_AS_TEXT.test(type.builtIn ?? '') ? 'text' : type.stored}`;
  }

  /** IS NOT DISTINCT FROM would compare every row with every other. Arrays are hashed, and their nulls are equal. */
  sameOrNull({ type }: Column, a: string, b: string): string {
    const same = `ARRAY[${a}] = ARRAY[${b}]`;
    return type.family === 'array' ? `${same} AND (${a} IS NULL) = (${b} IS NULL)` : same;
  }

  differs(a: string, b: string): string {
    return `(${a})::text COLLATE "C" IS DISTINCT FROM (${b})::text COLLATE "C"`;
  }

  defaultOf(column: Column): string {
    return `CAST((${column.default ?? 'NULL'}) AS ${column.type.stored})`;
  }
}
