import { localeOf } from './languages.ts';

type Category = Intl.LDMLPluralRule;

const CATEGORIES: readonly Category[] = ['zero', 'one', 'two', 'few', 'many', 'other'];
const SUFFIX = /_(zero|one|two|few|many|other|plural)$/;

const rules = new Map<string, Intl.PluralRules>();
const everyday = new Map<string, Category[]>();

function categoryOf(language: string, count: number): Category {
  // Without the second locale, a language that CLDR lacks would get the machine's rules.
  const known = rules.get(language) ?? new Intl.PluralRules([localeOf(language), 'en']);
  rules.set(language, known);
  return known.select(count);
}

/** The categories that whole numbers up to 200 fall in. French has a further one for millions, which few texts need. */
export function wholeCategories(language: string): Category[] {
  let categories = everyday.get(language);
  if (!categories) {
    const reached = new Set(Array.from({ length: 201 }, (_, count) => categoryOf(language, count)));
    categories = CATEGORIES.filter((category) => reached.has(category));
    everyday.set(language, categories);
  }
  return categories;
}

/** The categories that a complete translation has. */
export function neededCategories(language: string): Category[] {
  return [...new Set<Category>([...wholeCategories(language), 'other'])];
}

/** `cart.items` for `cart.items_few`. Any other key is its own base. */
export function baseOf(key: string): string {
  return key.replace(SUFFIX, '');
}

/** Every key that can hold a form of `base`. */
export function formsOf(base: string): string[] {
  return [base, `${base}_plural`, ...CATEGORIES.map((category) => `${base}_${category}`)];
}

/** The keys that can give the text for `count`, best first. */
export function formsFor(base: string, language: string, count: number): string[] {
  const category = categoryOf(language, count);
  return [
    ...(count === 0 ? [`${base}_zero`] : []),
    `${base}_${category}`,
    ...(category === 'one' || count === 1 ? [base] : []),
    `${base}_other`,
    `${base}_plural`,
    base,
  ];
}

/**
 * The keys that `base` needs in a language, one for each category. Those that `has` knows are taken as they are.
 * The others are spelt the simple way, `base` and `base_plural`, where that is enough and `prefersSimple`.
 */
export function neededForms(
  base: string,
  language: string,
  has: (key: string) => boolean,
  prefersSimple: boolean,
): string[] {
  const categories = neededCategories(language);
  const isSimple =
    prefersSimple &&
    categories.every((category) => ['one', 'other'].includes(category) && !has(`${base}_${category}`));
  return categories.map((category) => {
    const full = `${base}_${category}`;
    const simple = [
      ...(category === 'one' || categories.length === 1 ? [base] : []),
      ...(category === 'other' ? [`${base}_plural`] : []),
    ];
    return [full, ...simple].find(has) ?? (isSimple ? simple[0] : undefined) ?? full;
  });
}
