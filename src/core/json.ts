import type * as Jsonc from 'jsonc-parser';
import { HzError } from './errors.ts';
import { positionFinder } from './positions.ts';
import { requirePackage } from './require.ts';
import { positionAt } from './text.ts';

export const MAX_JSON_DEPTH = 100;

export interface JsonOptions {
  /** Turns a number's source text into its value, for callers that must not round. */
  number?: (source: string) => unknown;
  /** Makes an object from its entries, for callers that need numeric keys in their written order. */
  object?: (entries: [key: string, value: unknown][]) => unknown;
}

/** Parses JSON as people write it: comments and trailing commas pass, a repeated key does not. */
export function parseJson(text: string, name: string, options: JsonOptions = {}): unknown {
  if (!options.number && !options.object) {
    try {
      const value: unknown = JSON.parse(text);
      if (keysIn(value, 0) === keysInSource(text)) return value;
    } catch {
      // The tolerant parser accepts more, and knows the place of what it does not.
    }
  }
  return parseTolerantly(text, name, options);
}

/** Fewer keys in the value than in the text means that one was repeated. */
function keysIn(value: unknown, depth: number): number {
  if (typeof value !== 'object' || value === null) return 0;
  if (depth >= MAX_JSON_DEPTH) return Number.NaN;
  const items = Object.values(value);
  let count = Array.isArray(value) ? 0 : items.length;
  for (const item of items) count += keysIn(item, depth + 1);
  return count;
}

function keysInSource(text: string): number {
  return text.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|[^":]+/g, '').length;
}

function parseTolerantly(text: string, name: string, options: JsonOptions): unknown {
  const jsonc: typeof Jsonc = requirePackage('jsonc-parser');
  // Plain assignment would let a "__proto__" key replace the prototype, and fromEntries does not.
  const makeObject = options.object ?? Object.fromEntries;
  const root: unknown[] = [];
  const open: { items: unknown[] | Map<string, unknown>; key: string }[] = [{ items: root, key: '' }];

  function fail(offset: number, problem: string, hint?: string): never {
    const { line, column } = positionAt(text, offset);
    throw new HzError('bad_json', `${name}:${line}:${column}: malformed JSON: ${problem}.`, { hint });
  }
  function add(value: unknown): void {
    const parent = open.at(-1);
    if (Array.isArray(parent?.items)) parent.items.push(value);
    else parent?.items.set(parent.key, value);
  }
  function begin(items: unknown[] | Map<string, unknown>, offset: number): void {
    if (open.length > MAX_JSON_DEPTH) fail(offset, `nested deeper than ${MAX_JSON_DEPTH} levels`);
    open.push({ items, key: '' });
  }
  function end(): void {
    const items = open.pop()?.items;
    add(items instanceof Map ? makeObject([...items]) : items);
  }

  const visitor: Jsonc.JSONVisitor = {
    onObjectBegin: (offset) => begin(new Map(), offset),
    onArrayBegin: (offset) => begin([], offset),
    onObjectEnd: end,
    onArrayEnd: end,
    onObjectProperty(property, offset) {
      const parent = open.at(-1);
      if (!(parent?.items instanceof Map)) return;
      if (parent.items.has(property)) fail(offset, `the key "${property}" appears twice`);
      parent.key = property;
    },
    onLiteralValue(value: unknown, offset, length) {
      const exact = typeof value === 'number' && options.number;
      add(exact ? exact(text.slice(offset, offset + length)) : value);
    },
    onError(code, offset) {
      const words = jsonc.printParseErrorCode(code).replace(/\B[A-Z]/g, ' $&');
      fail(offset, words.toLowerCase(), hintFor(words, text[offset] ?? ''));
    },
  };
  jsonc.visit(text, visitor, { allowTrailingComma: true });
  return root[0];
}

/** What word processors, other languages' habits and Windows paths do to JSON. */
function hintFor(problem: string, character: string): string | undefined {
  if (problem.includes('Escape') || problem.includes('Unicode'))
    return 'Write a backslash as \\\\, or a path with /.';
  if (/['‘’‚“”„«»]/.test(character)) return 'JSON takes only straight double quotes: ".';
  if (/[^\S \t\r\n]|\p{Cf}/u.test(character))
    return 'An invisible character stands there, such as a no-break space. Remove it.';
  return character === '#' ? 'Start a comment with //.' : undefined;
}

/** Gives the line on which the value at a path starts. */
export function jsonLines(text: string): (path: (string | number)[]) => number | undefined {
  const jsonc: typeof Jsonc = requirePackage('jsonc-parser');
  const tree = jsonc.parseTree(text, [], { allowTrailingComma: true });
  const positionOf = positionFinder(text);
  return (path) => {
    const node = tree && jsonc.findNodeAtLocation(tree, path);
    return node && positionOf(node.offset).line;
  };
}
