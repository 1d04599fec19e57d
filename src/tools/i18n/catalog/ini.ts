import { HzError } from '../../../core/errors.ts';
import { displayPath } from '../../../core/files.ts';
import { append } from '../../../core/values.ts';
import { applySplices, type Splice, type TextFile } from '../text-file.ts';
import type { Addition, FileChanges, Member, Syntax } from './document.ts';

/** A heading, or a name and a value. The value takes in the next line after a backslash. */
const LINE =
  /[ \t]*(?:\[([^\r\n]+)\][ \t]*(?![^\r\n])|([^\s;][^\r\n=]*)=((?:\\[ \t]*(?:\r\n?|\n)|[^\r\n])*))|[^\r\n]*/y;
const LINE_END = /\r\n?|\n/y;
const CONTINUATION = /\\[ \t]*(?:\r\n?|\n)/g;

interface Line {
  /** What stands before the keys here: empty, or the heading and a dot. */
  readonly section: string;
  /** Missing for a heading. */
  readonly name: string | undefined;
  readonly text: string;
  readonly start: number;
  readonly valueStart: number;
  readonly end: number;
  /** Past its line end. */
  readonly next: number;
}

/** As PHP does it, so a no-break space stays. */
function trim(text: string): string {
  const isBlank = (index: number) => ' \t\r\n'.includes(text[index] ?? '.');
  let [start, end] = [0, text.length];
  while (isBlank(start)) start++;
  while (end > start && isBlank(end - 1)) end--;
  return text.slice(start, end);
}

/** The headings and entries. Like Fat-Free, this passes over any other line. */
function linesOf(source: string): Line[] {
  const lines: Line[] = [];
  let section = '';
  for (let start = 0, next = 0; start < source.length; start = next) {
    LINE.lastIndex = start;
    const [whole = '', heading, name, value = ''] = LINE.exec(source) ?? [];
    const end = start + whole.length;
    LINE_END.lastIndex = end;
    next = LINE_END.test(source) ? LINE_END.lastIndex : end;
    if (heading !== undefined) section = `${heading}.`;
    else if (name === undefined) continue;
    const text = trim(value.replace(CONTINUATION, '\n'));
    lines.push({ section, name: name && trim(name), text, start, valueStart: end - value.length, end, next });
  }
  return lines;
}

class IniEditor {
  readonly #file: TextFile;
  readonly #lines: Line[];
  readonly #newline: string;
  /** ` = ` or `=`, as the file has it. */
  readonly #equals: string;

  constructor(file: TextFile, newline: string) {
    this.#file = file;
    this.#lines = linesOf(file.text);
    this.#newline = newline;
    const first = this.#lines.find(({ name }) => name !== undefined);
    this.#equals = first && !/[ \t]/.test(file.text[first.valueStart - 2] ?? '') ? '=' : ' = ';
  }

  change(prefix: string, { changes, renames }: FileChanges): Splice[] {
    const seen = new Set<string>();
    return this.#lines.flatMap(({ section, name, text, start, valueStart, end, next }): Splice[] => {
      if (name === undefined) return [];
      const key = prefix + section + name;
      const isRepeated = seen.has(key);
      seen.add(key);
      const newName = renames.get(key)?.slice(prefix.length + section.length);
      if (newName !== undefined) {
        this.#entry(newName, text);
        const at = this.#file.text.indexOf(name, start);
        return [{ start: at, end: at + name.length, text: newName }];
      }
      const wanted = changes.has(key) ? changes.get(key) : text;
      if (wanted === undefined) return [{ start, end: next, text: '' }];
      if (wanted === text || isRepeated) return [];
      const entry = this.#entry(name, wanted);
      return [{ start: valueStart, end, text: entry.slice(entry.indexOf('=') + 1) }];
    });
  }

  /** Each key goes to the end of its closest section. One that has none starts it, if the file uses sections. */
  add(additions: readonly Addition[]): Splice[] {
    const { text: source } = this.#file;
    const ends = new Map(this.#lines.map(({ section, next }) => [section, next]));
    const isFlat = ends.size === 1 && ends.has('');
    const entries = new Map<string, string[]>([...ends.keys()].map((section) => [section, []]));
    for (const [key, text] of additions) {
      const prefixes = [...key.matchAll(/\./g)].map(({ index }) => key.slice(0, index + 1));
      const fresh = isFlat ? '' : (/^[\w-]+\.(?=\S+$)/.exec(key)?.[0] ?? '');
      const section = prefixes.findLast((prefix) => ends.has(prefix)) ?? fresh;
      append(entries, section, this.#entry(key.slice(section.length), text) + this.#newline);
    }
    if (!ends.has('')) ends.set('', this.#lines.length > 0 ? 0 : source.length);
    // Entries without a section must come before all headings.
    return [...new Set(['', ...entries.keys()])].flatMap((section) => {
      const added = entries.get(section)?.join('');
      if (!added) return [];
      const start = ends.get(section) ?? source.length;
      const heading = ends.has(section) ? '' : `${this.#newline}[${section.slice(0, -1)}]${this.#newline}`;
      return [{ start, end: start, text: heading + added }];
    });
  }

  /** The format has no escapes, so an entry is read back to see that it says what it should. */
  #entry(name: string, text: string): string {
    const value = text.replaceAll('\n', `\\${this.#newline}`);
    const entry = name + (text === '' ? this.#equals.trimEnd() : this.#equals) + value;
    const [read] = linesOf(`${entry}${this.#newline}next=`);
    if (read?.name === name && read.text === text) return entry;
    throw new HzError(
      'bad_catalog',
      `${displayPath(this.#file.path)} cannot hold ${JSON.stringify(name)} with the text ${JSON.stringify(text)}.`,
      {
        hint: 'Nothing was written. In an INI file no key has "=", and no key or text has a blank at its edge.',
      },
    );
  }
}

/** Fat-Free's dictionaries. Quotes and semicolons are part of a text, and of two equal keys the first counts. */
export const ini: Syntax = {
  extension: '.ini',
  empty: '',
  indent: '',
  parse(source) {
    const members = new Map<string, Member>();
    for (const { section, name, text, start, valueStart, end } of linesOf(source)) {
      const key = section + name;
      if (name === undefined || members.has(key)) continue;
      members.set(key, { name: key, start, value: { kind: 'text', value: text, start: valueStart, end } });
    }
    return { kind: 'map', members: [...members.values()], start: 0, end: source.length };
  },
  edit(file, prefix, changes) {
    const newline = /\r\n?|\n/.exec(file.text)?.[0] ?? '\n';
    const isOpenEnded = changes.additions.length > 0 && /[^\r\n]$/.test(file.text);
    const text = isOpenEnded ? file.text + newline : file.text;
    const editor = new IniEditor({ ...file, text }, newline);
    const edited = applySplices(text, [...editor.add(changes.additions), ...editor.change(prefix, changes)]);
    return text === '' ? edited.trimStart() : edited;
  },
};
