import { HzError } from '../../../core/errors.ts';
import { positionAt } from '../../../core/text.ts';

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

/** One way to write a catalog down. */
export interface Syntax {
  readonly extension: string;
  /** The text of a catalog with nothing in it. */
  readonly empty: string;
  readonly indent: string;
  readonly brackets: readonly [string, string];
  /** What stands between a name and its value. */
  readonly arrow: string;
  quote(text: string): string;
  parse(text: string, name: string): Group;
}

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
