/** The arguments that each key takes. `hz i18n types` fills this in; until then any key passes. */
// biome-ignore lint/suspicious/noEmptyInterface: the generated file adds to it
export interface Messages {}

/** The same for the keys of `tp`, after the count. */
// biome-ignore lint/suspicious/noEmptyInterface: the generated file adds to it
export interface PluralMessages {}

type IsUntyped = [keyof Messages | keyof PluralMessages] extends [never] ? true : false;

export type MessageKey = IsUntyped extends true ? string : Extract<keyof Messages, string>;
export type PluralKey = IsUntyped extends true ? string : Extract<keyof PluralMessages, string>;

/** What can be put in place of a placeholder. */
export type MessageValue = string | number | bigint | boolean | Date | URL;

export type ArgumentsOf<Table, Key> = Key extends keyof Table ? Extract<Table[Key], unknown[]> : unknown[];

/** The translation functions for one language. They can be passed around on their own. */
export interface Translator {
  readonly language: string;
  /** The text of `key`, with `{0}` and `:name` filled in. */
  t<Key extends MessageKey>(key: Key, ...args: ArgumentsOf<Messages, Key>): string;
  /** The form of `key` that suits `count`, which is also `:count`. */
  tp<Key extends PluralKey>(key: Key, count: number, ...args: ArgumentsOf<PluralMessages, Key>): string;
  /** Whether `key` has a text, in the language or one that it falls back on. */
  tExists(key: string, language?: string): boolean;
  /** Like `t`, with `fallback` as the text if there is none. */
  tFallback(key: string, fallback: string, ...args: unknown[]): string;
  /** The texts below `section`, by the rest of their keys. */
  tAll(section: string, language?: string): Record<string, string>;
}
