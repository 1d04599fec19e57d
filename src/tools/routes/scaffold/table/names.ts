import { UsageError } from '../../../../core/errors.ts';
import { capitalize, wordsOf } from '../source-text.ts';

const SINGULARS: [RegExp, string][] = [
  [/^people$/, 'person'],
  [/^children$/, 'child'],
  [/^(wo)?men$/, '$1man'],
  [/^(news|series|species)$|(ss|us|is)$/, '$&'],
  [/^(movie|cookie|cache|house|warehouse)s$/, '$1'],
  [/([^aeiou])ies$/, '$1y'],
  [/(ss|x|ch|sh|status|alias|bus)es$/, '$1'],
  [/(?<=.)s$/, ''],
];

/** Names that generated files use for other things. */
const TAKEN =
  /^(Database|Resource|Html\w*|HttpError|Route|Response|Promise|Object|Error|Date|Buffer|\w*Controller)$/;

/** The words for one row of a table: `shop.order_items` gives `shop`, `order`, `item`. */
export function singularWords(table: string): string[] {
  const words = wordsOf(table);
  const last = words.pop() ?? 'row';
  const [pattern = /$/, singular = ''] = SINGULARS.find(([candidate]) => candidate.test(last)) ?? [];
  return [...words, last.replace(pattern, singular)];
}

/** The class and the file of a table's model, from the table's name unless one is `chosen`. */
export function modelNames(
  table: string,
  chosen: string | undefined,
): { className: string; fileName: string } {
  if (chosen !== undefined && !/^\p{L}[\p{L}\p{Nd}_-]*$/u.test(chosen)) {
    throw new UsageError('bad_usage', `"${chosen}" cannot name a model.`, {
      hint: 'Use a name such as BlogPost.',
    });
  }
  const words = chosen === undefined ? singularWords(table) : wordsOf(chosen);
  const plain = words
    .map(capitalize)
    .join('')
    .replace(/^(?=\p{Nd})/u, 'Table');
  return { className: TAKEN.test(plain) ? `${plain}Model` : plain, fileName: words.join('-') };
}
