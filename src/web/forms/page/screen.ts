import { type Html, html } from '../../../core/html.ts';
import type { Definition, Page } from '../definition/model.ts';
import type { Assessment } from '../entries/assessment.ts';
import type { Entry } from '../entries/entry.ts';
import type { Message } from '../messages.ts';

/** The names of the inputs that are hz's own. */
export const INPUTS = { state: '_hz_state', action: '_hz_action', unseen: '_hz_unseen' };

/** No field's name has it. It marks a field's second input on a page, as in `email~2`, and separates names. */
export const MARK = '~';

export interface Notice {
  readonly kind: 'success' | 'info' | 'danger';
  readonly text: string;
}

/** All that is needed to draw a form at one moment. */
export interface Screen {
  readonly definition: Definition;
  readonly assessment: Assessment;
  readonly page: Page;
  readonly errors: ReadonlyMap<Entry, Message>;
  readonly notice?: Notice | undefined;
  /** Where the keyboard goes, unless there is an error or a notice. */
  readonly focus?: Entry | 'page' | undefined;
}

/** An element's attributes. False and undefined leave one out. */
export function attributes(values: Record<string, string | number | boolean | undefined>): Html[] {
  return Object.entries(values).flatMap(([name, value]) => {
    if (value === undefined || value === false) return [];
    return value === true ? html` ${name}` : html` ${name}="${value}"`;
  });
}

export function formId({ name }: Definition): string {
  return `hz-${name.replace(/[^\p{L}\p{N}_-]/gu, '-')}`;
}

export function entryId(definition: Definition, entry: Entry): string {
  return [formId(definition), ...entry.path].join('.').replaceAll(' ', '+');
}

export function actionButton(action: string, content: unknown, more: Parameters<typeof attributes>[0]): Html {
  return html`<button${attributes({ type: 'submit', name: INPUTS.action, value: action, ...more })}>${content}</button>`;
}
