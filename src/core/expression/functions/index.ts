import { valuesOf } from '../arrays.ts';
import type { Callable } from '../boundary.ts';
import { DATE_FUNCTIONS } from './dates.ts';
import { ENCODING_FUNCTIONS } from './encoding.ts';
import { formatIn } from './format.ts';
import { HTML_FUNCTIONS } from './html.ts';
import { IN_PLACE_FUNCTIONS } from './in-place.ts';
import { JSON_FUNCTIONS } from './json.ts';
import { LIST_FUNCTIONS } from './lists.ts';
import { MATH_FUNCTIONS } from './math.ts';
import { PATTERN_FUNCTIONS } from './patterns.ts';
import { SEARCH_FUNCTIONS } from './search.ts';
import { sprintf } from './sprintf.ts';
import { STRING_FUNCTIONS } from './strings.ts';
import { TYPE_FUNCTIONS } from './types.ts';

export const BUILT_INS: ReadonlyMap<string, Callable> = new Map(
  Object.entries({
    ...STRING_FUNCTIONS,
    ...SEARCH_FUNCTIONS,
    ...PATTERN_FUNCTIONS,
    ...MATH_FUNCTIONS,
    ...LIST_FUNCTIONS,
    ...IN_PLACE_FUNCTIONS,
    ...HTML_FUNCTIONS,
    ...ENCODING_FUNCTIONS,
    ...JSON_FUNCTIONS,
    ...DATE_FUNCTIONS,
    ...TYPE_FUNCTIONS,
    format: formatIn(undefined),
    sprintf,
    printf: sprintf,
    vsprintf: (format: unknown, values: unknown) => sprintf(format, ...valuesOf(values)),
  }),
);

/** These look like functions, but get their arguments unevaluated. */
export const CONSTRUCTS = ['isset', 'empty', 'unset'];

/** Where a function takes a callback: an arrow function, a function in the data, or a function's name in quotes. */
export const CALLBACK_POSITIONS: ReadonlyMap<string, number> = new Map([
  ['array_map', 0],
  ...['array_filter', 'array_reduce', 'usort', 'uasort', 'uksort', 'preg_replace_callback'].map(
    (name) => [name, 1] as const,
  ),
]);

/** Where a function takes a variable to change. */
export const REFERENCE_POSITIONS: ReadonlyMap<string, number> = new Map([
  ['preg_match', 2],
  ['preg_match_all', 2],
  ...Object.keys(IN_PLACE_FUNCTIONS).map((name) => [name, 0] as const),
]);

/** As in PHP, the letter case of a built-in's name does not matter. */
export function builtIn(name: string): Callable | undefined {
  return BUILT_INS.get(name) ?? BUILT_INS.get(name.toLowerCase());
}
