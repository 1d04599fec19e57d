import { unquote } from '../../../core/database/tokens.ts';
import { compact, nonEmpty, oneOrMany, unless } from '../model/objects.ts';
import { toLines } from '../model/specs.ts';
import { Cursor } from '../sql/cursor.ts';
import { fold } from './kind.ts';
import type { Column, Constraint, IndexColumn, TableSpec } from './table-spec.ts';

const TABLE_CONSTRAINTS = ['CONSTRAINT', 'PRIMARY', 'UNIQUE', 'CHECK', 'FOREIGN'];
const COLUMN_CONSTRAINTS = [
  ...['CONSTRAINT', 'PRIMARY', 'NOT', 'NULL', 'UNIQUE', 'CHECK', 'DEFAULT', 'COLLATE', 'REFERENCES'],
  ...['GENERATED ALWAYS', 'AS', 'DEFERRABLE'],
];

/** Reads a CREATE TABLE that SQLite has accepted. Keys and checks on columns become the table's. */
export function parseTable(sql: string, name: string): TableSpec {
  const cursor = Cursor.over(sql, 'sqlite');
  cursor.until('(');
  const columns: Column[] = [];
  const constraints: Constraint[] = [];
  for (const item of cursor.group().items()) {
    if (!item.sees(...TABLE_CONSTRAINTS)) columns.push(parseColumn(item, constraints));
    // Commas between the table's constraints are optional.
    while (!item.done) constraints.push(...parseTableConstraint(item));
  }
  const options = cursor.items().map((option) => option.expect('WITHOUT ROWID', 'STRICT'));
  return compact({
    name,
    columns,
    constraints: nonEmpty(constraints.filter((constraint) => !movesToColumn(constraint, columns))),
    strict: options.includes('STRICT'),
    without_rowid: options.includes('WITHOUT ROWID'),
  });
}

/** A plain key of one column is written on that column, however it was declared. */
function movesToColumn(
  { type, column, autoincrement, name, on_conflict }: Constraint,
  columns: Column[],
): boolean {
  if (type !== 'PRIMARY KEY' || name || on_conflict || typeof column !== 'string') return false;
  const found = columns.find((candidate) => fold(candidate.name) === fold(column));
  if (found) Object.assign(found, compact({ primarykey: true, autoincrement }));
  return found !== undefined;
}

function parseColumn(cursor: Cursor, constraints: Constraint[]): Column {
  const name = cursor.name();
  const column: Column = compact({ name, type: parseType(cursor.until(...COLUMN_CONSTRAINTS)) });
  while (!cursor.done) {
    const label = cursor.accept('CONSTRAINT') && cursor.name();
    if (cursor.done || cursor.sees('CONSTRAINT')) continue;
    const own = { name: label, column: name };
    const phrase = cursor.expect(
      ...([
        'PRIMARY KEY',
        'NOT NULL',
        'NULL',
        'UNIQUE',
        'CHECK',
        'DEFAULT',
        'COLLATE',
        'REFERENCES',
      ] as const),
      ...(['GENERATED ALWAYS AS', 'AS'] as const),
    );
    switch (phrase) {
      case 'PRIMARY KEY': {
        const isDescending = cursor.accept('ASC', 'DESC') === 'DESC';
        const rest = {
          on_conflict: parseConflict(cursor),
          autoincrement: cursor.accept('AUTOINCREMENT') !== undefined,
        };
        if (!isDescending) constraints.push(compact({ type: phrase, ...own, ...rest }));
        else if (label || rest.on_conflict) cursor.fail();
        else column.primarykey = 'DESC';
        break;
      }
      case 'NOT NULL':
        Object.assign(column, compact({ not_null: true, on_conflict: parseConflict(cursor) }));
        break;
      case 'NULL':
        parseConflict(cursor);
        break;
      case 'UNIQUE':
        constraints.push(compact({ type: phrase, ...own, on_conflict: parseConflict(cursor) }));
        break;
      case 'CHECK':
        constraints.push(compact({ type: phrase, name: label, check: toLines(cursor.group().text()) }));
        break;
      case 'DEFAULT':
        column.default = parseDefault(cursor);
        break;
      case 'COLLATE':
        column.collation = cursor.name();
        break;
      case 'REFERENCES':
        constraints.push(compact({ type: 'FOREIGN KEY', ...own, ...parseReference(cursor) }));
        break;
      default:
        column.generated = toLines(cursor.group().text());
        if (cursor.accept('STORED', 'VIRTUAL') !== 'STORED') column.virtual = true;
    }
  }
  return column;
}

