import type * as Jsonc from 'jsonc-parser';
import { HzError } from './errors.ts';
import { requirePackage } from './require.ts';
import { positionAt } from './text.ts';

export const MAX_JSON_DEPTH = 100;

export interface JsonOptions {
  /** Turns a number's source text into its value, for callers that must not round. */
  number?: (source: string) => unknown;
}

/** Parses JSON as people write it: comments and trailing commas pass, a repeated key does not. */
export function parseJson(text: string, name: string, options: JsonOptions = {}): unknown {
  if (!options.number) {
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
  const root: unknown[] = [];
  const open: object[] = [root];
  let key = '';

  function fail(offset: number, problem: string): never {
    const { line, column } = positionAt(text, offset);
    throw new HzError('bad_json', `${name}:${line}:${column}: malformed JSON: ${problem}.`);
  }
  function add(value: unknown): void {
    const parent = open.at(-1);
    if (Array.isArray(parent)) parent.push(value);
    // Plain assignment would let a "__proto__" key replace the prototype.
    else Object.defineProperty(parent, key, { value, enumerable: true, writable: true, configurable: true });
  }
  function begin(container: object, offset: number): void {
    if (open.length > MAX_JSON_DEPTH) fail(offset, `nested deeper than ${MAX_JSON_DEPTH} levels`);
    add(container);
    open.push(container);
  }

  const visitor: Jsonc.JSONVisitor = {
    onObjectBegin: (offset) => begin({}, offset),
    onArrayBegin: (offset) => begin([], offset),
    onObjectEnd: () => open.pop(),
    onArrayEnd: () => open.pop(),
    onObjectProperty(property, offset) {
      if (Object.hasOwn(open.at(-1) ?? {}, property)) fail(offset, `the key "${property}" appears twice`);
      key = property;
    },
    onLiteralValue(value: unknown, offset, length) {
      const exact = typeof value === 'number' && options.number;
      add(exact ? exact(text.slice(offset, offset + length)) : value);
    },
    onError(code, offset) {
      const words = jsonc.printParseErrorCode(code).replace(/\B[A-Z]/g, ' $&');
      fail(offset, words.toLowerCase());
    },
  };
  jsonc.visit(text, visitor, { allowTrailingComma: true });
  return root[0];
}
