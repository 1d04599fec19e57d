import type { Field, Option } from '../definition/model.ts';
import { compareScalars, isNumeric, isTemporal, readScalar, scaleOf } from '../definition/scalars.ts';
import { MAX_ITEMS } from '../definition/schema.ts';
import { MESSAGES, type Message } from '../messages.ts';
import type { Entry } from './entry.ts';

/** What an entry comes to. `value` is null where the text is not of the field's type. */
export interface Reading {
  readonly value: unknown;
  readonly problem?: Message | undefined;
}

const EMAIL = /^[^\s@]+@[^\s@.]+(\.[^\s@.]+)+$/;
const MAX_EMAIL_LENGTH = 254;

const broken = (text: string, values?: Message['values']): Message => ({ text, values });

function isWebAddress(text: string): boolean {
  return /^https?:\/\/\S+$/i.test(text) && URL.canParse(text);
}

function textProblem({ minLength = 0, maxLength = Infinity, format, pattern }: Field, text: string) {
  // PostgreSQL cannot store it, and a browser cannot show it.
  if (text.includes('\0')) return broken(MESSAGES.character);
  const { length } = [...text];
  if (length < minLength) return broken(MESSAGES.minLength, { min: minLength });
  if (length > maxLength) return broken(MESSAGES.maxLength, { max: maxLength });
  if (format === 'email' && (length > MAX_EMAIL_LENGTH || !EMAIL.test(text))) return broken(MESSAGES.email);
  if (format === 'url' && !isWebAddress(text)) return broken(MESSAGES.url);
  return pattern && !pattern.test(text) ? broken(MESSAGES.pattern) : undefined;
}

function rangeProblem({ type, min, max }: Field, text: string): Message | undefined {
  const order = (bound: string | number) =>
    compareScalars(type, text, readScalar(type, String(bound)) ?? text);
  if (min !== undefined && order(min) < 0)
    return broken(isNumeric(type) ? MESSAGES.min : MESSAGES.earliest, { min });
  if (max !== undefined && order(max) > 0)
    return broken(isNumeric(type) ? MESSAGES.max : MESSAGES.latest, { max });
  return undefined;
}

function readNumber(field: Field, written: string): Reading {
  const { type, scale = Infinity } = field;
  const text = readScalar(type, written);
  const isWhole = type === 'integer' || scale === 0;
  if (text === undefined || (isWhole && scaleOf(text) > 0)) {
    return { value: null, problem: broken(isWhole ? MESSAGES.integer : MESSAGES.number) };
  }
  if (scaleOf(text) > scale) return { value: null, problem: broken(MESSAGES.scale, { scale }) };
  const problem = rangeProblem(field, text);
  if (type === 'decimal') return { value: isWhole ? text.replace(/\..*/, '') : text, problem };
  const value = Number(text);
  const held = readScalar(type, String(value));
  const isExact = held !== undefined && compareScalars(type, held, text) === 0;
  if (isExact && (!isWhole || Number.isSafeInteger(value))) return { value, problem };
  return { value: null, problem: problem ?? broken(MESSAGES.digits) };
}

export function countProblem(field: Field, count: number): Message | undefined {
  const { required, minItems = 0, maxItems = MAX_ITEMS, type } = field;
  const isChoice = type === 'multiselect';
  const min = Math.max(minItems, required ? 1 : 0);
  if (count < min) return broken(isChoice ? MESSAGES.minChoices : MESSAGES.minItems, { min });
  return count > maxItems
    ? broken(isChoice ? MESSAGES.maxChoices : MESSAGES.maxItems, { max: maxItems })
    : undefined;
}

function readChoices({ field, texts }: Entry, options: readonly Option[]): Reading {
  const byText = new Map(options.map(({ value }) => [String(value), value]));
  const values = [...new Set(texts)].flatMap((text) => byText.get(text) ?? []);
  const unknown = texts.some((text) => !byText.has(text)) ? broken(MESSAGES.option) : undefined;
  if (field.type === 'multiselect')
    return { value: values, problem: unknown ?? countProblem(field, values.length) };
  const missing = field.required && values.length === 0 ? broken(MESSAGES.option) : undefined;
  return { value: values[0] ?? null, problem: unknown ?? missing };
}

/** Applies a field's type and rules to an entry that holds no others. */
export function readEntry(entry: Entry, options: readonly Option[]): Reading {
  const { field, text, held } = entry;
  const { type } = field;
  const needed = (message: string) => (field.required ? broken(message) : undefined);
  if (type === 'hidden') return { value: entry.kept };
  if (type === 'file') return held ? { value: held.file } : { value: null, problem: needed(MESSAGES.file) };
  if (type === 'select' || type === 'multiselect') return readChoices(entry, options);
  if (type === 'boolean') {
    if (text === '') return { value: false, problem: needed(MESSAGES.tick) };
    return text === 'true' ? { value: true } : { value: null, problem: broken(MESSAGES.option) };
  }
  const isText = type === 'text' || type === 'multiline';
  if (isText && !field.required ? text === '' : text.trim() === '') {
    return { value: field.keepEmpty ? '' : null, problem: needed(MESSAGES.required) };
  }
  if (isText) return { value: text, problem: textProblem(field, text) };
  if (!isTemporal(type)) return readNumber(field, text);
  const value = readScalar(type, text);
  if (value !== undefined) return { value, problem: rangeProblem(field, value) };
  return { value: null, problem: broken(MESSAGES[type as 'date' | 'time' | 'datetime']) };
}
