import { type Html, html } from '../../../core/html.ts';
import { lineOf, type Page, type Section, treeOf } from '../definition/model.ts';
import type { Entry } from '../entries/entry.ts';
import { MESSAGES, say } from '../messages.ts';
import { FieldPainter, labelOf } from './fields.ts';
import { actionButton, attributes, entryId, formId, INPUTS, MARK, type Screen } from './screen.ts';

/** How a drawn form reaches the server again. */
export interface Wiring {
  readonly action: string;
  readonly state: string;
  /** Whether hz's script asked for it. */
  readonly isScripted: boolean;
}

function titleOf({ definition }: Screen, page: Page): string {
  return page.label ? say(page.label) : say(MESSAGES.page, { number: definition.pages.indexOf(page) + 1 });
}

function steps(screen: Screen): Html | false {
  const { definition, assessment } = screen;
  const items = definition.pages.map((page, index) => {
    const isCurrent = page === screen.page;
    const button = actionButton(`page:${index}`, titleOf(screen, page), {
      class: isCurrent ? 'nav-link active' : 'nav-link',
      'aria-current': isCurrent && 'step',
    });
    const live = {
      id: `${formId(definition)}:step-${index}`,
      hidden: !assessment.isOpen(page),
      'data-hz-live': true,
    };
    return html`<li class="nav-item"${attributes(live)}>${button}</li>`;
  });
  return (
    items.length > 1 &&
    html`<nav aria-label="${say(MESSAGES.steps)}"><ol class="nav nav-pills mb-4">${items}</ol></nav>`
  );
}

function noticeOf({ notice }: Screen): Html | undefined {
  if (!notice) return undefined;
  const role = notice.kind === 'danger' ? 'alert' : 'status';
  return html`<div class="alert alert-${notice.kind} hz-notice" role="${role}" tabindex="-1" autofocus>${say(notice.text)}</div>`;
}

/** A field of a group is named with the group, as several may have the same label. */
function fullLabel(entry: Entry): string {
  const named = lineOf(entry).filter(
    (link) => link === entry || (link.parent && link.field.type === 'group'),
  );
  return named.reverse().map(labelOf).join(', ');
}

function summaryOf({ definition, errors }: Screen): Html | false {
  const items = [...errors].map(([entry, { text, values }]) => {
    const id = entryId(definition, entry);
    return html`<li data-hz-about="${id}"><a class="alert-link" href="#${id}">${fullLabel(entry)}</a>: ${say(text, values)}</li>`;
  });
  const content = html`${say(MESSAGES.problems)}<ul class="mb-0">${items}</ul>`;
  return (
    items.length > 0 &&
    html`<div class="alert alert-danger hz-summary" role="alert" tabindex="-1" autofocus>${content}</div>`
  );
}

function sectionOf(screen: Screen, painter: FieldPainter, section: Section, index: number): Html {
  const { definition, assessment } = screen;
  const isShown = assessment.allows(section);
  const entries = section.fields.map((field) => assessment.root.entryOf(field));
  const live = { id: `${formId(definition)}:section-${index}`, hidden: !isShown, 'data-hz-live': true };
  const heading = section.label && html`<h3 class="h5">${say(section.label)}</h3>`;
  const hint = section.hint && html`<p class="form-text">${say(section.hint)}</p>`;
  return html`\n<section class="hz-section"${attributes(live)}>${heading}${hint}${painter.row(entries, isShown)}</section>`;
}

function hasConditions({ sections }: Page): boolean {
  const fields = sections.flatMap((section) => section.fields);
  return [...sections, ...fields.flatMap(treeOf), ...fields.flatMap(lineOf)].some(({ show }) => show);
}

/** The names of what conditions hide on this page. If one turns up, the user has yet to see it. */
function unseenOn({ assessment, page }: Screen): string[] {
  const shown = new Set(assessment.entriesOn(page));
  const all = page.sections.flatMap(({ fields }) =>
    fields.flatMap((field) => treeOf(assessment.root.entryOf(field))),
  );
  return all.filter((entry) => !shown.has(entry)).map(({ name }) => name);
}

export function formElement(screen: Screen, { action, state, isScripted }: Wiring): Html {
  const { definition, page, errors, notice } = screen;
  const focus = errors.size > 0 || notice ? undefined : screen.focus;
  const painter = new FieldPainter(screen, focus === 'page' ? undefined : focus);
  const hasTitle = page.label !== undefined || definition.pages.length > 1;
  const title = html`<h2 class="h4 mb-3"${attributes({ tabindex: -1, autofocus: focus === 'page' })}>${titleOf(screen, page)}</h2>`;
  const update = actionButton('update', say(MESSAGES.update), {
    class: 'btn btn-sm btn-outline-secondary mb-3 hz-update',
  });
  const form = {
    id: formId(definition),
    method: 'post',
    action,
    enctype: 'multipart/form-data',
    'accept-charset': 'utf-8',
    novalidate: true,
    'data-hz-conditional': hasConditions(page) || definition.pages.some(({ show }) => show),
    'data-hz-failure': JSON.stringify({
      403: say(MESSAGES.forged),
      413: say(MESSAGES.tooLarge),
      other: say(MESSAGES.failed),
    }),
  };
  // Enter presses a form's first button, which must not be a step or Remove.
  const enter = actionButton('enter', '', {
    class: 'visually-hidden',
    tabindex: -1,
    'aria-hidden': 'true',
  });
  return html`<form${attributes(form)}>
<input type="hidden" name="${INPUTS.state}" value="${state}">
<input type="hidden" name="${INPUTS.unseen}" value="${unseenOn(screen).join(MARK)}">
${enter}${steps(screen)}${noticeOf(screen)}${summaryOf(screen)}${hasTitle && title}
${page.sections.map((section, index) => sectionOf(screen, painter, section, index))}
${!isScripted && hasConditions(page) && html`<noscript>${update}</noscript>`}
</form>`;
}

/** Back and Next. They stand outside the form element, so that a save button can stay beside them as pages change. */
export function pager({ definition, assessment, page }: Screen): Html {
  const { pages } = definition;
  const id = formId(definition);
  const button = (action: 'back' | 'next', others: readonly Page[]) =>
    pages.length > 1 &&
    actionButton(action, say(MESSAGES[action]), {
      form: id,
      id: `${id}:${action}`,
      class: 'btn btn-outline-secondary',
      hidden: !others.some((other) => assessment.isOpen(other)),
      'data-hz-live': true,
    });
  const index = pages.indexOf(page);
  return html`${button('back', pages.slice(0, index))}${button('next', pages.slice(index + 1))}`;
}
