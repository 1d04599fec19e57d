import type { FieldSpec } from './schema.ts';

export type OptionValue = string | number | boolean;

export interface Option {
  readonly value: OptionValue;
  readonly label: string;
}

export interface Condition {
  readonly run: (variables: object) => unknown;
  /** Each variable, with the keys that are read from it: `address.city` is `['address', 'city']`. */
  readonly paths: readonly (readonly string[])[];
}

export interface Field extends Omit<FieldSpec, 'show' | 'pattern' | 'options' | 'fields' | 'items'> {
  /** Empty for the form itself, and for the item of an array. */
  readonly key: string;
  readonly label: string;
  readonly parent: Field | undefined;
  /** A group's fields, or an array's one item. */
  readonly children: Field[];
  readonly show: Condition | undefined;
  readonly pattern: RegExp | undefined;
  /** The options, or the name of a list that the controller gives. */
  readonly options: readonly Option[] | string | undefined;
  /** The sections that name this very field. */
  readonly sections: Section[];
}

export interface Section {
  readonly page: Page;
  readonly label: string | undefined;
  readonly hint: string | undefined;
  readonly show: Condition | undefined;
  readonly fields: Field[];
}

export interface Page {
  readonly label: string | undefined;
  readonly show: Condition | undefined;
  readonly sections: Section[];
}

export interface Definition {
  /** The file's name below the forms folder, without `.json`. */
  readonly name: string;
  readonly title: string;
  readonly description: string | undefined;
  /** A group of all the fields. */
  readonly root: Field;
  readonly pages: readonly Page[];
  /** Changes whenever the form or one of its includes does. */
  readonly fingerprint: string;
}

/** A field, then each that holds it. */
export function lineOf<Node extends { readonly parent: Node | undefined }>(node: Node): Node[] {
  return node.parent ? [node, ...lineOf(node.parent)] : [node];
}

/** A field, and all within it. */
export function treeOf<Node extends { readonly children: Node[] }>(node: Node): Node[] {
  return [node, ...node.children.flatMap(treeOf)];
}

export function memberOf(group: Field, key: string): Field | undefined {
  return group.type === 'group' ? group.children.find((child) => child.key === key) : undefined;
}

/** The sections that show a field whole, by its own name or by that of a group. */
export function sectionsOf(field: Field): Section[] {
  return lineOf(field).flatMap(({ sections }) => sections);
}

export function isUnconditional({ show, page }: Section): boolean {
  return !show && !page.show;
}

export function dottedName(field: Field): string {
  return lineOf(field)
    .flatMap(({ key }) => key || [])
    .reverse()
    .join('.');
}

/** `first_name` and `firstName` are "First name". */
export function labelFor(key: string): string {
  const words = key.replace(/(?<=\p{Ll})\p{Lu}(?!\p{Lu})/gu, (letter) => ` ${letter.toLowerCase()}`);
  const spaced = words.replace(/[_-]+/g, ' ').trim() || key;
  return spaced.replace(/^./u, (letter) => letter.toUpperCase());
}
