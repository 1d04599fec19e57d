import { type Html, html } from '../../../core/html.ts';
import type { Field, Option } from '../definition/model.ts';
import { isNumeric, isTemporal, readScalar } from '../definition/scalars.ts';
import type { Entry } from '../entries/entry.ts';
import { MESSAGES, say, sizeText } from '../messages.ts';
import { actionButton, attributes } from './screen.ts';

/** One appearance of an entry on the page. */
export interface Control {
  readonly entry: Entry;
  readonly id: string;
  readonly name: string;
  readonly label: string;
  readonly options: readonly Option[];
  readonly isInvalid: boolean;
  readonly hasFocus: boolean;
}

export function describedBy({ entry, id }: Control): string {
  return entry.field.hint ? `${id}:hint ${id}:error` : `${id}:error`;
}

function shared(control: Control, className: string) {
  const { entry, id, name, isInvalid, hasFocus } = control;
  return {
    id,
    name,
    class: isInvalid ? `${className} is-invalid` : className,
    required: entry.field.required,
    autocomplete: entry.field.autocomplete,
    autofocus: hasFocus,
    'aria-invalid': isInvalid && 'true',
    'aria-describedby': describedBy(control),
  };
}

/** A browser blanks a date that it cannot read, and sends nothing for a mistyped number. Text keeps both. */
function inputType({ field, text }: Entry): string {
  const { type, format = 'text' } = field;
  if (!isTemporal(type)) return format;
  const fits = text === '' || (readScalar(type, text) !== undefined && !/\.\d{4}|^\s|\s$/.test(text));
  if (!fits) return 'text';
  return type === 'datetime' ? 'datetime-local' : type;
}

/** Phones' number pads have no minus sign. */
function inputMode({ type, min }: Field): string | undefined {
  if (!isNumeric(type) || !(Number(min) >= 0)) return undefined;
  return type === 'integer' ? 'numeric' : 'decimal';
}

export function textInput(control: Control): Html {
  const { field, text } = control.entry;
  const common = {
    ...shared(control, 'form-control'),
    placeholder: field.placeholder && say(field.placeholder),
  };
  // An input would drop the line breaks of a loaded text. The parser drops the first one in a textarea.
  if (field.type === 'multiline' || text.includes('\n')) {
    return html`<textarea${attributes({ ...common, rows: field.rows ?? 4 })}>\n${text}</textarea>`;
  }
  const type = inputType(control.entry);
  const range = isTemporal(field.type) && { min: field.min, max: field.max };
  return html`<input${attributes({ type, ...common, ...range, inputmode: inputMode(field), value: text })}>`;
}

/** A loaded value that is no option is shown too, so that it is not replaced unnoticed. */
function choicesOf({ entry, options }: Control) {
  const chosen = new Set(entry.texts);
  const labels = new Map(options.map(({ value, label }) => [String(value), say(label)]));
  for (const text of chosen) if (!labels.has(text)) labels.set(text, text);
  return [...labels].map(([value, label]) => ({ value, label, isChosen: chosen.has(value) }));
}

export function menu(control: Control): Html {
  const { placeholder } = control.entry.field;
  const options = choicesOf(control).map(
    ({ value, label, isChosen }) =>
      html`<option${attributes({ value, selected: isChosen })}>${label}</option>`,
  );
  const blank = html`<option value="">${placeholder && say(placeholder)}</option>`;
  return html`<select${attributes(shared(control, 'form-select'))}>${blank}${options}</select>`;
}

/** A browser sends nothing for an unticked box, which would look like a field of another page. */
function presence({ name }: Control): Html {
  return html`<input type="hidden" name="${name}" value="">`;
}

function check(input: Parameters<typeof attributes>[0], label: string, labelClass = ''): Html {
  const caption = html`<label class="form-check-label${labelClass}" for="${input.id}">${label}</label>`;
  return html`<div class="form-check"><input${attributes(input)}>${caption}</div>`;
}

export function checkbox(control: Control): Html {
  const { field, text } = control.entry;
  const input = {
    type: 'checkbox',
    ...shared(control, 'form-check-input'),
    value: 'true',
    checked: text === 'true',
  };
  return html`${presence(control)}${check(input, control.label, field.required ? ' hz-required' : '')}`;
}

export function choiceList(control: Control): Html {
  const { field, texts } = control.entry;
  const isSingle = field.type === 'select';
  const choices = choicesOf(control);
  // A radio button cannot be unticked.
  if (isSingle && !field.required)
    choices.push({ value: '', label: say(MESSAGES.none), isChosen: texts.length === 0 });
  const boxes = choices.map(({ value, label, isChosen }, index) => {
    const input = {
      type: isSingle ? 'radio' : 'checkbox',
      ...shared(control, 'form-check-input'),
      id: index === 0 ? control.id : `${control.id}:${index}`,
      required: isSingle && field.required,
      autofocus: control.hasFocus && index === 0,
      'aria-describedby': undefined,
      value,
      checked: isChosen,
    };
    return check(input, label);
  });
  return html`${presence(control)}<div class="hz-choices">${boxes}</div>`;
}

export function removeButton(action: string, what: string): Html {
  const content = html`${say(MESSAGES.remove)}<span class="visually-hidden"> ${what}</span>`;
  return actionButton(action, content, { class: 'btn btn-sm btn-link hz-remove' });
}

export function fileInput(control: Control): Html {
  const { field, held, name } = control.entry;
  const own = { accept: field.accept?.join(','), required: field.required && !held };
  const input = html`<input${attributes({ type: 'file', ...shared(control, 'form-control'), ...own })}>`;
  if (!held) return input;
  const { file } = held;
  const size = file.size > 0 && html` <small>${sizeText(file.size)}</small>`;
  const remove = control.entry.parent?.field.type !== 'array' && removeButton(`clear:${name}`, file.name);
  return html`<div class="hz-file"><span><bdi>${file.name}</bdi>${size}</span>${remove}</div>${input}`;
}
