import { currentRequest } from '../../core/current-request.ts';
import { currentTranslator } from '../../tools/i18n/index.ts';
import type { Context } from '../../tools/routes/index.ts';

/** A context as hz's server makes it. */
export interface Served extends Context {
  /** Turns what a handler may return into a response. */
  present(value: unknown): Response | Promise<Response>;
}

export function currentContext(): Served | undefined {
  return currentRequest() as Served | undefined;
}

/** The language of texts, and that of links. Both are part of the key of all output. */
export function languagesOf(context: Context | undefined): (string | undefined)[] {
  return [currentTranslator().language, context?.multilang.current];
}

/** Gives a test of whether, since now, a cookie was set or the language changed. What was rendered then is one visitor's. */
export function watchVisitor(context: Context | undefined): () => boolean {
  const describe = () => JSON.stringify([languagesOf(context), context?.headers.getSetCookie()]);
  const before = describe();
  return () => describe() !== before;
}
