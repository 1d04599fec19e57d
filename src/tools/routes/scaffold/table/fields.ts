import type { TableColumn } from '../../../schema/index.ts';
import { list, object, property, quote } from '../source-text.ts';
import type { ResourceShape } from './shape.ts';

const LIMITS = ['minLength', 'maxLength', 'min', 'max', 'precision', 'scale'] as const;
/** A resource knows the ranges of the integer types without being told. */
const TYPE_BOUNDS = [-(2 ** 31), -(2 ** 15), 2 ** 15 - 1, 2 ** 31 - 1];
const LONG_TEXT = /(body|content|description|notes?|bio|comment|message|summary|text)$/i;

export const isLongText = ({ kind, name, maxLength = Number.POSITIVE_INFINITY, values }: TableColumn) =>
  kind === 'text' && !values && maxLength > 255 && LONG_TEXT.test(name);

function rulesOf(column: TableColumn, { key, writable }: ResourceShape, api: boolean): [string, string][] {
  const rules: [string, string][] = [['type', quote(column.kind)]];
  if (!writable.includes(column)) return [...rules, ['readOnly', 'true']];
  if (column.required) rules.push(['required', 'true']);
  if (key.some((part) => part.column === column)) rules.push(['fixed', 'true']);
  if (column.values && column.kind === 'text') return [...rules, ['values', list(column.values.map(quote))]];
  for (const limit of LIMITS) {
    const value = column[limit];
    const isImplied =
      (limit === 'min' || limit === 'max') && column.kind === 'integer' && TYPE_BOUNDS.includes(value ?? 0);
    if (value !== undefined && !isImplied) rules.push([limit, String(value)]);
  }
  if (!api && isLongText(column)) rules.push(['multiline', 'true']);
  return rules;
}

/** The declaration of the resource that a controller's actions share. */
export function formatResource(shape: ResourceShape, model: string, api: boolean): string {
  const fields = shape.shown.map(
    (column) =>
      `  ${property(column.name)}: ${object(rulesOf(column, shape, api), Number.POSITIVE_INFINITY)},\n`,
  );
  return `// Clients see these columns and no others, and can set those that are not read-only.
const resource = new ${api ? 'Resource' : 'HtmlResource'}(${model}, {\n${fields.join('')}});`;
}
