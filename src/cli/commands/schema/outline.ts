import { isRecord, toList } from '../../../core/values.ts';
import type { Schema } from '../../../tools/schema/index.ts';
import { type Output, printable } from '../../output.ts';
import { formatTable } from '../../table.ts';

type Fields = Record<string, unknown>;

/** Shown in the heading or the first columns, or too long for an outline. */
const NOT_DETAILS = [
  'schema',
  'table',
  'name',
  'type',
  'length',
  'query',
  'body',
  'sql_body',
  'with_no_data',
  'on',
];
const WORDS: Record<string, string> = {
  primarykey: 'primary key',
  column: '',
  columns: '',
  check: '',
  text: '',
  parameters: '',
};

function show(value: unknown): string {
  if (Array.isArray(value)) return `(${value.map(show).join(', ')})`;
  if (!isRecord(value)) return String(value).replace(/\s+/g, ' ');
  if (typeof value.table === 'string')
    return [nameOf(value, 'table'), value.column && show(toList(value.column)), value.bound]
      .filter(Boolean)
      .join(' ');
  return Object.values(value).map(show).join(' ');
}

function nameOf(spec: Fields, field = 'name'): string {
  return [spec.schema, spec[field]].filter(Boolean).join('.');
}

function details(spec: Fields, skipped: string[] = []): string {
  const shown = Object.entries(spec).filter(
    ([field, value]) => value != null && !NOT_DETAILS.includes(field) && !skipped.includes(field),
  );
  const parts = shown.map(([field, value]) => {
    const label = WORDS[field] ?? field.replaceAll('_', ' ');
    const isColumns = field === 'column';
    return value === true ? label : `${label} ${show(isColumns ? toList(value) : value)}`.trim();
  });
  return printable(parts.join(', '));
}

/** Each table with its columns and what hangs on it, and a line for everything else. */
export function formatOutline({ style }: Output, { actions }: Schema): string {
  const blocks = new Map<string, { heading: string; rows: string[][]; parts: string[] }>();
  const others: string[] = [];
  const line = (type: string, name: string, text: string) =>
    `${style.dim(type.replaceAll('_', ' '))} ${style.bold(printable(name))} ${text}`.trimEnd();
  const constraintLine = (spec: Fields) =>
    line(String(spec.type).toLowerCase(), String(spec.name ?? ''), details(spec));

  for (const action of actions) {
    if (action.action === 'sql' || action.action === 'fill') continue;
    for (const item of toList(action.spec)) {
      const spec: Fields = isRecord(item) ? item : { name: item };
      if (action.action === 'create' && action.type === 'table') {
        const rows = toList(spec.columns as Fields[]).map((column) => [
          `  ${printable(String(column.name))}`,
          style.cyan(printable(`${column.type ?? ''}${column.length ? `(${column.length})` : ''}`)),
          details(column),
        ]);
        const heading = line('table', nameOf(spec), details(spec, ['columns', 'constraints']));
        blocks.set(nameOf(spec), {
          heading,
          rows,
          parts: toList(spec.constraints as Fields[]).map(constraintLine),
        });
        continue;
      }
      const isAboutTable = action.type === 'table' || spec.on === 'table';
      const home = blocks.get(nameOf(spec, isAboutTable ? 'name' : 'table'));
      const type = [
        action.action === 'drop' && 'no',
        action.type,
        spec.on && typeof spec.on === 'string' && `on ${spec.on}`,
      ]
        .filter(Boolean)
        .join(' ');
      const name = home ? String(spec.name) : [nameOf(spec, 'table'), spec.name].filter(Boolean).join('.');
      const hidden =
        action.type === 'trigger' && !String(spec.content).startsWith('EXECUTE') ? ['content'] : [];
      const typed = action.type === 'domain' && spec.type ? `${spec.type} ` : '';
      (home?.parts ?? others).push(
        action.type === 'constraint'
          ? constraintLine(spec)
          : line(type, name, printable(typed) + details(spec, hidden)),
      );
    }
  }
  const tables = [...blocks.values()].map(({ heading, rows, parts }) =>
    [heading, formatTable(rows), ...parts.map((part) => `  ${part}`)].filter(Boolean).join('\n'),
  );
  return [...tables, others.join('\n')].filter(Boolean).join('\n\n') || 'The database is empty.';
}
