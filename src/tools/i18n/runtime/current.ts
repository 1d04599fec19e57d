import { AsyncLocalStorage } from 'node:async_hooks';
import { UsageError } from '../../../core/errors.ts';
import { I18n } from './i18n.ts';
import type { Translator } from './messages.ts';

/** A language, or a way to find it out that is tried only if a text is needed. */
export type LanguageSource = string | (() => string);

interface Scope {
  readonly i18n: I18n;
  language: LanguageSource | undefined;
  translator?: Translator | undefined;
}

// A test runner or a bundler may load this module twice, and both copies must see the same request.
const SHARED: unique symbol = Symbol.for('hz.i18n.scopes.1');
const holder = globalThis as { [SHARED]?: { scopes: AsyncLocalStorage<Scope>; outside?: Scope } };
holder[SHARED] ??= { scopes: new AsyncLocalStorage() };
const shared = holder[SHARED];
const { scopes } = shared;

function currentScope(): Scope {
  const scope = scopes.getStore();
  if (scope) return scope;
  shared.outside ??= { i18n: new I18n(), language: undefined };
  return shared.outside;
}

/** The functions for the language of the running request, or else for the default language. */
export function currentTranslator(): Translator {
  const scope = currentScope();
  const { i18n, language } = scope;
  scope.translator ??= i18n.translator(typeof language === 'function' ? language() : language);
  return scope.translator;
}

export function reloadCurrent(): void {
  currentScope().i18n.reload();
}

/** Names the catalogs that `t` uses outside a request. */
export function setDefaultI18n(i18n: I18n): void {
  shared.outside = { i18n, language: undefined };
}

/** Runs `work`, and all that it starts, in a language. */
export function withLanguage<Result>(
  language: LanguageSource,
  work: () => Result,
  i18n = currentScope().i18n,
): Result {
  return scopes.run({ i18n, language }, work);
}

/** Changes the language for the rest of the running request, or of `withLanguage`. */
export function setLanguage(language: string): void {
  const scope = scopes.getStore();
  if (!scope) {
    throw new UsageError('no_request', 'setLanguage works only in a request, or inside withLanguage.');
  }
  scope.language = language;
  scope.translator = undefined;
}

export const t: Translator['t'] = (key, ...args) => currentTranslator().t(key, ...args);
export const tp: Translator['tp'] = (key, count, ...args) => currentTranslator().tp(key, count, ...args);
export const tExists: Translator['tExists'] = (...args) => currentTranslator().tExists(...args);
export const tFallback: Translator['tFallback'] = (...args) => currentTranslator().tFallback(...args);
export const tAll: Translator['tAll'] = (...args) => currentTranslator().tAll(...args);
