import { groupDigits } from '../../../core/words.ts';
import type { Column, Relation } from '../catalog/relation.ts';
import { quoteName, quoteNames } from '../sql/compose.ts';
import { type Assignment, deleteRows } from './changes.ts';
import { blamingRow, type Context, placed } from './context.ts';
import type { Declared } from './declared.ts';
import type { Finder, Shapes } from './shapes.ts';
import { NUMBER, SHAPE, type StagedRow, Staging } from './staging.ts';
import { DataError } from './values.ts';

/** The numbers of the staged rows that the table has, once for each match. */
const FOUND = '_hz_found';
/** A literal with any casts, or a bare word that is not one of SQL's functions without parentheses. */
const CONSTANT =
  /^\(?([ex]?'([^']|'')*'|"[^"]*"|[-+]?[\d.]+|(?!current_|localtime|(\w+_)?user$)\w+)\)?(::[\w ."]+(\([\d,]+\))?[\w ]*(\[\])?)*$/i;

type Source = Pick<Declared, 'columns' | 'placeOf'>;

/** The statements that bring a table in line with a stage's rows. Each handles a whole wave of them. */
export class Merge {
  readonly #context: Context;
  readonly #table: Relation;
  readonly #declared: Source;
  readonly #shapes: Shapes;
  readonly #staging: Staging;
  /** The current wave has the rows from number `#start` up to `#end`. */
  #start = 0;
  #end = 0;

  private constructor(context: Context, table: Relation, declared: Source, shapes: Shapes, staging: Staging) {
    this.#context = context;
    this.#table = table;
    this.#declared = declared;
    this.#shapes = shapes;
    this.#staging = staging;
  }

  static async open(context: Context, table: Relation, declared: Source, shapes: Shapes): Promise<Merge> {
    await context.session.query(`CREATE TEMP TABLE ${FOUND} (n integer)`);
    return new Merge(
      context,
      table,
      declared,
      shapes,
      await Staging.create(context, '_hz_rows', declared.columns),
    );
  }

  get refersToItself(): boolean {
    return this.#table.foreignKeys.some(({ target }) => target === this.#table.id);
  }

  async close(): Promise<void> {
    await this.#staging.drop();
    await this.#context.session.query(`DROP TABLE ${FOUND}`);
  }

