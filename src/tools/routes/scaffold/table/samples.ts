import type { TableColumn, TableDescription } from '../../../schema/index.ts';
import { camelCase, member, quote } from '../source-text.ts';
import { singularWords } from './names.ts';

/** Values for PostgreSQL's rarer types, by how their names begin. */
const LITERALS: [RegExp, string][] = [
  [/^(inet|cidr)/, '192.0.2.1'],
  [/^macaddr/, '02:00:00:00:00:01'],
  [/^interval/, '1 day'],
  [/^time/, '12:00+00'],
  [/^point/, '(1,2)'],
  [/^(circle)/, '<(1,2),3>'],
  [/^(box|lseg|line|path|polygon)/, '((0,0),(1,1))'],
  [/multirange$|^hstore/, '{}'],
  [/range$/, 'empty'],
];

function sampleText(
  { name, values, unique, minLength = 0, maxLength = 200 }: TableColumn,
  turn: number,
): string {
  if (values) return values[turn % values.length] ?? '';
  const word = turn === 0 ? 'sample' : `sample${turn + 1}`;
  const usual = /e-?mail/i.test(name)
    ? `${word}@example.com`
    : /url|website/i.test(name)
      ? `https://example.com/${word}`
      : word;
  // Few real codes begin so, and a unique one must not be taken.
  const text =
    usual.length <= maxLength
      ? usual
      : `${unique ? 'XQ' : 'AB'}${'CDEFGH'[turn % 6]}`.padEnd(maxLength, 'X').slice(0, maxLength);
  return text.padEnd(minLength, 'x');
}

function sampleNumber(
  { unique, min, max, precision = 9, scale = 0, kind }: TableColumn,
  turn: number,
): number {
  const highest = Math.min(max ?? Number.POSITIVE_INFINITY, 10 ** (precision - scale) - 10 ** -scale);
  const value = Math.min(Math.max(unique ? 32_000 - turn : 1 + turn, min ?? 1), highest);
  // The bound itself may be excluded.
  if (kind === 'integer' || (value !== min && value !== max)) return value;
  return min !== undefined && max !== undefined
    ? Number(((min + max) / 2).toFixed(scale || 2))
    : value + (value === min ? 1 : -1);
}

/** The source of a value that the column should take, from a client or else in SQL. Another `turn` gives another. */
export function sampleOf(column: TableColumn, turn: number, { inSql = false, place = 0 } = {}): string {
  // Later columns get later days, as an end must follow its start.
  const day = new Date(Date.UTC(2030, 0, 1 + place + turn)).toISOString().slice(0, 10);
  switch (column.kind) {
    case 'text':
      return quote(sampleText(column, turn));
    case 'integer':
    case 'decimal':
    case 'float':
      return String(sampleNumber(column, turn));
    case 'uuid':
      return quote(`5a3b1e00-0000-4000-8000-${String(turn + 1).padStart(12, '0')}`);
    case 'boolean':
      return String(turn === 0 && column.role !== 'deleted');
    case 'date':
      return quote(day);
    case 'datetime':
      return quote(`${day}T12:00:00.000Z`);
    case 'time':
      return quote(`${String(Math.min(8 + place + turn, 23)).padStart(2, '0')}:00:00`);
    case 'json':
      return inSql ? "'{}'" : '{}';
    case 'array':
      return inSql ? "'{}'" : '[]';
    case 'bytes':
      return inSql ? "Buffer.from('sample')" : "'c2FtcGxl'";
    default:
      return quote(LITERALS.find(([pattern]) => pattern.test(column.type))?.[1] ?? '1');
  }
}

const quoteName = (name: string) =>
  /^[a-z]+(_[a-z\d]+)+$|^(id|name|title|email)$/.test(name) ? name : `"${name.replaceAll('"', '""')}"`;

/** The foreign keys that a new row cannot leave empty, the longest first. */
export function neededReferences({
  foreignKeys,
  columns,
}: TableDescription): TableDescription['foreignKeys'] {
  const isNeeded = (name: string) => columns.some((column) => column.name === name && !column.nullable);
  return foreignKeys
    .filter((key) => key.columns.every(isNeeded))
    .sort((a, b) => b.columns.length - a.columns.length);
}

/** Writes the statements that insert the rows that a sample refers to, and those that they refer to. */
export class SampleRows {
  readonly statements: string[] = [];
  /** Set if the references go round in a circle, so that no first row can be made. */
  isCircular = false;
  readonly #tables: ReadonlyMap<string, TableDescription>;
  readonly #db: string;
  readonly #turns = new Map<string, number>();

  /** `db` is the source of the database. */
  constructor(tables: ReadonlyMap<string, TableDescription>, db: string) {
    this.#tables = tables;
    this.#db = db;
  }

  /** The source of a value for each of `columns`, and for the references that the row needs. */
  valuesFor(
    table: TableDescription,
    columns: TableColumn[],
    path: string[] = [],
    given = new Map<string, string>(),
  ): Map<string, string> {
    const turn = this.#turns.get(table.name) ?? 0;
    this.#turns.set(table.name, turn + 1);
    const values = new Map(given);
    for (const { columns: names, target, targetColumns } of neededReferences(table)) {
      if (names.every((name) => values.has(name))) continue;
      const parent = this.#tables.get(target);
      if (!parent || [...path, table.name].includes(target)) {
        this.isCircular = true;
        continue;
      }
      const pairs = names.map((name, index) => [name, targetColumns[index] ?? ''] as const);
      const shared = pairs
        .filter(([name]) => values.has(name))
        .map(([name, to]) => [to, values.get(name) ?? ''] as const);
      const row = this.#insert(parent, targetColumns, [...path, table.name], new Map(shared));
      for (const [name, to] of pairs) values.set(name, member(row, to, { optional: true }));
    }
    for (const [place, column] of columns.entries()) {
      const unique = column.unique || table.primaryKey.includes(column.name);
      if (!values.has(column.name))
        values.set(column.name, sampleOf({ ...column, unique }, turn, { inSql: path.length > 0, place }));
    }
    return values;
  }

  /** Gives the name of the constant that holds the new row. */
  #insert(table: TableDescription, wanted: string[], path: string[], given: Map<string, string>): string {
    const columns = table.columns.filter(
      ({ name, required, generated, default: fallback }) =>
        required || (wanted.includes(name) && !generated && !fallback),
    );
    const values = this.valuesFor(table, columns, path, given);
    const turn = this.#turns.get(table.name) ?? 1;
    const name = `${camelCase(singularWords(table.name)).replace(/^(?=\p{Nd})/u, '_')}Row${turn > 1 ? turn : ''}`;
    const names = [...values.keys()].map(quoteName).join(', ');
    const rows =
      values.size > 0 ? `(${names}) VALUES (${[...values].map(() => '?').join(', ')})` : 'DEFAULT VALUES';
    const args = [
      quote(`INSERT INTO ${table.sql.replace(/^main\./, '')} ${rows} RETURNING *`),
      ...values.values(),
    ];
    const line = `const [${name}] = await ${this.#db}.query(${args.join(', ')});`;
    this.statements.push(
      line.length <= 105
        ? line
        : `const [${name}] = await ${this.#db}.query(\n${args.map((arg) => `  ${arg},\n`).join('')});`,
    );
    return name;
  }
}
