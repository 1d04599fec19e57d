import { append, groupBy } from '../../../core/values.ts';
import { groupDigits } from '../../../core/words.ts';
import { quoteName } from '../sql/compose.ts';
import { type Context, findColumn, findRelation, placed } from './context.ts';
import { NUMBER, Staging } from './staging.ts';
import { DataError, exactNumber, JSON_NUMBER, mapStrings, type Value } from './values.ts';
import type { Variables } from './variables.ts';

const LOOKUP = /^::([^\s():]+)\s*\(([^()]+)\)\s*:(.*)$/s;
const CRITERION = /([^=,]+)=\s*(?:"([^"]*)"\s*|'([^']*)'\s*|([^,]*))(?:,|$)/y;

interface Lookup {
  text: string;
  place: string;
  table: string;
  column: string;
  criteria: [field: string, value: Value][];
}

/** Variables are filled in after the parts are told apart, so a comma in one stays text. */
function parseLookup(text: string, place: string, variables: Variables): Lookup {
  const [, table = '', column = '', list = ''] = LOOKUP.exec(text) ?? [];
  const criteria: Lookup['criteria'] = [];
  CRITERION.lastIndex = 0;
  do {
    const [, field, double, single, bare = ''] = CRITERION.exec(list) ?? [];
    if (!field)
      throw new DataError(`"${text}" is not a lookup like "::table(column):field=value,field='a, b'".`);
    const quoted = double ?? single;
    criteria.push([
      field.trim(),
      quoted === undefined ? bareValue(bare.trim(), variables) : variables.fillText(quoted),
    ]);
  } while (CRITERION.lastIndex < list.length);
  return { text, place, table: variables.fillText(table), column: column.trim(), criteria };
}

function bareValue(text: string, variables: Variables): Value {
  if (text.toLowerCase() === 'null') return null;
  return JSON_NUMBER.test(text) ? exactNumber(text) : variables.fill(text);
}

/** Fills in variables, and answers lookups with one query for all that ask the same of a table. */
export class Resolver {
  readonly #context: Context;
  readonly #asked = new Map<string, Lookup>();
  readonly #answers = new Map<string, Value>();

  constructor(context: Context) {
    this.#context = context;
  }

  /** The value with all filled in, or undefined if it holds a lookup that `answer` has yet to find. */
  resolve(value: Value, place: () => string): Value | undefined {
    if (typeof value === 'string' && !value.includes('::') && !value.includes('{{')) return value;
    const { variables } = this.#context;
    let isComplete = true;
    const resolved = mapStrings(value, (text) => {
      if (text.startsWith('\\::') && LOOKUP.test(text.slice(1))) return variables.fillText(text.slice(1));
      if (!text.startsWith('::') || !LOOKUP.test(text)) return variables.fill(text);
      const answer = this.#answers.get(text);
      if (answer !== undefined) return answer;
      if (!this.#asked.has(text)) this.#asked.set(text, parseLookup(text, place(), variables));
      isComplete = false;
      return null;
    });
    return isComplete ? resolved : undefined;
  }

  /** Looks up what was asked. No match is an error, except in the table that is `growing`. */
  async answer(growing?: string): Promise<void> {
    const question = ({ table, column, criteria }: Lookup) =>
      JSON.stringify([table, column, ...criteria.map(([field]) => field)]);
    for (const lookups of groupBy(this.#asked.values(), question).values()) {
      await this.#answerAlike(lookups, growing).catch((error: unknown) => {
        throw placed(error, lookups[0]?.place ?? '');
      });
    }
  }

  async #answerAlike(lookups: Lookup[], growing: string | undefined): Promise<void> {
    const { engine } = this.#context;
    const [first] = lookups as [Lookup];
    const table = await findRelation(this.#context, first.table);
    const column = findColumn(table, first.column);
    const fields = first.criteria.map(([field]) => findColumn(table, field));
    if (new Set(fields).size < fields.length) throw new DataError(`"${first.text}" names a column twice.`);

    const staging = await Staging.create(this.#context, '_hz_lookups', fields);
    const rows = lookups.map(({ criteria }, number) => ({
      number,
      shape: 0,
      values: criteria.map(([, value]) => value),
    }));
    await staging.load(rows, (number) => `${lookups[number]?.place}: "${lookups[number]?.text}"`);
    await engine.tune(staging.name, [fields.map((field) => staging.field(field))]);
    const sql = `SELECT s.${NUMBER}, ${engine.readable(column, `t.${quoteName(column.name)}`)}
      FROM ${staging.name} s JOIN ${table.sql} t ON ${staging.matches(fields)}`;
    const found = new Map<number, Value[]>();
    for (const [number, value] of await engine.read(sql, column)) append(found, number, value);
    await staging.drop();

    lookups.forEach(({ text, place }, number) => {
      const values = found.get(number) ?? [];
      if (values.length === 0 && table.id === growing) return;
      if (values.length !== 1) {
        const count = values.length === 0 ? 'no row' : `${groupDigits(values.length)} rows`;
        throw placed(new DataError(`"${text}" matches ${count} of ${table.id}, and must match one.`), place);
      }
      this.#answers.set(text, values[0] ?? null);
      this.#asked.delete(text);
    });
  }
}

/** One value with all filled in. */
export async function resolveNow<T extends Value>(context: Context, value: T, place: string): Promise<T> {
  const resolver = new Resolver(context);
  resolver.resolve(value, () => place);
  await resolver.answer();
  return resolver.resolve(value, () => place) as T;
}
