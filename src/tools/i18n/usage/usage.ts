import type { Role } from '../settings.ts';

export interface Location {
  /** Below the project's root, with `/` on every system. */
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

/** What an expression can come to: a whole text, or the start of one that is known only when the code runs. */
export interface Value {
  readonly text: string;
  readonly isWhole: boolean;
  /** Where the text's first characters are written. */
  readonly origin?: { readonly path: string; readonly offset: number } | undefined;
}

/** The values that a call has for placeholders. */
export interface Supplied {
  positions: number;
  /** Missing if they cannot be told. */
  names: string[] | undefined;
}

/** Where another library looks a key up, as `useTranslation('cart', { keyPrefix: 'total' })` says. */
export interface Within {
  /** In the order that they are tried. Empty for the default one. */
  readonly namespaces: readonly string[];
  /** Missing if it cannot be told. */
  readonly keyPrefix: string | undefined;
  /** False if something that cannot be read may name another namespace. */
  readonly isCertain: boolean;
  /** The hook has arguments. An option of the call alone proves little, as `ns` may be a placeholder. */
  readonly isByHook: boolean;
}

/** What a project shows of other libraries: one has namespaces, it is i18next, one namespace stands in for others. */
export type Sign = 'namespaces' | 'i18next' | 'fallbackNS';

/** One key, or start of a key, that one call can ask for. */
export interface Usage extends Value {
  readonly role: Role;
  readonly location: Location;
  /** The call may be to something else. Its key is not added, but neither is it removed. */
  readonly isDoubtful: boolean;
  /** An `hz-i18n-keep` comment stands at the call. */
  readonly isDeclared: boolean;
  readonly supplied: Supplied | undefined;
  /** The expression for the key, if it can come to nothing else. */
  readonly argument: Span | undefined;
  /** The call is known to be to hz, which takes each key whole. */
  readonly isOwn: boolean;
  readonly within: Within | undefined;
}

export interface Span {
  readonly start: number;
  readonly end: number;
}

/** A call as the reader of one kind of file finds it. Offsets are into that file. */
export interface Call {
  readonly role: Role;
  readonly start: number;
  readonly values: readonly Value[];
  readonly isDoubtful: boolean;
  readonly supplied?: Supplied | undefined;
  readonly argument?: Span | undefined;
  /** Though doubtful, it is likely enough that a wholly dynamic key must stop pruning. */
  readonly isLikely?: boolean | undefined;
  readonly within?: Within | undefined;
}

export const UNKNOWN: Value = { text: '', isWhole: false };

/** A place where any key may be asked for, in a way that cannot be read. */
export function unreadCall(start: number): Call {
  return { role: 't', start, values: [UNKNOWN], isDoubtful: true, isLikely: true };
}

const MAX_VALUES = 1000;

/** Every way to put one of `right` after one of `left`. */
export function concatenate(left: readonly Value[], right: readonly Value[]): Value[] {
  const endings = left.length * right.length > MAX_VALUES || right.length === 0 ? [UNKNOWN] : right;
  return (left.length === 0 ? [UNKNOWN] : left).flatMap((head) => {
    if (!head.isWhole) return [head];
    return endings.map(({ text, isWhole, origin }) => ({
      text: head.text + text,
      isWhole,
      origin: head.text === '' ? origin : head.origin,
    }));
  });
}

/** The index of the first argument that can fill a placeholder. */
export function firstValueIndex(role: Role): number {
  return role === 't' ? 1 : 2;
}

export function formatLocation({ file, line, column }: Location): string {
  return `${file}:${line}:${column}`;
}
