import { HzError } from '../../../core/errors.ts';
import { normalizeNewlines } from '../../../core/text.ts';
import type { Field } from '../definition/model.ts';
import type { Entry, FormFile } from './entry.ts';

const TRUE = /^(true|t|yes|y|on|1)$/i;
const FALSE = /^(false|f|no|n|off|0|)$/i;
const DAY = 86_400_000;

function misfit(entry: Entry, expected: string): HzError {
  return new HzError('bad_form_data', `The value for ${entry.name || 'the form'} must be ${expected}.`);
}

/** SQLite, and text columns anywhere, hold lists and objects as JSON. */
function decoded(value: unknown): unknown {
  if (typeof value !== 'string' || !/^\s*([[{]|null$)/.test(value)) return value;
  try {
    return JSON.parse(value);
  } catch {
    return value;
  }
}

/** A record or a model, as opposed to a Map, a Response or a promise, which would pass for an empty one. */
function isObject(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === '[object Object]';
}

/** Drivers give a day as its midnight, some in UTC and some in the process's zone. */
function dateText({ type }: Field, date: Date): string {
  if (type !== 'date' && type !== 'datetime' && type !== 'time') return date.toISOString();
  const isUtcDay = type === 'date' && date.getTime() % DAY === 0;
  const wall = new Date(date);
  if (!isUtcDay) {
    wall.setUTCFullYear(date.getFullYear(), date.getMonth(), date.getDate());
    wall.setUTCHours(date.getHours(), date.getMinutes(), date.getSeconds());
  }
  const text = wall.toISOString().replace(/(\.000)?Z$/, '');
  return { date: text.slice(0, 10), time: text.slice(11), datetime: text }[type];
}

function textOf(entry: Entry, value: unknown): string {
  const { field } = entry;
  if (value instanceof Date && !Number.isNaN(value.getTime())) return dateText(field, value);
  if (typeof value === 'object' || typeof value === 'function')
    throw misfit(entry, 'text, a number or a date');
  const text = normalizeNewlines(String(value));
  const isYesOrNo =
    typeof field.options === 'object' && field.options.every((option) => typeof option.value === 'boolean');
  if (field.type !== 'boolean' && !isYesOrNo) return text;
  if (!TRUE.test(text) && !FALSE.test(text)) throw misfit(entry, 'true or false');
  if (TRUE.test(text)) return 'true';
  return isYesOrNo && text !== '' ? 'false' : '';
}

function fileOf(entry: Entry, value: unknown): FormFile {
  const file = typeof value === 'string' ? { path: value } : value;
  if (!isObject(file) || typeof file.path !== 'string') throw misfit(entry, 'a saved file, or its path');
  return { name: file.path.replace(/.*[\\/]/, ''), type: '', size: 0, ...file, path: file.path };
}

function listOf(entry: Entry, value: unknown): unknown[] {
  const list = value === '' ? [] : (decoded(value) ?? []);
  if (!Array.isArray(list)) throw misfit(entry, 'a list');
  return list;
}

function fillGroup(entry: Entry, value: unknown): void {
  const members = value === '' ? {} : (decoded(value) ?? {});
  if (!isObject(members)) throw misfit(entry, 'an object');
  for (const child of entry.children) {
    const { key } = child.field;
    // A model's getters count, but not what every object has.
    const isGiven = Object.hasOwn(members, key) || !(key in Object.prototype);
    fill(child, isGiven ? members[key] : undefined);
  }
}

/** Puts loaded data into an entry. Where there is none, as opposed to null, it gets its default. */
export function fill(entry: Entry, loaded: unknown): void {
  const { field } = entry;
  const value = loaded === undefined ? field.default : loaded;
  if (field.type === 'group') fillGroup(entry, value);
  else if (field.type === 'array') {
    for (const [origin, item] of listOf(entry, value).entries())
      fill(Object.assign(entry.addItem(), { origin }), item);
    if (entry.children.length === 0 && (field.required || field.minItems)) fill(entry.addItem(), undefined);
  } else if (field.type === 'file') {
    const file = decoded(value);
    entry.held = file ? { file: fileOf(entry, file) } : undefined;
  } else if (field.type === 'hidden') {
    entry.kept = typeof value === 'bigint' ? String(value) : (value ?? null);
  } else {
    const values = field.type === 'multiselect' ? listOf(entry, value) : [value];
    entry.texts = values.map((item) => textOf(entry, item ?? '')).filter((text) => text !== '');
  }
}
