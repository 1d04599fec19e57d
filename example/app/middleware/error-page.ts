import { t } from 'hz/i18n';
import type { MiddlewareFunction } from 'hz/routes';
import { view } from 'hz/server';

/** Shows "not allowed" and "not found" in the site's layout and language. */
export const errorPage: MiddlewareFunction = async (context, next) => {
  const response = await next();
  if (response.status !== 403 && response.status !== 404) return response;
  context.status = response.status;
  return view('message', { text: t(`errors.${response.status}`) });
};
