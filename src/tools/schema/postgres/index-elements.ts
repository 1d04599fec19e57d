import * as v from 'valibot';
import { compact } from '../model/objects.ts';
import { keyword, name, text } from '../model/specs.ts';
import { quoteName, words } from '../sql/compose.ts';
import type { Cursor } from '../sql/cursor.ts';
import { collateSql, collationName } from './column-type.ts';

const details = {
  collation: text,
  opclass: text,
  order: v.optional(keyword('ASC', 'DESC')),
  nulls: v.optional(keyword('FIRST', 'LAST')),
  /** The operator, in an exclusion constraint. */
  with: text,
};

/** A column or an expression of an index. */
export const element = v.union([
  name,
  v.strictObject({ name, ...details }),
  v.strictObject({ expression: v.string(), ...details }),
]);
export type Element = v.InferOutput<typeof element>;

export function elementSql(item: Element): string {
  if (typeof item === 'string') return quoteName(item);
  return words(
    'name' in item ? quoteName(item.name) : `(${item.expression})`,
    collateSql(item.collation),
    item.opclass,
    item.order,
    item.nulls && `NULLS ${item.nulls}`,
    item.with && `WITH ${item.with}`,
  );
}

/** Reads an element as pg_get_indexdef and pg_get_constraintdef print it. */
export function parseElement(cursor: Cursor): Element {
  const isColumn = !cursor.sees('(') && !['(', '.'].includes(cursor.peek(1)?.text ?? '');
  const subject = isColumn ? { name: cursor.name() } : { expression: parseExpression(cursor) };
  let collation: string | undefined;
  if (cursor.accept('COLLATE')) {
    collation = cursor.next().text;
    if (cursor.accept('.')) collation += `.${cursor.next().text}`;
  }
  const extras = compact({
    collation: collationName(collation ?? null),
    opclass: cursor.until('DESC', 'NULLS FIRST', 'NULLS LAST', 'WITH').text() || undefined,
    order: cursor.accept('DESC'),
    nulls: cursor.accept('NULLS') && cursor.expect('FIRST', 'LAST'),
    with: cursor.accept('WITH') && cursor.text(),
  });
  cursor.end();
  return subject.name !== undefined && Object.keys(extras).length === 0
    ? subject.name
    : ({ ...subject, ...extras } as Element);
}

/** A call stands bare, and any other expression in parentheses. */
function parseExpression(cursor: Cursor): string {
  const called = cursor.until('(').text();
  const inside = cursor.group().text();
  return called ? `${called}(${inside})` : inside;
}

export function expressionOf(item: Element): string | undefined {
  return typeof item !== 'string' && 'expression' in item ? item.expression : undefined;
}

export function withoutExpression(item: Element): Element {
  return typeof item !== 'string' && 'expression' in item ? { ...item, expression: '' } : item;
}
