import { HttpError } from '../../../core/http-error.ts';
import { type Definition, type Page, treeOf } from '../definition/model.ts';
import { MAX_ITEMS } from '../definition/schema.ts';
import { Assessment, type OptionLists } from '../entries/assessment.ts';
import type { Entry } from '../entries/entry.ts';
import { fill } from '../entries/fill.ts';
import type { Message } from '../messages.ts';
import type { Screen } from '../page/screen.ts';

export type Errors = ReadonlyMap<Entry, Message>;

type Details = Partial<Pick<Screen, 'errors' | 'notice' | 'focus'>>;

/** A form as it stands, and the screens that its buttons lead to. */
export class Filling {
  readonly definition: Definition;
  readonly root: Entry;
  readonly page: Page;
  assessment: Assessment;
  readonly #assess: () => Assessment;

  constructor(definition: Definition, root: Entry, pageIndex: number, params: object, lists: OptionLists) {
    this.definition = definition;
    this.root = root;
    this.page = definition.pages[pageIndex] ?? (definition.pages[0] as Page);
    this.#assess = () => new Assessment(root, params, lists);
    this.assessment = this.#assess();
  }

  /** Call it after the entries have changed. */
  reassess(): void {
    this.assessment = this.#assess();
  }

  get openPages(): Page[] {
    return this.definition.pages.filter((page) => this.assessment.isOpen(page));
  }

  /** What can be seen on any page. */
  get shown(): Entry[] {
    return [...new Set(this.openPages.flatMap((page) => this.assessment.entriesOn(page)))];
  }

  get nextPage(): Page | undefined {
    return this.openPages.find((page) => this.isAhead(page));
  }

  /** The first page at or after `page` that is open, else the last that is. */
  screen(details: Details = {}, page = this.page): Screen {
    const { definition, assessment, openPages } = this;
    const from = definition.pages.slice(definition.pages.indexOf(page));
    const open = from.find((later) => openPages.includes(later)) ?? openPages.at(-1) ?? page;
    return { definition, assessment, page: open, errors: new Map(), ...details };
  }

  errorsOf(entries: readonly Entry[]): Errors {
    const problems = entries.map((entry) => [entry, this.assessment.problemOf(entry)] as const);
    return new Map(problems.filter((pair): pair is [Entry, Message] => pair[1] !== undefined));
  }

  get pageErrors(): Errors {
    return this.errorsOf(this.assessment.entriesOn(this.page));
  }

  /** This page with its errors, or else the first that has some. */
  screenOf(errors: Errors): Screen | undefined {
    for (const page of [this.page, ...this.openPages]) {
      const here = new Set(this.assessment.entriesOn(page));
      const own = [...errors].filter(([entry]) => here.has(entry));
      if (own.length > 0) return this.screen({ errors: new Map(own) }, page);
    }
    return undefined;
  }

  /** The page that an action leads to, if it is one that changes pages. */
  destinationOf(action: string): Page | undefined {
    if (action === 'next') return this.nextPage ?? this.page;
    if (action === 'back')
      return this.openPages.findLast((page) => page !== this.page && !this.isAhead(page)) ?? this.page;
    return action.startsWith('page:')
      ? (this.definition.pages[Number(action.slice('page:'.length))] ?? this.page)
      : undefined;
  }

  /** Adds or removes an item, or drops a file. */
  edit(action: string): Screen {
    const [, verb, name] = /^(add|remove|clear):(.+)$/.exec(action) ?? [];
    const entry = name === undefined ? undefined : treeOf(this.root).find((other) => other.name === name);
    let focus = entry;
    if (verb === 'add' && entry?.field.type === 'array') focus = addTo(entry);
    else if (verb === 'clear' && entry?.field.type === 'file') entry.held = undefined;
    else if (verb === 'remove' && entry?.parent?.field.type === 'array') {
      focus = entry.parent;
      focus.children = focus.children.filter((item) => item !== entry);
    } else throw new HttpError(400, 'The form has no such button.');
    this.reassess();
    const inputs = verb === 'add' && focus ? treeOf(focus) : [];
    const first = inputs.find(
      (inner) => !inner.isContainer && inner.field.type !== 'hidden' && this.assessment.admits(inner),
    );
    return this.screen({ focus: first ?? focus });
  }

  isAhead(page: Page): boolean {
    const { pages } = this.definition;
    return pages.indexOf(page) > pages.indexOf(this.page);
  }
}

function addTo(array: Entry): Entry | undefined {
  if (array.children.length >= (array.field.maxItems ?? MAX_ITEMS)) return undefined;
  const item = array.addItem();
  fill(item, undefined);
  return item;
}
