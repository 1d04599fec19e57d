import type { Role } from '../../settings.ts';
import type { Place } from './scope.ts';

export interface Meaning {
  readonly role: Role;
  readonly isDoubtful: boolean;
  /** Though doubtful, it is more likely than not. */
  readonly isLikely?: boolean;
  /** The call that made it, which may name a namespace. */
  readonly hook?: Place | undefined;
}

export const MAYBE: Meaning = { role: 't', isDoubtful: true };
export const LIKELY: Meaning = { ...MAYBE, isLikely: true };
/** Calls that give a translation function itself. */
export const FACTORY = /^(use|get|create)(Translat(ions?|or|e)|T|FixedT|ScopedI18n)$/;
/** What a `t` may be taken from, even where it hides another. */
export const TRANSLATOR_SOURCE = /^(use|require\b|import\b)|i18n|transl|intl|locali[sz]|FixedT/i;
/** What translation functions are called elsewhere. */
const CUSTOMARY_NAME = /transl|i18n|gettext|^(_n?|trans|formatMessage)$/i;
/** What a second `t` in one function is called, as `tCommon`, and what Vue and i18n-node call it. */
export const SIBLING_NAME = /^(t[A-Z]|(\$t[cem]?|__n?)$)/;
/** What other libraries have beside `t`, and the objects that have it. */
const LIBRARY_METHODS = new Map<string, Role>([
  ['tc', 't'],
  ['te', 't_exists'],
  ['tm', 't_all'],
  ['exists', 't_exists'],
  ['formatMessage', 't'],
]);
const LIBRARY_OBJECT = /(i18n(ext)?|intl)(\(.*\))?(\.global)?$/is;
export const SVELTE_STORES = new Map<string, Role>([
  ['_', 't'],
  ['format', 't'],
  ['json', 't_all'],
]);
/** Methods that other libraries put on `t`. */
export const VARIANTS = new Set(['rich', 'markup', 'raw', 'has', 'get']);

export const sure = (role: Role | undefined): Meaning | undefined => role && { role, isDoubtful: false };
export const isSure = (meaning: Meaning | undefined) => meaning?.isDoubtful === false;

/** What gives a `t` is none itself: its argument is no key. */
export function isCustomary(name: string): boolean {
  return CUSTOMARY_NAME.test(name) && !FACTORY.test(name) && name !== 'withTranslation';
}

/** Stands for a function's parameter among the names that `t` is handed on under. */
export function parameterName(owner: string, index: number): string {
  return `${owner}(${index})`;
}

export function best(meanings: (Meaning | undefined)[]): Meaning | undefined {
  return meanings.find(isSure) ?? meanings.find(Boolean);
}

/** For a function that may be any of several, each with its own namespace. */
export function withoutHook(meaning: Meaning | undefined): Meaning | undefined {
  return meaning && { ...meaning, hook: undefined };
}

/** Vue's `$t`, `$tc`, `$te` and `$tm`. */
export function vueMeaning(name: string): Meaning | undefined {
  return /^\$t.?$/.test(name) ? sure(name === '$t' ? 't' : LIBRARY_METHODS.get(name.slice(1))) : undefined;
}

export function libraryMeaning(method: string, { node, scope }: Place): Meaning | undefined {
  const role = LIBRARY_METHODS.get(method);
  if (!role && method !== 'translate') return undefined;
  return LIBRARY_OBJECT.test(scope.module.code.text.slice(node.start, node.end))
    ? (sure(role) ?? LIKELY)
    : undefined;
}
