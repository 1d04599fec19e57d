import { createHash } from 'node:crypto';
import * as v from 'valibot';
import { HzError, UsageError } from '../../../core/errors.ts';
import { displayPath } from '../../../core/files.ts';
import { jsonLines, parseJson } from '../../../core/json.ts';
import type { Loader } from '../../../core/loader.ts';
import { readText } from '../../../core/text.ts';
import { validate } from '../../../core/validate.ts';
import { isRecord, toList } from '../../../core/values.ts';
import { suggest } from '../../../core/words.ts';

const MAX_FILE_BYTES = 1024 * 1024;
const MAX_TOTAL_LENGTH = 4 * MAX_FILE_BYTES;
const MAX_INCLUDES = 1000;
const MAX_INCLUDE_DEPTH = 10;
const MAX_PROBLEMS = 100;

export interface FormProblem {
  file: string;
  line: number;
  message: string;
}

/** Where a value is written. */
export interface Place {
  readonly file: string;
  readonly text: string;
  readonly path: readonly (string | number)[];
}

/** A value with its includes filled in. Each part knows the file that it came from. */
export interface Located {
  readonly place: Place;
  readonly value: unknown;
  /** An object's members, or a list's items by their index. */
  readonly parts: ReadonlyMap<string, Located>;
}

function objectAt(place: Place, parts: ReadonlyMap<string, Located>): Located {
  return { place, parts, value: Object.fromEntries([...parts].map(([key, { value }]) => [key, value])) };
}

function listAt(place: Place, items: readonly Located[]): Located {
  const parts = new Map(items.map((item, index) => [String(index), item]));
  return { place, parts, value: items.map(({ value }) => value) };
}

function merge(base: Located | undefined, over: Located): Located {
  if (!base || !isRecord(base.value) || !isRecord(over.value)) return over;
  const parts = new Map(base.parts);
  for (const [key, part] of over.parts) parts.set(key, merge(parts.get(key), part));
  return objectAt(over.place, parts);
}

export function formNames(loader: Loader): string[] {
  return loader.list('form', { extensions: ['.json'] }).map(({ name }) => name.slice(0, -'.json'.length));
}

function findFile(loader: Loader, name: string): string | undefined {
  return loader.find('form', /\.json$/i.test(name) ? name : `${name}.json`);
}

export function findForm(loader: Loader, name: string): string {
  const path = findFile(loader, name);
  if (path) return path;
  const folders = loader.get('form').map(displayPath).join(', ');
  throw new UsageError('form_not_found', `There is no form "${name}" in ${folders}.`, {
    hint: suggest(name, formNames(loader)),
  });
}

/** Reads the files of one form, and collects what is wrong with them. */
export class Source {
  readonly problems: FormProblem[] = [];
  readonly included = new Set<string>();
  readonly #loader: Loader;
  readonly #hash = createHash('sha256');
  #length = 0;
  #includes = 0;

  constructor(loader: Loader) {
    this.#loader = loader;
  }

  get fingerprint(): string {
    return this.#hash.copy().digest('base64url').slice(0, 16);
  }

  report({ file, text, path }: Place, message: string): undefined {
    if (this.problems.length >= MAX_PROBLEMS) return;
    this.problems.push({ file, line: jsonLines(text)([...path]) ?? 1, message });
  }

  /** The value as `schema` reads it, or nothing once the problem is reported. */
  check<Output>(
    schema: v.GenericSchema<unknown, Output>,
    { value, place, parts }: Located,
  ): Output | undefined {
    if (!isRecord(value)) return this.report(place, 'this must be an object.');
    try {
      return validate(schema, value, place.path, (problem) => new HzError('bad_form', problem));
    } catch (error) {
      if (!(error instanceof HzError)) throw error;
      const keys = v.safeParse(schema, value).issues?.map(({ path }) => String(path?.[0]?.key)) ?? [];
      const named = keys.find((key) => parts.has(key) && error.message.includes(key));
      return this.report(parts.get(named ?? '')?.place ?? place, error.message);
    }
  }

  /** `outer` are the files whose includes led here. */
  read(path: string, outer: readonly string[] = []): Located | undefined {
    const file = displayPath(path);
    try {
      const text = readText(path, { name: file, maxBytes: MAX_FILE_BYTES });
      this.#hash.update(text);
      this.#length += text.length;
      return this.#expand(parseJson(text, file), { file, text, path: [] }, [...outer, path]);
    } catch (error) {
      if (!(error instanceof HzError)) throw error;
      const sentence = [error.message, error.hint ?? []].flat().join(' ');
      const rest = sentence.startsWith(file) ? sentence.slice(file.length) : '';
      const [, line = 1, message = sentence] = /^:(\d+)(?::\d+)?: (.*)$/s.exec(rest) ?? [];
      this.problems.push({ file, line: Number(line), message });
      return undefined;
    }
  }

  #expand(value: unknown, place: Place, outer: readonly string[]): Located {
    const at = (key: string | number): Place => ({ ...place, path: [...place.path, key] });
    if (Array.isArray(value)) {
      const items = value.flatMap((item, index) => {
        const part = this.#expand(item, at(index), outer);
        return isRecord(item) && Array.isArray(part.value) ? [...part.parts.values()] : part;
      });
      return listAt(place, items);
    }
    if (!isRecord(value)) return { place, value, parts: new Map() };

    const own = new Map<string, Located>();
    const parts = new Map<string, Located>();
    for (const [key, member] of Object.entries(value)) {
      if (key !== 'include' || isRecord(member)) {
        const part = this.#expand(member, at(key), outer);
        own.set(key, part);
        if (!parts.has(key)) parts.set(key, part);
        continue;
      }
      for (const name of toList(member)) {
        const other = this.#include(name, at(key), outer);
        if (!other) continue;
        if (typeof member === 'string' && Object.keys(value).length === 1) return other;
        if (!isRecord(other.value))
          this.report(at(key), `${other.place.file} must hold an object to be merged here.`);
        else for (const [inner, part] of other.parts) parts.set(inner, merge(parts.get(inner), part));
      }
    }
    for (const [key, part] of own) if (parts.get(key) !== part) parts.set(key, merge(parts.get(key), part));
    return objectAt(place, parts);
  }

  #include(name: unknown, place: Place, outer: readonly string[]): Located | undefined {
    if (typeof name !== 'string')
      return this.report(place, "include must be a file's name, or a list of them.");
    if (++this.#includes > MAX_INCLUDES || this.#length > MAX_TOTAL_LENGTH) {
      return this.report(place, `the form has more than ${MAX_INCLUDES} includes, or 4 MB of them.`);
    }
    const path = findFile(this.#loader, name);
    if (!path) {
      return this.report(
        place,
        `there is no "${name}" to include. ${suggest(name, formNames(this.#loader))}`,
      );
    }
    if (outer.includes(path)) return this.report(place, `"${name}" includes itself.`);
    if (outer.length > MAX_INCLUDE_DEPTH) {
      return this.report(place, `includes are nested more than ${MAX_INCLUDE_DEPTH} deep.`);
    }
    this.included.add(path);
    return this.read(path, outer);
  }
}
