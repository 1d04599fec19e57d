import { type Html, html } from '../../../core/html.ts';
import { MAX_ITEMS } from '../definition/schema.ts';
import type { Entry } from '../entries/entry.ts';
import { MESSAGES, say } from '../messages.ts';
import {
  type Control,
  checkbox,
  choiceList,
  describedBy,
  fileInput,
  menu,
  removeButton,
  textInput,
} from './controls.ts';
import { actionButton, attributes, entryId, MARK, type Screen } from './screen.ts';

export function labelOf(entry: Entry): string {
  const label = say(entry.field.label);
  const { parent } = entry;
  if (parent?.field.type !== 'array') return label;
  return say(MESSAGES.item, { label, number: parent.children.indexOf(entry) + 1 });
}

function hintOf({ entry: { field }, id }: Control): Html | undefined {
  return field.hint ? html`<div class="form-text" id="${id}:hint">${say(field.hint)}</div>` : undefined;
}

/** Draws the fields of one page. */
export class FieldPainter {
  readonly #screen: Screen;
  readonly #focus: Entry | undefined;
  readonly #copies = new Map<Entry, number>();

  constructor(screen: Screen, focus: Entry | undefined) {
    this.#screen = screen;
    this.#focus = focus;
  }

  /** `areShown` is false in a section that is itself hidden. */
  row(entries: readonly Entry[], areShown: boolean): Html {
    const visible = entries.filter(({ field }) => field.type !== 'hidden');
    return html`<div class="row">${visible.map((entry) => this.#cell(entry, areShown))}</div>`;
  }

  #cell(entry: Entry, isParentShown: boolean): Html {
    const { assessment } = this.#screen;
    const isAdmitted = assessment.admits(entry);
    const isShown = isParentShown && isAdmitted;
    const control = this.#controlFor(entry, isShown);
    const { width = 12, type } = entry.field;
    const cell = {
      class: `col-12${width < 12 ? ` col-md-${width}` : ''}${type === 'group' ? '' : ' mb-3'} hz-field`,
      id: `${control.id}:field`,
      hidden: !isAdmitted,
      'data-hz-live': true,
      'data-hz-field': entry.name,
    };
    return html`\n<div${attributes(cell)}>${this.#content(control, isShown)}</div>`;
  }

  #controlFor(entry: Entry, isShown: boolean): Control {
    const { definition, assessment, errors } = this.#screen;
    const copy = (this.#copies.get(entry) ?? 0) + 1;
    this.#copies.set(entry, copy);
    const mark = copy > 1 ? MARK + copy : '';
    return {
      entry,
      id: entryId(definition, entry) + mark,
      name: entry.name + mark,
      label: labelOf(entry),
      options: assessment.optionsOf(entry.field),
      isInvalid: errors.has(entry),
      hasFocus: isShown && entry === this.#focus,
    };
  }

  #content(control: Control, isShown: boolean): Html {
    const { entry, id, label } = control;
    const { type, radios, required } = entry.field;
    const error = this.#screen.errors.get(entry);
    const text = error && say(error.text, error.values);
    const feedback = html`<div class="invalid-feedback d-block" id="${id}:error" aria-live="polite">${text}</div>`;
    const hint = hintOf(control);
    const labelClass = required ? 'form-label hz-required' : 'form-label';
    const fieldset = (className: string, body: Html, own = {}) => {
      const tag = attributes({ class: className, ...own, 'aria-describedby': describedBy(control) });
      return html`<fieldset${tag}><legend class="${labelClass} fs-6 float-none">${label}</legend>${body}</fieldset>`;
    };

    if (type === 'group' || type === 'array') {
      const inner = type === 'group' ? this.row(entry.children, isShown) : this.#items(control, isShown);
      return fieldset(`hz-${type}`, html`${hint}${feedback}${inner}`, { id, tabindex: -1 });
    }
    if (type === 'multiselect' || radios)
      return fieldset('hz-options', html`${choiceList(control)}${hint}${feedback}`);
    if (type === 'boolean') return html`${checkbox(control)}${hint}${feedback}`;
    const draw = type === 'select' ? menu : type === 'file' ? fileInput : textInput;
    return html`<label class="${labelClass}" for="${id}">${label}</label>${draw(control)}${hint}${feedback}`;
  }

  #items({ entry, label, hasFocus }: Control, isShown: boolean): Html {
    const { children, field } = entry;
    const items = children.map((item) => {
      const className = item.isContainer ? 'hz-item hz-item-group' : 'hz-item';
      return html`<div class="${className}">${this.row([item], isShown)}${removeButton(`remove:${item.name}`, labelOf(item))}</div>`;
    });
    const what = html`<span class="visually-hidden"> ${field.itemLabel ? say(field.itemLabel) : label}</span>`;
    const add = actionButton(`add:${entry.name}`, html`${say(MESSAGES.add)}${what}`, {
      class: 'btn btn-sm btn-outline-secondary hz-add',
      disabled: children.length >= (field.maxItems ?? MAX_ITEMS),
      autofocus: hasFocus,
    });
    return html`${items}${add}`;
  }
}
