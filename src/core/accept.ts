const MAX_PREFERENCES = 50;

/** The items of an Accept or Accept-Language header in lower case: the wanted, best first, and the refused. */
export function parseAccept(header: string | null | undefined): { wanted: string[]; refused: string[] } {
  const items = (header ?? '').split(',', MAX_PREFERENCES).map((item) => {
    const [value = '', ...parameters] = item.split(';').map((part) => part.trim().toLowerCase());
    const quality = parameters.find((parameter) => /^q\s*=/.test(parameter))?.split('=')[1];
    return { value, quality: quality === undefined ? 1 : Number(quality) };
  });
  const wanted = items.filter(({ value, quality }) => value && quality > 0 && quality <= 1);
  return {
    wanted: wanted.sort((a, b) => b.quality - a.quality).map(({ value }) => value),
    refused: items.filter(({ quality }) => quality === 0).map(({ value }) => value),
  };
}

/** `zh-hant-hk`, `zh-hant`, `zh`. */
function broaderTags(tag: string): string[] {
  return tag.split('-', 8).map((_, index, parts) => parts.slice(0, parts.length - index).join('-'));
}

function scriptOf(tag: string): string | undefined {
  try {
    return new Intl.Locale(tag).maximize().script;
  } catch {
    return undefined;
  }
}

/**
 * The offered locale that suits an Accept-Language header best. For each wish in turn that is the locale itself,
 * else a broader one, else another of that language; but one in the wish's own script comes before the others.
 */
export function negotiateLocale(
  header: string | null | undefined,
  offered: readonly string[],
): string | undefined {
  const { wanted, refused } = parseAccept(header?.replaceAll('_', '-'));
  const offers = offered
    .map((locale) => ({ locale, tags: broaderTags(locale.toLowerCase().replaceAll('_', '-')) }))
    .filter(
      ({ tags }) =>
        !refused.includes(tags.find((tag) => wanted.includes(tag) || refused.includes(tag)) ?? '/'),
    );

  for (const wish of wanted) {
    if (wish === '*') return offers[0]?.locale;
    const wishes = broaderTags(wish);
    const related = [
      ...wishes.flatMap((tag) => offers.filter(({ tags }) => tags[0] === tag)),
      ...offers.filter(({ tags }) => tags.at(-1) === wishes.at(-1)),
    ];
    const best = related.find(({ tags }) => scriptOf(tags[0] ?? '') === scriptOf(wish)) ?? related[0];
    if (best) return best.locale;
  }
  return undefined;
}
