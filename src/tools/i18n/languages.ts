/** `pt_BR`, `pt-br` and `pt-BR` are one language. */
function normalTag(language: string): string {
  return language.replaceAll('_', '-').toLowerCase();
}

export function localeOf(language: string): string {
  return language.replaceAll('_', '-');
}

export function isLanguage(name: string): boolean {
  if (!/^[a-z]{2,3}([-_][a-z\d]{1,8}){0,6}$/i.test(name)) return false;
  // The common shapes are spared loading Intl.
  if (/^[a-z]+([-_][a-z]{2})?$/i.test(name)) return true;
  try {
    return Intl.getCanonicalLocales(localeOf(name)).length > 0;
  } catch {
    return false;
  }
}

export function findLanguage(wanted: string, languages: readonly string[]): string | undefined {
  const tag = normalTag(wanted);
  return languages.find((language) => normalTag(language) === tag);
}

/** Those of `languages` that can stand for `wanted`, closest first: `pt-BR`, then `pt`. */
export function lineageOf(wanted: string, languages: readonly string[]): string[] {
  const parts = normalTag(wanted).split('-', 8);
  return parts.flatMap(
    (_, cut) => findLanguage(parts.slice(0, parts.length - cut).join('-'), languages) ?? [],
  );
}
