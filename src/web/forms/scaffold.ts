import { existsSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import type { Config } from '../../core/config/config.ts';
import { UsageError } from '../../core/errors.ts';
import { displayPath } from '../../core/files.ts';
import { readableJson } from '../../core/json-layout.ts';
import { Loader } from '../../core/loader.ts';
import type { TableColumn, TableDescription } from '../../tools/schema/index.ts';
import { isFieldName } from './definition/fields.ts';
import { labelFor } from './definition/model.ts';
import { type FieldSpec, FORM_FORMAT } from './definition/schema.ts';

const NAME = /^[\p{L}\p{N}][\p{L}\p{N}_. -]*(\/[\p{L}\p{N}][\p{L}\p{N}_. -]*)*$/u;
const LONG_TEXT = /(^|_)(body|content|description|notes?|comments?|summary|bio|message|details|text)$/i;
const LONGEST_LINE = 255;
const UUID = '[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}';
const FORMATS = {
  email: /(^|_)e?mail(_address)?$/i,
  url: /(^|_)(url|website|homepage)$/i,
  tel: /(^|_)(phone|mobile|fax|tel)$/i,
};
const YES_OR_NO = [
  { value: true, label: 'Yes' },
  { value: false, label: 'No' },
];

export interface FormPlan {
  path: string;
  text: string;
  /** The columns that got no field. */
  skipped: { column: string; reason: string }[];
}

function textField({ name, minLength, maxLength }: TableColumn): FieldSpec {
  const format = (['email', 'url', 'tel'] as const).find((kind) => FORMATS[kind].test(name));
  const isLong = !format && (maxLength === undefined ? LONG_TEXT.test(name) : maxLength > LONGEST_LINE);
  return { type: isLong ? 'multiline' : 'text', format, minLength, maxLength };
}

function decimalField({ precision, scale = 0, min, max }: TableColumn): FieldSpec {
  if (precision === undefined || scale < 0 || scale > precision) return { type: 'decimal', min, max };
  const greatest = `${'9'.repeat(precision - scale) || 0}${scale > 0 ? `.${'9'.repeat(scale)}` : ''}`;
  return { type: 'decimal', scale, min: min ?? `-${greatest}`, max: max ?? greatest };
}

/** Nothing if no type of field could show its values and give them back unchanged. */
function typedField(column: TableColumn): FieldSpec | undefined {
  const { kind, min, max } = column;
  if (kind === 'boolean')
    return column.nullable ? { type: 'select', options: YES_OR_NO } : { type: 'boolean' };
  if (column.values?.some(Boolean) && kind !== 'array') {
    const values = [...new Set(column.values.filter(Boolean))];
    return { type: 'select', options: kind === 'integer' ? values.map(Number) : values };
  }
  if (kind === 'text') return textField(column);
  if (kind === 'uuid') return { type: 'text', pattern: UUID };
  if (kind === 'integer') return { type: 'integer', min, max };
  if (kind === 'float') return { type: 'number', min, max };
  if (kind === 'decimal') return decimalField(column);
  const hasZone = /with time zone|tz$/i.test(column.type);
  return (kind === 'date' || kind === 'time' || kind === 'datetime') && !hasZone ? { type: kind } : undefined;
}

function reasonToSkip(column: TableColumn, { primaryKey }: TableDescription): string | undefined {
  const isKey = primaryKey.includes(column.name);
  if (column.generated || (isKey && column.default)) return 'the database sets it';
  if (column.role)
    return column.role === 'secret' ? 'it looks like a secret' : 'it records when or whether the row changed';
  if (!isFieldName(column.name)) return 'no field can have that name';
  return typedField(column)
    ? undefined
    : `no type of field suits ${column.type || 'a column without a type'}`;
}

function fieldOf(column: TableColumn): FieldSpec {
  const { type, ...rules } = typedField(column) as FieldSpec;
  const value = column.default?.value;
  const keepEmpty = value === '' && !column.nullable && (type === 'text' || type === 'multiline');
  return {
    type,
    label: labelFor(column.references ? column.name.replace(/(?<=.)(_id|Id)$/, '') : column.name),
    hint: column.comment ?? undefined,
    required: (!column.nullable && type !== 'boolean' && !keepEmpty) || undefined,
    keepEmpty: keepEmpty || undefined,
    default: value === '' ? undefined : value,
    ...rules,
  };
}

/** A definition with a field for each column that a person would fill in. Writes nothing. */
export function planForm(config: Config, table: TableDescription, given = table.name): FormPlan {
  const name = given.replace(/\.json$/, '');
  if (!NAME.test(name)) {
    throw new UsageError('bad_usage', `"${name}" cannot be the name of a form.`, {
      hint: 'Give another with --name.',
    });
  }
  const loader = Loader.fromConfig(config);
  const [folder = join(config.root, 'app/forms')] = loader.get('form');
  const path = loader.find('form', `${name}.json`) ?? join(folder, `${name}.json`);
  if (existsSync(path)) {
    throw new UsageError('file_exists', `${displayPath(path)} already exists.`, {
      hint: 'Remove it, or give another name with --name.',
    });
  }
  const skipped = table.columns.flatMap((column) => {
    const reason = reasonToSkip(column, table);
    return reason ? { column: column.name, reason } : [];
  });
  const columns = table.columns.filter((column) => !reasonToSkip(column, table));
  if (columns.length === 0)
    throw new UsageError('no_fields', `${table.name} has no column that a form could ask for.`);

  const schema = join(config.root, 'node_modules/hz/form.schema.json');
  const head = {
    $schema: existsSync(schema) ? relative(dirname(path), schema).replaceAll(sep, '/') : undefined,
    format: FORM_FORMAT,
    name: labelFor(table.name.replace(/.*\./, '')),
    description: table.comment ?? undefined,
  };
  const fields = Object.fromEntries(columns.map((column) => [column.name, fieldOf(column)]));
  return { path, text: readableJson({ ...head, fields }), skipped };
}
