import { posix } from 'node:path';

const RULE = /^(?:([A-Z]+(?:\s*[,|]\s*[A-Z]+)*)\s+)?([/*][^?#\\]*)$/;
const METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS', 'QUERY'];
const WILDCARD = /(\*|\{[^{}/]*\})/;

const ANYTHING = Symbol('any text');
const SEGMENT = Symbol('any text within a segment');
type Part = string | typeof ANYTHING | typeof SEGMENT;

function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** The one spelling of a path's escapes. */
export const encodePath = (text: string) =>
  text
    .split('/')
    .map((piece) => encodeURIComponent(decode(piece).normalize()))
    .join('/');
const fold = (text: string) =>
  decode(text).normalize('NFKC').toLowerCase().replaceAll('ς', 'σ').replaceAll('\\', '/');

/** The ways in which a careless handler might read a path: in any case, and with its escapes taken for structure. */
export function looseReadings(path: string): string[] {
  const folded = fold(path);
  // `{id}` must still stand for a value that has a slash in it.
  const bySegment = path.split('/').map((segment) => fold(segment).replaceAll('/', '%2f'));
  return [...new Set([folded, bySegment.join('/'), posix.normalize(folded).replace(/(?<=.)\/$/, '')])];
}

/** One entry of a permission's `paths`, such as `/post/*` or `POST,DELETE /posts/{id}`. */
export class PathRule {
  readonly text: string;
  /** Nothing stands for all. */
  readonly methods: readonly string[] | undefined;
  readonly path: string;
  readonly #exact: Part[];
  readonly #loose: Part[];

  /** Nothing if `text` is no rule. */
  static parse(text: string): PathRule | undefined {
    const [, list, path] = RULE.exec(text.trim()) ?? [];
    const methods = list?.split(/[\s,|]+/);
    const isSound =
      path && !/\p{Cs}/u.test(path) && (methods ?? []).every((method) => METHODS.includes(method));
    return isSound ? new PathRule(text, methods, path) : undefined;
  }

  private constructor(text: string, methods: string[] | undefined, path: string) {
    this.text = text;
    this.methods = methods;
    this.path = path.replace(/\/+/g, '/').replace(/(?<=.)\/$/, '');
    const partsWith = (spell: (text: string) => string) =>
      this.path.split(WILDCARD).map((piece, index): Part => {
        if (index % 2 === 0) return spell(piece);
        return /^\{?\*/.test(piece) ? ANYTHING : SEGMENT;
      });
    this.#exact = partsWith(encodePath);
    this.#loose = partsWith(fold);
  }

  covers(method: string): boolean {
    return this.methods?.includes(method) ?? true;
  }

  /** For allowing: `path`, in its normal spelling, is just what the rule says. */
  matches(path: string): boolean {
    return fits(this.#exact, path);
  }

  /** For denying: `reading` is one of `looseReadings`, and `/admin/*` holds for `/admin` too. */
  touches(reading: string): boolean {
    return fits(this.#loose, reading) || fits(this.#loose, `${reading}/`);
  }

  /** A path that the rule matches, with `value` for each wildcard. */
  example(value: string): string {
    const path = this.#exact.map((part) => (typeof part === 'string' ? part : value)).join('');
    return path.startsWith('/') ? path : `/${path}`;
  }
}

/** Follows every place that the parts so far can end at. A pattern with several `.*` could be made to take minutes. */
function fits(parts: readonly Part[], text: string): boolean {
  let ends = [0];
  for (const part of parts) {
    const [first] = ends;
    if (first === undefined) return false;
    if (typeof part === 'string') {
      ends = ends.filter((start) => text.startsWith(part, start)).map((start) => start + part.length);
    } else if (part === ANYTHING) {
      ends = Array.from({ length: text.length - first + 1 }, (_, index) => first + index);
    } else {
      ends = endsWithinSegment(ends, text);
    }
  }
  return ends.at(-1) === text.length;
}

function endsWithinSegment(starts: readonly number[], text: string): number[] {
  const ends: number[] = [];
  for (const start of starts) {
    for (let index = Math.max(start, ends.at(-1) ?? 0); index < text.length && text[index] !== '/'; index++) {
      ends.push(index + 1);
    }
  }
  return ends;
}
