import { append } from '../../../core/values.ts';
import { applySplices, type Splice } from '../text-file.ts';
import { type CatalogFile, prefixOf } from './catalogs.ts';
import type { Addition, BracketSyntax, Changes, Group, Member } from './document.ts';

type BracketFile = CatalogFile & { readonly syntax: BracketSyntax };

const COMMA = /(?:\s|\/\/[^\r\n]*[\r\n]|#[^\r\n]*[\r\n]|\/\*(?:[^*]|\*(?!\/))*\*\/)*,/y;
const REST_OF_LINE = /[ \t]*(?:(?:\/\/|#)[^\r\n]*)?(?=[\r\n])/y;

function endOfMatch(pattern: RegExp, text: string, offset: number): number | undefined {
  pattern.lastIndex = offset;
  return pattern.test(text) ? pattern.lastIndex : undefined;
}

/** The part of a key before each of its dots, shortest first. */
export function sectionsOf(key: string): string[] {
  const sections: string[] = [];
  for (let dot = key.indexOf('.'); dot >= 0; dot = key.indexOf('.', dot + 1))
    sections.push(key.slice(0, dot));
  return sections;
}

/** A sentence that serves as a key is not split at its full stops. */
const isDotted = (key: string) => /^[^.\s]+(\.[^.\s]+){1,32}$/.test(key);

/** Changes a catalog's text in place, so that its order, indentation, line ends and comments stay. */
class Editor {
  readonly #file: BracketFile;
  readonly #changes: Changes;
  readonly #renames: ReadonlyMap<string, string>;
  readonly #newline: string;
  readonly #unit: string;

  constructor(file: BracketFile, changes: Changes, renames: ReadonlyMap<string, string>) {
    this.#renames = renames;
    this.#file = file;
    this.#changes = changes;
    this.#newline = /\r\n?|\n/.exec(file.text)?.[0] ?? '\n';
    const [first] = file.root.members;
    this.#unit = (first && this.#indentBefore(first.start)) ?? file.syntax.indent;
  }

  /** The splices for a group, and whether they take out all that it held. */
  edit(group: Group, prefix: string, additions: readonly Addition[], margin: string) {
    const { own, nested } = this.#distribute(group, additions);
    const last = group.members.at(-1);
    const indent = (last && this.#indentBefore(last.start)) ?? margin + this.#unit;
    const splices: Splice[] = [];
    const kept: Member[] = [];
    for (const member of group.members) {
      const { name, value } = member;
      const key = prefix + name;
      let isGone: boolean;
      let inner: Splice[] = [];
      const newKey = this.#renames.get(key);
      if (value.kind === 'text' && newKey !== undefined) {
        const { quote, arrow } = this.#file.syntax;
        isGone = false;
        inner = [{ start: member.start, end: value.start, text: quote(newKey.slice(prefix.length)) + arrow }];
      } else if (value.kind === 'text') {
        const text = this.#changes.has(key) ? this.#changes.get(key) : value.value;
        isGone = text === undefined;
        const { start, end } = value;
        if ((text ?? '') !== value.value) inner = [{ start, end, text: this.#file.syntax.quote(text ?? '') }];
      } else {
        ({ splices: inner, isGone } = this.edit(value, `${key}.`, nested.get(name) ?? [], indent));
      }
      if (isGone && group.kind === 'map') splices.push(this.#removal(member));
      else {
        kept.push(member);
        for (const splice of inner) splices.push(splice);
      }
    }
    splices.push(...this.#ending(group, kept, own, { margin, indent }));
    const isEmptied = group.kind === 'map' ? kept.length === 0 : this.#losesAll(group, prefix);
    return { splices, isGone: last !== undefined && additions.length === 0 && isEmptied };
  }

  #losesAll(group: Group, prefix: string): boolean {
    return group.members.every(({ name, value }) =>
      value.kind === 'text'
        ? this.#changes.has(prefix + name) && this.#changes.get(prefix + name) === undefined
        : this.#losesAll(value, `${prefix}${name}.`),
    );
  }

  #distribute(group: Group, additions: readonly Addition[]) {
    const own: Addition[] = [];
    const nested = new Map<string, Addition[]>();
    const maps = new Set(group.members.flatMap(({ name, value }) => (value.kind === 'map' ? [name] : [])));
    for (const [key, text] of additions) {
      const name = maps.size > 0 ? sectionsOf(key).findLast((section) => maps.has(section)) : undefined;
      if (name === undefined) own.push([key, text]);
      else append(nested, name, [key.slice(name.length + 1), text]);
    }
    return { own, nested };
  }

  /** Mends the last comma and appends the new members. */
  #ending(
    group: Group,
    kept: Member[],
    own: Addition[],
    layout: { margin: string; indent: string },
  ): Splice[] {
    const { text } = this.#file;
    const last = group.members.at(-1);
    const lastKept = kept.at(-1);
    if (own.length === 0 && lastKept === last) return [];
    const hasTrailingComma = last !== undefined && endOfMatch(COMMA, text, last.value.end) !== undefined;
    const splices: Splice[] = [];
    if (lastKept) {
      const { end } = lastKept.value;
      const comma = endOfMatch(COMMA, text, end);
      const needsComma = own.length > 0 || hasTrailingComma;
      if (needsComma && comma === undefined) splices.push({ start: end, end, text: ',' });
      if (!needsComma && comma !== undefined) splices.push({ start: comma - 1, end: comma, text: '' });
    }
    if (own.length === 0) return splices;

    const closing = group.end - 1;
    const start = group.start + text.slice(group.start, closing).trimEnd().length;
    const isInline = last !== undefined && !/[\r\n]/.test(text.slice(last.value.end, closing));
    const isFlat =
      kept.some(({ name }) => isDotted(name)) && kept.every(({ value }) => value.kind === 'text');
    const taken = kept.map(({ name }) => name);
    const members = this.#members(own, isInline ? undefined : layout.indent, isFlat ? undefined : taken);
    const tail = last ? (hasTrailingComma ? ',' : '') : this.#newline + layout.margin;
    return [...splices, { start, end: last ? start : closing, text: members + tail }];
  }

  /** Without `indent` all goes on one line, and without `taken` nothing is nested. */
  #members(additions: readonly Addition[], indent: string | undefined, taken: string[] | undefined): string {
    const { quote, arrow, brackets } = this.#file.syntax;
    // Below a name that holds a text, a key keeps its dots.
    const texts = new Set([...(taken ?? []), ...additions.map(([key]) => key)]);
    const members = new Map<string, string | Addition[]>();
    for (const [key, text] of additions) {
      const name = key.slice(0, key.indexOf('.'));
      const section = members.get(name);
      if (!taken || !isDotted(key) || texts.has(name)) members.set(key, text);
      else if (Array.isArray(section)) section.push([key.slice(name.length + 1), text]);
      else members.set(name, [[key.slice(name.length + 1), text]]);
    }
    const gap = indent === undefined ? ' ' : this.#newline + indent;
    const deeper = indent === undefined ? undefined : indent + this.#unit;
    const write = (value: string | Addition[]) =>
      typeof value === 'string'
        ? quote(value)
        : brackets[0] + this.#members(value, deeper, []) + gap + brackets[1];
    return [...members].map(([name, value]) => gap + quote(name) + arrow + write(value)).join(',');
  }

  #removal({ start, value }: Member): Splice {
    const { text } = this.#file;
    const end = endOfMatch(COMMA, text, value.end) ?? value.end;
    const indent = this.#indentBefore(start);
    const lineEnd = endOfMatch(REST_OF_LINE, text, end);
    if (indent === undefined || lineEnd === undefined) {
      return { start: text[start - 1] === ' ' ? start - 1 : start, end, text: '' };
    }
    const lineStart = start - indent.length;
    return { start: lineStart - (text.startsWith('\r\n', lineStart - 2) ? 2 : 1), end: lineEnd, text: '' };
  }

  /** The blanks before `offset`, if nothing else precedes it on its line. */
  #indentBefore(offset: number): string | undefined {
    const { text } = this.#file;
    let start = offset;
    while (text[start - 1] === ' ' || text[start - 1] === '\t') start--;
    return text[start - 1] === '\n' || text[start - 1] === '\r' ? text.slice(start, offset) : undefined;
  }
}

/** The file's text with `changes` made to the keys that it has, and with `additions`. All keys are whole ones. */
export function editCatalogFile(
  file: CatalogFile,
  changes: Changes,
  additions: readonly Addition[],
  renames: ReadonlyMap<string, string>,
): string {
  const prefix = prefixOf(file.stem);
  const relative = additions.map(([key, text]): Addition => [key.slice(prefix.length), text]);
  const { syntax } = file;
  if ('edit' in syntax) return syntax.edit(file, prefix, { changes, additions: relative, renames });
  const editor = new Editor({ ...file, syntax }, changes, renames);
  return applySplices(file.text, editor.edit(file.root, prefix, relative, '').splices);
}