function parseType(cursor: Cursor): string | undefined {
  const only = cursor.peek(1) ? undefined : cursor.peek();
  // Unquoted, this word would be read as hz's own `serial` and make a key.
  if (only && /^(small|big)?serial[248]?$/i.test(unquote(only))) return `"${unquote(only)}"`;
  return cursor.text().replace(/\s+/g, ' ') || undefined;
}

function parseDefault(cursor: Cursor): string {
  if (cursor.sees('(')) return `(${cursor.group().text()})`;
  return (cursor.accept('+', '-') ?? '') + cursor.next().text;
}

function parseConflict(cursor: Cursor): Constraint['on_conflict'] {
  return cursor.accept('ON CONFLICT') && cursor.expect('ROLLBACK', 'ABORT', 'FAIL', 'IGNORE', 'REPLACE');
}

function parseNames(cursor: Cursor): string | string[] {
  const items = cursor.group().items();
  return oneOrMany(items.map((item) => item.name()));
}

/** What follows the word REFERENCES. */
function parseReference(cursor: Cursor): Partial<Constraint> {
  const table = cursor.name();
  const reference: Partial<Constraint> = {
    references: compact({ table, column: cursor.sees('(') && parseNames(cursor) }),
  };
  for (;;) {
    const event = cursor.accept('ON DELETE', 'ON UPDATE', 'ON INSERT', 'MATCH');
    if (!event) break;
    // SQLite parses MATCH and ON INSERT, and ignores both.
    if (event === 'MATCH') {
      cursor.next();
      continue;
    }
    const rule = unless(
      cursor.expect('NO ACTION', 'RESTRICT', 'CASCADE', 'SET NULL', 'SET DEFAULT'),
      'NO ACTION',
    );
    if (event !== 'ON INSERT') reference[event === 'ON DELETE' ? 'delete_rule' : 'update_rule'] = rule;
  }
  const deferral = cursor.accept('NOT DEFERRABLE', 'DEFERRABLE');
  const timing = deferral && cursor.accept('INITIALLY DEFERRED', 'INITIALLY IMMEDIATE');
  const deferrable = deferral === 'DEFERRABLE';
  return { ...reference, deferrable, initially_deferred: deferrable && timing === 'INITIALLY DEFERRED' };
}

function parseTableConstraint(cursor: Cursor): Constraint[] {
  const name = cursor.accept('CONSTRAINT') && cursor.name();
  if (cursor.done || cursor.sees('CONSTRAINT')) return [];
  const type = cursor.expect('PRIMARY KEY', 'UNIQUE', 'CHECK', 'FOREIGN KEY');
  if (type === 'CHECK') {
    return [
      compact({ type, name, check: toLines(cursor.group().text()), on_conflict: parseConflict(cursor) }),
    ];
  }
  if (type === 'FOREIGN KEY') {
    const column = parseNames(cursor);
    cursor.expect('REFERENCES');
    return [compact({ type, name, column, ...parseReference(cursor) })];
  }
  const inside = cursor.group();
  const columns = inside.until('AUTOINCREMENT').items().map(parseIndexColumn) as NonNullable<
    Constraint['column']
  >;
  const [first] = columns;
  const column = columns.length === 1 && typeof first === 'string' ? first : columns;
  return [compact({ type, name, column, autoincrement: !inside.done, on_conflict: parseConflict(cursor) })];
}

export function parseIndexColumn(cursor: Cursor): IndexColumn {
  const subject = cursor.until('ASC', 'DESC');
  const order = unless(cursor.accept('ASC', 'DESC'), 'ASC');
  cursor.end();
  const first = subject.peek();
  const isColumn =
    first?.type !== 'number' &&
    (!subject.peek(1) || (subject.peek(1)?.text.toUpperCase() === 'COLLATE' && !subject.peek(3)));
  if (!isColumn) return compact({ expression: subject.text(), order });
  const name = subject.name();
  const collation = subject.accept('COLLATE') && subject.name();
  return collation || order ? compact({ name, collation, order }) : name;
}
