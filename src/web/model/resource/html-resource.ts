import { type Html, html } from '../../../core/html.ts';
import type { HttpError } from '../../../core/http-error.ts';
import { normalizeNewlines } from '../../../core/text.ts';
import { isRecord } from '../../../core/values.ts';
import { type Field, refuse } from './fields.ts';
import { formText, input } from './inputs.ts';
import type { Destination } from './read-value.ts';
import { type Item, Resource } from './resource.ts';
import { parseInstant } from './times.ts';

export interface InputOptions {
  /** The record that is edited, as `find` gives it. */
  item?: object | undefined;
  /** The body of a refused request, to be shown again. */
  sent?: unknown;
  /** What it was refused with. */
  error?: HttpError | undefined;
}

const isStructured = ({ type }: Field) => type === 'json' || type === 'array';
const own = (from: unknown, name: string) =>
  isRecord(from) && Object.hasOwn(from, name) ? from[name] : undefined;

function labelOf(name: string, { label }: Field): string {
  const words = name
    .replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2')
    .replaceAll('_', ' ')
    .trim()
    .toLowerCase();
  return label ?? words.replace(/^./u, (first) => first.toUpperCase());
}

/** A resource whose clients are browsers: it draws the fields, and reads what forms send. */
export class HtmlResource<Model extends object, Name extends keyof Model & string> extends Resource<
  Model,
  Name
> {
  /** A field's value as text. */
  text(item: Item<Name>, name: Name): string {
    const field = this.fields.find(([other]) => other === name)?.[1] ?? { type: 'text' };
    const value = item[name];
    if (field.type === 'boolean' && typeof value === 'boolean') return value ? 'Yes' : 'No';
    return field.type === 'datetime' ? String(value ?? '') : formText(value, field);
  }

  /** All fields with their labels, as a description list. */
  details(item: Item<Name>): Html {
    const entries = this.fields.map(
      ([name, field]) => html`<dt>${labelOf(name, field)}</dt><dd>${this.text(item, name as Name)}</dd>\n`,
    );
    return html`<dl>\n${entries}</dl>`;
  }

  /** A labelled control for each field that can be set, with what was wrong. */
  inputs({ item, sent, error }: InputOptions = {}): Html {
    const writable = this.fields.filter(([, { readOnly, fixed }]) => !readOnly && !(fixed && item));
    const problemOf = (name: string) => own(error?.details, name) as string | undefined;
    const controls = writable.map(([name, field]) => {
      const typed = own(sent, name);
      const text = typeof typed === 'string' ? typed : formText(own(item, name), field);
      return input({ name, field, text, label: labelOf(name, field), problem: problemOf(name) });
    });
    const isExplained = writable.some(([name]) => problemOf(name));
    const summary =
      error && html`<p role="alert">${isExplained ? 'Nothing was saved. See below.' : error.message}</p>\n`;
    return html`${summary}${controls}`;
  }

  /** A form sends every field, changed or not, and browsers respell line breaks and times. */
  protected override isUnchanged(sent: unknown, shown: unknown, field: Field): boolean {
    if (typeof sent !== 'string') return super.isUnchanged(sent, shown, field);
    const text = formText(shown, field);
    const instant = field.type === 'datetime' && parseInstant(sent);
    if (instant) return instant.getTime() === parseInstant(text)?.getTime();
    return normalizeNewlines(sent) === normalizeNewlines(text);
  }

  protected override meaningOf(sent: unknown, { field }: Destination): unknown {
    if (typeof sent !== 'string') return sent;
    if (sent === '') return null;
    if (!isStructured(field)) return field.type === 'text' ? normalizeNewlines(sent) : sent;
    try {
      return JSON.parse(sent);
    } catch {
      return refuse('must be JSON');
    }
  }
}
