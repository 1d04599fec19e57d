import { ExpressionError } from '../../../core/expression/tree.ts';
import { toBoolean } from '../../../core/expression/values.ts';
import { ensure } from '../../../core/values.ts';
import { PARAMS } from '../definition/conditions.ts';
import {
  type Condition,
  type Field,
  isUnconditional,
  lineOf,
  type Option,
  type Page,
  type Section,
  sectionsOf,
  treeOf,
} from '../definition/model.ts';
import type { Message } from '../messages.ts';
import type { Entry } from './entry.ts';
import { countProblem, type Reading, readEntry } from './rules.ts';

/** The lists of options that the controller gave, by name. */
export type OptionLists = ReadonlyMap<string, readonly Option[]>;

/** What is shown, what is wrong and what would be saved. It remembers its answers, so make another after a change. */
export class Assessment {
  readonly root: Entry;
  readonly #params: object;
  readonly #lists: OptionLists;
  readonly #verdicts = new Map<Entry | Section | Page, boolean>();
  readonly #readings = new Map<Entry, Reading>();
  readonly #variables = new Map<Entry, unknown>();

  constructor(root: Entry, params: object, lists: OptionLists) {
    this.root = root;
    this.#params = params;
    this.#lists = lists;
  }

  optionsOf({ options = [] }: Field): readonly Option[] {
    return typeof options === 'string' ? (this.#lists.get(options) ?? []) : options;
  }

  /** Whether a page's or section's own condition holds. */
  allows(part: Section | Page): boolean {
    return this.#holds(part, part.show, this.root);
  }

  /** Whether the conditions of an entry, and of those that hold it, do. */
  admits(entry: Entry): boolean {
    return lineOf(entry).every((link) => this.#holds(link, link.field.show, link.parent ?? link));
  }

  /** Whether an entry counts. A `hidden` field does, wherever its group does. */
  isShown(entry: Entry): boolean {
    const { field, children } = entry;
    if (!this.admits(entry)) return false;
    const sections = sectionsOf(field);
    if (field.type === 'hidden' || sections.some(isUnconditional)) return true;
    if (sections.some((section) => this.allows(section.page) && this.allows(section))) return true;
    return (
      field.type === 'group' && children.some((child) => child.field.type !== 'hidden' && this.isShown(child))
    );
  }

  /** The entries that can be seen on a page, in their order. */
  entriesOn(page: Page): Entry[] {
    const sections = this.allows(page) ? page.sections.filter((section) => this.allows(section)) : [];
    const named = sections.flatMap(({ fields }) => fields.map((field) => this.root.entryOf(field)));
    return [...new Set(named.flatMap(treeOf))].filter(
      (entry) => entry.field.type !== 'hidden' && this.admits(entry),
    );
  }

  /** A page is passed over if it is left with none of its fields. */
  isOpen(page: Page): boolean {
    const isOnlyText = page.sections.every(({ fields }) => fields.length === 0);
    return isOnlyText ? this.allows(page) : this.entriesOn(page).length > 0;
  }

  problemOf(entry: Entry): Message | undefined {
    const { field } = entry;
    if (field.type === 'group') return undefined;
    const problem = entry.isContainer
      ? countProblem(field, this.itemsOf(entry).length)
      : this.#read(entry).problem;
    return problem && field.message ? { ...problem, text: field.message } : problem;
  }

  /** The values of all that is shown. */
  data(entry = this.root): unknown {
    if (entry.field.type === 'array') return this.itemsOf(entry).map((item) => this.data(item));
    if (entry.field.type !== 'group') return this.#read(entry).value;
    const shown = entry.children.filter((child) => this.isShown(child));
    return Object.fromEntries(shown.map((child) => [child.field.key, this.data(child)]));
  }

  /** An input that was added and left empty is no item. */
  itemsOf({ children }: Entry): Entry[] {
    return children.filter(
      (item) => item.isContainer || this.#read(item).value !== null || this.#read(item).problem,
    );
  }

  #read(entry: Entry): Reading {
    return ensure(this.#readings, entry, () => readEntry(entry, this.optionsOf(entry.field)));
  }

  #holds(owner: Entry | Section | Page, condition: Condition | undefined, scope: Entry): boolean {
    if (!condition) return true;
    const known = this.#verdicts.get(owner);
    if (known !== undefined) return known;
    // A condition that reads the whole list or group around it comes back here.
    this.#verdicts.set(owner, true);
    const variables = condition.paths.map(([name = '']) => {
      const entry = lineOf(scope)
        .map((group) => group.member(name))
        .find(Boolean);
      return [name, !entry && name === PARAMS ? this.#params : entry && this.#variableOf(entry)];
    });
    try {
      this.#verdicts.set(owner, toBoolean(condition.run(Object.fromEntries(variables))));
    } catch (error) {
      // What was typed can make it fail, as by a division by zero. To show the field then loses nothing.
      if (!(error instanceof ExpressionError)) throw error;
    }
    return this.#verdicts.get(owner) ?? true;
  }

  /** A group's members are worked out only when they are read, so that one may depend on another. */
  #variableOf(entry: Entry): unknown {
    return ensure(this.#variables, entry, () => {
      if (entry.field.type === 'group') {
        const getters = entry.children.map((child) => [
          child.field.key,
          { enumerable: true, get: () => this.#variableOf(child) },
        ]);
        return Object.defineProperties({}, Object.fromEntries(getters));
      }
      if (!this.isShown(entry)) return null;
      return entry.isContainer
        ? this.itemsOf(entry).map((item) => this.#variableOf(item))
        : this.#read(entry).value;
    });
  }
}
