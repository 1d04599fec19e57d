import { type Catalogs, readCatalogs } from '../catalog/catalogs.ts';
import { localeOf } from '../languages.ts';
import { livenessOf, prefixOfUsage, undeclaredCalls } from '../liveness.ts';
import { findUses } from '../namespaces.ts';
import { familyOf, rowsOf } from '../needs.ts';
import { CLEAR_PLACEHOLDER, PLACEHOLDER } from '../placeholders.ts';
import type { Settings } from '../settings.ts';

const RIGHT_TO_LEFT = /^(Arab|Hebr|Thaa|Syrc|Nkoo|Adlm|Rohg|Mand|Samr)$/;

function describeLanguage(code: string, broader: number[]) {
  const locale = localeOf(code);
  const name = new Intl.DisplayNames([locale, 'en'], { type: 'language' }).of(locale) ?? code;
  const direction = RIGHT_TO_LEFT.test(new Intl.Locale(locale).maximize().script ?? '') ? 'rtl' : 'ltr';
  return { code, locale, name, direction, broader };
}

/** What the page shows. A text is null where a language has no use for the key, as for another's plural form. */
export function tableOf(catalogs: Catalogs) {
  return {
    languages: catalogs.map((catalog) => {
      const broader = familyOf(catalog, catalogs).slice(1);
      return describeLanguage(
        catalog.language,
        broader.map((other) => catalogs.indexOf(other)),
      );
    }),
    rows: rowsOf(catalogs).map(({ key, message, source, catalogs: having }) => ({
      key,
      texts: catalogs.map((catalog) => (having.has(catalog) ? (catalog.entries.get(key)?.text ?? '') : null)),
      ...(message.isPlural ? { base: message.key, source } : {}),
    })),
    patterns: { any: PLACEHOLDER.source, clear: CLEAR_PLACEHOLDER.source },
  };
}

/** Where keys are used. No key is called unused unless all the sources are understood. */
export function usesOf(settings: Settings) {
  const catalogs = readCatalogs(settings);
  const scan = findUses(settings, catalogs);
  const isWhole = scan.files > 0 && scan.failures.length === 0 && undeclaredCalls(scan).length === 0;
  const isLive = livenessOf(scan, catalogs);
  return {
    uses: scan.usages.flatMap((usage) => {
      const prefix = prefixOfUsage(usage);
      if (usage.isDoubtful || (prefix === undefined && !usage.isWhole)) return [];
      return [
        {
          text: prefix ?? usage.text,
          isPrefix: prefix !== undefined,
          place: `${usage.location.file}:${usage.location.line}`,
        },
      ];
    }),
    unused: isWhole ? rowsOf(catalogs).flatMap(({ key }) => (isLive(key) ? [] : [key])) : [],
  };
}
