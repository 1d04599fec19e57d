import { UsageError } from '../../errors.ts';
import { isRecord } from '../../values.ts';

/** Refuses a misspelt option, and PHP's positional ones: ignoring the `true` of `fromJSON(text, true)` would erase the map. */
export function checked<Options extends object>(
  options: Options,
  ...names: (keyof Options & string)[]
): Options {
  const known: readonly string[] = names;
  if (isRecord(options) && Object.keys(options).every((key) => known.includes(key))) return options;
  throw new UsageError('bad_option', `The options must be given as { ${names.join(', ')} }.`);
}

/** The switch of that name, from options that have no other. */
export function flag<Name extends string>(
  options: Flag<Name> | undefined,
  name: Name,
  fallback = false,
): boolean {
  return options === undefined ? fallback : (checked(options, name)[name] ?? fallback);
}

export type Flag<Name extends string> = { [Key in Name]?: boolean };
