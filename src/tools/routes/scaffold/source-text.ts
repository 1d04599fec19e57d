const IDENTIFIER = /^[\p{ID_Start}_$][\p{ID_Continue}$]*$/u;

/** A string literal. Names and labels come from the database, and may hold anything. */
export function quote(text: string): string {
  const escaped = JSON.stringify(text).slice(1, -1).replaceAll('\\"', '"').replaceAll("'", "\\'");
  // These marks would be taken for those around what only TypeScript has.
  return `'${escaped.replaceAll('«', '\\u00ab').replaceAll('»', '\\u00bb')}'`;
}

export const property = (name: string) => (IDENTIFIER.test(name) ? name : quote(name));

export function member(object: string, name: string, { optional = false } = {}): string {
  const dot = optional ? '?.' : '.';
  return IDENTIFIER.test(name) ? object + dot + name : `${object}${optional ? dot : ''}[${quote(name)}]`;
}

export const list = (items: readonly string[]) => `[${items.join(', ')}]`;

/** An object literal from names and the source of their values: on one line if that is short. */
export function object(entries: readonly (readonly [string, string])[], width = 60): string {
  const fields = entries.map(([name, value]) => (name === value ? name : `${property(name)}: ${value}`));
  const line = `{ ${fields.join(', ')} }`;
  if (fields.length === 0) return '{}';
  return line.length <= width ? line : `{\n${fields.map((field) => `  ${field},\n`).join('')}}`;
}

/** `orderItems` and `order_items` both give `order`, `items`. */
export function wordsOf(name: string): string[] {
  const spaced = name.normalize().replace(/(\p{Ll}|\d)(\p{Lu})/gu, '$1 $2');
  return spaced.toLowerCase().match(/[\p{L}\p{Nd}]+/gu) ?? [];
}

export function camelCase(words: readonly string[]): string {
  return words.map((word, index) => (index === 0 ? word : capitalize(word))).join('');
}

export const capitalize = (word: string) => word.replace(/^./u, (letter) => letter.toUpperCase());

/** Keeps or drops what stands between « and », which only TypeScript has. */
export function inLanguage(source: string, typescript: boolean): string {
  return source.replace(/«(.*?)»/gs, typescript ? '$1' : '');
}