  /** The condition that a staged row has one of the shapes that pass `test`. */
  #among(test: (columns: Column[], finder: Finder) => boolean): string {
    const all = this.#shapes.all;
    const numbers = all.filter(({ columns, finder }) => test(columns, finder)).map(({ number }) => number);
    if (numbers.length === all.length) return 'true';
    return numbers.length === 0 ? 'false' : `s.${SHAPE} IN (${numbers.join(', ')})`;
  }

  #match(finder: Finder): string {
    return `${this.#among((_, other) => other === finder)} AND ${this.#staging.matches(finder.columns)}`;
  }

  /** The row's value for a column, or `otherwise` if it does not list it. */
  #valueOr(column: Column, otherwise: string): string {
    const isListed = this.#among((columns) => columns.includes(column));
    const value = `s.${this.#staging.field(column)}`;
    if (isListed === 'false') return otherwise;
    return isListed === 'true' ? value : `CASE WHEN ${isListed} THEN ${value} ELSE ${otherwise} END`;
  }

  /** Takes in the next rows. Their numbers go on from those of the wave before. */
  async stage(rows: StagedRow[]): Promise<void> {
    const { placeOf } = this.#declared;
    const { session, engine } = this.#context;
    const staging = this.#staging;
    const { finders } = this.#shapes;
    this.#start = rows[0]?.number ?? 0;
    this.#end = this.#start + rows.length;
    await staging.load(rows, placeOf);
    await engine.tune(
      staging.name,
      finders.map(({ columns }) => columns.map((column) => staging.field(column))),
    );

    for (const finder of finders) {
      const key = finder.columns.map((column) => engine.comparable(column, `s.${staging.field(column)}`));
      const ownRows = this.#among((_, other) => other === finder);
      const groups = `FROM ${staging.name} s WHERE ${ownRows} GROUP BY ${key.join(', ')}`;
      const { rows: repeats } = await session.query<{ first: number; last: number }>(
        `SELECT min(s.${NUMBER}) AS first, max(s.${NUMBER}) AS last ${groups} HAVING count(*) > 1 ORDER BY 1 LIMIT 1`,
      );
      const [repeat] = repeats;
      if (!repeat) continue;
      if (finder.by !== 'values')
        throw placed(
          new DataError(`it has the same ${finder.by} as ${placeOf(repeat.first)}.`),
          placeOf(repeat.last),
        );
      await session.query(
        `DELETE FROM ${staging.name} AS s WHERE ${ownRows} AND s.${NUMBER} NOT IN (SELECT min(s.${NUMBER}) ${groups})`,
      );
    }
  }

  /** Finds the wave's rows in the table. With `thinOut`, returns how many it deleted for being there more than once. */
  async find(thinOut: boolean): Promise<number> {
    const { session } = this.#context;
    const repeated = `SELECT n, count(*) AS count FROM ${FOUND} GROUP BY n HAVING count(*) > 1`;
    let deleted = 0;
    await session.query(`DELETE FROM ${FOUND}`);
    for (const finder of this.#shapes.finders) {
      const { affected } = await session.query(`INSERT INTO ${FOUND} SELECT s.${NUMBER}
        FROM ${this.#staging.name} s JOIN ${this.#table.sql} t ON ${this.#match(finder)} WHERE s.${NUMBER} >= ${this.#start}`);
      if (!affected || finder.by === 'primary key') continue;
      const [several] = (await session.query<{ n: number; count: number }>(`${repeated} ORDER BY n LIMIT 1`))
        .rows;
      if (!several) continue;
      if (!thinOut && finder.by === 'keys') {
        const problem = `its keys match ${groupDigits(Number(several.count))} rows of ${this.#table.id}, and must match one at most.`;
        throw placed(new DataError(problem), this.#declared.placeOf(several.n));
      }
      if (!thinOut) continue;
      const numbers = `(SELECT n FROM (${repeated}) repeated)`;
      const isCopy = `EXISTS (SELECT 1 FROM ${this.#staging.name} s WHERE ${this.#match(finder)} AND s.${NUMBER} IN ${numbers})`;
      deleted += await deleteRows(this.#context, this.#table, [], isCopy);
      await session.query(`DELETE FROM ${FOUND} WHERE n IN ${numbers}`);
    }
    await this.#context.engine.tune(FOUND, [['n']]);
    return deleted;
  }

  /** Runs a statement on the wave's rows, and returns how many it changed. */
  async #write(statement: (inWave: string) => string): Promise<number> {
    let changed = 0;
    const placeOf = (index: number) => this.#declared.placeOf(this.#start + index);
    // Part of a batch can lack a parent that the whole has, and the wrong row would be blamed.
    const isTraceable = (reason: string) => !(this.refersToItself && /foreign key/i.test(reason));
    const attempt = async (count: number) => {
      const sql = statement(`s.${NUMBER} >= ${this.#start} AND s.${NUMBER} < ${this.#start + count}`);
      changed = (await this.#context.session.query(sql)).affected ?? 0;
    };
    await blamingRow(this.#context, this.#end - this.#start, placeOf, attempt, isTraceable);
    return changed;
  }

  async insert(): Promise<number> {
    const { session, engine } = this.#context;
    const { columns } = this.#declared;
    const missing = `FROM ${this.#staging.name} s WHERE NOT EXISTS (SELECT 1 FROM ${FOUND} WHERE n = s.${NUMBER})`;
    const { rows } = await session.query<{ count: number }>(
      `SELECT count(*) AS count ${missing} AND s.${NUMBER} >= ${this.#start}`,
    );
    const due = Number(rows[0]?.count);
    if (due === 0) return 0;

    const staged = (column: Column) => `SELECT ${this.#staging.field(column)} FROM ${this.#staging.name}`;
    await engine.beforeInsert(this.#table, (column) =>
      columns.includes(column) ? staged(column) : undefined,
    );
    const values = columns.map((column) => this.#valueOr(column, engine.defaultOf(column)));
    // SQLite gives a row without an id the next free one, which a later row may ask for.
    const rowid = columns.find(({ numbered, sequence }) => numbered && !sequence);
    const order = rowid ? `s.${this.#staging.field(rowid)} IS NULL, s.${NUMBER}` : `s.${NUMBER}`;
    const inserted = await this.#write(
      (
        inWave,
      ) => `INSERT INTO ${this.#table.sql} (${quoteNames(columns.map(({ name }) => name))}) ${engine.overriding}
        SELECT ${values.join(', ')} ${missing} AND ${inWave} ORDER BY ${order}`,
    );
    if (inserted < due)
      await this.refuseAbsent('a trigger, a rule or ON CONFLICT IGNORE kept it out of the table.');
    return inserted;
  }

  /** With `reset`, the columns that a row does not list go back to their defaults, where those are constant. */
  async update(reset: boolean): Promise<number> {
    const { engine, session } = this.#context;
    const { primaryKey, columns, sql } = this.#table;
    if ((await session.query(`SELECT 1 FROM ${FOUND} LIMIT 1`)).rows.length === 0) return 0;
    const isReset = (column: Column) =>
      reset &&
      !primaryKey.includes(column.name) &&
      (column.default === null ? !column.notNull : CONSTANT.test(column.default));
    let updated = 0;
    for (const finder of this.#shapes.finders) {
      if (finder.by === 'values' && !reset) continue;
      const isListed = (column: Column) =>
        this.#among((listed, other) => other === finder && listed.includes(column)) !== 'false';
      const changes = columns
        .filter(
          (column) =>
            column.writable && column.numbered !== 'always' && (isListed(column) || isReset(column)),
        )
        .filter((column) => finder.by !== 'primary key' || !finder.columns.includes(column))
        .map((column) => {
          const name = quoteName(column.name);
          return {
            name,
            value: this.#valueOr(column, isReset(column) ? engine.defaultOf(column) : `t.${name}`),
          };
        });
      if (changes.length === 0) continue;
      updated += await this.#write(
        (
          inWave,
        ) => `UPDATE ${sql} AS t SET ${changes.map(({ name, value }) => `${name} = ${value}`).join(', ')}
          FROM ${this.#staging.name} s WHERE ${this.#match(finder)} AND ${inWave}
            AND EXISTS (SELECT 1 FROM ${FOUND} WHERE n = s.${NUMBER})
            AND (${changes.map(({ name, value }) => engine.differs(`t.${name}`, value)).join(' OR ')})`,
      );
    }
    return updated;
  }

  /** The table's own rules can drop a row without any error. */
  async refuseAbsent(why: string): Promise<void> {
    for (const finder of this.#shapes.finders) {
      const { rows } = await this.#context.session.query<{ n: number }>(`
        SELECT s.${NUMBER} AS n FROM ${this.#staging.name} s WHERE ${this.#among((_, other) => other === finder)}
        EXCEPT SELECT s.${NUMBER} FROM ${this.#staging.name} s JOIN ${this.#table.sql} t ON ${this.#match(finder)}
        ORDER BY 1 LIMIT 1`);
      if (rows[0]) throw placed(new DataError(why), this.#declared.placeOf(rows[0].n));
    }
  }

  /** Deletes the rows within `scope` that no staged row matches. */
  purge(scope: Assignment[]): Promise<number> {
    const unmatched = this.#shapes.finders.map(
      (finder) => `NOT EXISTS (SELECT 1 FROM ${this.#staging.name} s WHERE ${this.#match(finder)})`,
    );
    return deleteRows(this.#context, this.#table, scope, unmatched.join(' AND ') || 'true');
  }
}
