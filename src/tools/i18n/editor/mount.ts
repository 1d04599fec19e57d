import { UsageError } from '../../../core/errors.ts';
import type { Context } from '../../routes/index.ts';
import { reloadCurrent } from '../runtime/current.ts';
import { readSettings } from '../settings.ts';

export interface EditorOptions {
  /** Asked at every request. Only `true` lets it in. */
  guard(context: Context): boolean | Promise<boolean>;
}

/** The translation editor as the handler of a route, which must take GET and POST. */
export function i18nEditor(options: EditorOptions): (params: unknown, context: Context) => Promise<Response> {
  if (typeof options?.guard !== 'function') {
    throw new UsageError('bad_usage', 'i18nEditor needs a guard that says who may change the translations.');
  }
  return async (_params, context) => {
    const { refusal, respond } = await import('./respond.ts');
    if ((await options.guard(context)) !== true) return refusal(403, 'You may not edit translations.');
    const response = await respond(readSettings(context.config), context.request, () => context.bytes());
    if (context.request.method === 'POST' && response.ok) reloadCurrent();
    return response;
  };
}
