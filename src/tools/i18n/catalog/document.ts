import { HzError } from '../../../core/errors.ts';
import { positionAt } from '../../../core/text.ts';
import type { TextFile } from '../text-file.ts';

interface Span {
  readonly start: number;
  readonly end: number;
}

export interface Text extends Span {
  readonly kind: 'text';
  readonly value: string;
}

/** The members of a list are named by their index, so none can be taken out. */
export interface Group extends Span {
  readonly kind: 'map' | 'list';
  readonly members: readonly Member[];
}

export interface Member {
  readonly name: string;
  readonly start: number;
  readonly value: Text | Group;
}

/** Texts by key. `undefined` removes a key. */
export type Changes = ReadonlyMap<string, string | undefined>;

/** A new text, with its key below some file or group. */
export type Addition = readonly [key: string, text: string];

export interface FileChanges {
  readonly changes: Changes;
  readonly additions: readonly Addition[];
  /** New keys by old ones, for those that stay in their place. */
  readonly renames: ReadonlyMap<string, string>;
}

interface Readable {
  readonly extension: string;
  /** The text of a catalog with nothing in it. */
  readonly empty: string;
  readonly indent: string;
  parse(text: string, name: string): Group;
}

/** Groups are written in brackets, with commas between their members. */
export interface BracketSyntax extends Readable {
  readonly brackets: readonly [string, string];
  /** What stands between a name and its value. */
  readonly arrow: string;
  quote(text: string): string;
}

interface LineSyntax extends Readable {
  /** The file's new text. `prefix` stands before each of its keys, but not before those of the additions. */
  edit(file: TextFile, prefix: string, changes: FileChanges): string;
}

/** One way to write a catalog down. */
export type Syntax = BracketSyntax | LineSyntax;

export function badCatalog(name: string, text: string, offset: number, problem: string): HzError {
  const { line, column } = positionAt(text, offset);
  return new HzError('bad_catalog', `${name}:${line}:${column}: ${problem}.`);
}

/** Visits each text with its dotted key, in the order of the file. */
export function visitTexts(group: Group, prefix: string, visit: (key: string, text: Text) => void): void {
  for (const { name, value } of group.members) {
    if (value.kind === 'text') visit(prefix + name, value);
    else visitTexts(value, `${prefix}${name}.`, visit);
  }
}
