import { type Html, html } from '../../../core/html.ts';
import type { Field } from './fields.ts';
import { isDate, parseInstant } from './times.ts';

interface Input {
  name: string;
  label: string;
  field: Field;
  text: string;
  problem: string | undefined;
}

/** A value, as JSON has it, in the spelling of its form control. */
export function formText(value: unknown, { type }: Field): string {
  if (value === null || value === undefined) return '';
  if (type === 'json' || type === 'array') return JSON.stringify(value);
  if (type === 'datetime') return String(value).replace(/(\.\d+)?Z$/, '');
  return String(value);
}

/** A browser empties a control whose value is not of its type, and saving would then erase that value. */
function inputType({ field: { type }, text }: Input): string {
  if (type === 'date' && (text === '' || isDate(text))) return 'date';
  if (type === 'datetime' && (text === '' || (/T[\d:]+$/.test(text) && parseInstant(text))))
    return 'datetime-local';
  if (type === 'time' && /^(([01]\d|2[0-3]):\d\d(:\d\d)?)?$/.test(text)) return 'time';
  return 'text';
}

function choicesOf({ field, text }: Input): [value: string, label: string][] | undefined {
  const choices: [string, string][] | undefined =
    field.type === 'boolean'
      ? [
          ['true', 'Yes'],
          ['false', 'No'],
        ]
      : field.values?.map((value) => [value, value]);
  if (!choices) return undefined;
  const isListed = text === '' || choices.some(([value]) => value === text);
  return isListed ? [['', ''], ...choices] : [['', ''], [text, text], ...choices];
}

function control(input: Input): Html {
  const { name, field, text, problem } = input;
  const common = html`name="${name}"${field.required && html` required`}${problem && html` aria-invalid="true"`}`;
  const options = choicesOf(input)?.map(
    ([value, label]) => html`<option value="${value}"${value === text && html` selected`}>${label}</option>`,
  );
  if (options) return html`<select ${common}>${options}</select>`;
  // Browsers drop the first line break of a text area, and all of an input's.
  if (field.multiline || field.type === 'json' || /[\r\n]/.test(text)) {
    return html`<textarea ${common} rows="5" cols="60">\n${text}</textarea>`;
  }
  const type = inputType(input);
  return html`<input ${common} type="${type}"${type.includes('time') && html` step="1"`} value="${text}">`;
}

export function input(given: Input): Html {
  const { label, field, problem } = given;
  const note = field.type === 'datetime' && ' (UTC)';
  const complaint = problem && html`<br><strong>${label} ${problem}.</strong>`;
  return html`<p><label>${label}${note}<br>${control(given)}${complaint}</label></p>\n`;
}
