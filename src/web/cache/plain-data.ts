import { createHash } from 'node:crypto';
import { UsageError } from '../../core/errors.ts';
import { isRecord } from '../../core/values.ts';

const MAX_DEPTH = 500;

const BYTES = [
  Buffer,
  Uint8Array,
  Uint8ClampedArray,
  Int8Array,
  Uint16Array,
  Int16Array,
  Uint32Array,
  Int32Array,
];
const NUMBERS = [Float32Array, Float64Array, BigInt64Array, BigUint64Array];
/** Exactly these: an instance of a subclass would come back as one of its parent. */
const LEAVES = new Set<unknown>(
  [Date, RegExp, ArrayBuffer, DataView, ...BYTES, ...NUMBERS].map((kind) => kind.prototype),
);

function refuse(what: string): never {
  throw new UsageError('not_cacheable', `${what} cannot be cached, nor be part of a key.`, {
    hint: 'Use plain objects, lists, Maps, Sets, Dates, bytes and primitive values.',
  });
}

/** What a container holds, or nothing for a leaf. Refuses what would not come back as it went in. */
function contentsOf(value: unknown, depth: number): unknown[] | undefined {
  if (typeof value === 'function' || typeof value === 'symbol') refuse(`A ${typeof value}`);
  if (typeof value !== 'object' || value === null) return undefined;
  const prototype = Object.getPrototypeOf(value);
  if (LEAVES.has(prototype)) return undefined;
  if (depth >= MAX_DEPTH) refuse(`A value that is nested more than ${MAX_DEPTH} deep`);
  if (prototype === Array.prototype) return value as unknown[];
  if (prototype === Set.prototype) return [...(value as Set<unknown>)];
  if (prototype === Map.prototype) return [...(value as Map<unknown, unknown>)].flat();
  if (!isRecord(value)) refuse(`An instance of ${prototype.constructor?.name || 'a class'}`);
  const isSymbolKey = (key: symbol) => Object.prototype.propertyIsEnumerable.call(value, key);
  if (Object.getOwnPropertySymbols(value).some(isSymbolKey)) refuse('An object with a symbol as a key');
  return Object.entries(value).flat();
}

export function checkPlain(value: unknown, seen = new Set<unknown>(), depth = 0): void {
  if (seen.has(value)) return;
  const contents = contentsOf(value, depth);
  if (!contents) return;
  seen.add(value);
  for (const item of contents) checkPlain(item, seen, depth + 1);
}

function leafText(value: unknown): string {
  if (value instanceof Date) return String(value.getTime());
  if (value instanceof ArrayBuffer) return Buffer.from(value).toString('latin1');
  if (ArrayBuffer.isView(value))
    return Buffer.from(value.buffer, value.byteOffset, value.byteLength).toString('latin1');
  return Object.is(value, -0) ? '-0' : String(value);
}

function kindOf(value: unknown): string {
  if (isRecord(value)) return 'Object';
  return value instanceof Object ? value.constructor.name : typeof value;
}

/** A hash that is the same for equal values, and only for those. JSON would confuse many, and V8's bytes vary. */
export function fingerprint(value: unknown): string {
  const known = new Map<unknown, string>();

  function describe(item: unknown, depth: number): string {
    const earlier = known.get(item);
    if (earlier) return earlier;
    const contents = contentsOf(item, depth);
    if (!contents) {
      const text = leafText(item);
      return `${kindOf(item)}:${text.length}:${text}`;
    }
    const hash = createHash('sha256').update(kindOf(item), 'utf16le');
    // UTF-8 would make all lone surrogates the same.
    for (const inner of contents) hash.update(`,${describe(inner, depth + 1)}`, 'utf16le');
    const digest = hash.digest('hex');
    known.set(item, digest);
    return digest;
  }
  return describe([value], 0);
}
