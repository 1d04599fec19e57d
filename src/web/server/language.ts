import { negotiateLocale } from '../../core/accept.ts';
import type { Config } from '../../core/config/config.ts';
import { I18n, setDefaultI18n, withLanguage } from '../../tools/i18n/index.ts';
import type { RequestContext } from './context.ts';
import type { Stage } from './middleware.ts';

/** The project's catalogs, if it has any. They also serve `t` outside requests. */
export function catalogsOf(config: Config, onWarning: (message: string) => void): I18n | undefined {
  if (!I18n.isUsedBy(config)) return undefined;
  const i18n = I18n.fromConfig(config, { onWarning });
  setDefaultI18n(i18n);
  return i18n;
}

function languageOf(context: RequestContext, i18n: I18n): string {
  if (context.site.table.languages) {
    const { multilang } = context;
    const names = [...(multilang.locales()[multilang.current] ?? []), multilang.current];
    return negotiateLocale(names.join(), i18n.languages) ?? multilang.locale();
  }
  context.headers.append('vary', 'Accept-Language');
  return i18n.negotiate(context.request.headers.get('accept-language'));
}

/** Gives each request its own language. Following a request through its promises has a cost, which other apps are spared. */
export function inRequestLanguage(stage: Stage, i18n: I18n | undefined): Stage {
  if (!i18n) return stage;
  return (context) =>
    withLanguage(
      () => languageOf(context, i18n),
      () => stage(context),
      i18n,
    );
}
