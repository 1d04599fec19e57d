import * as v from 'valibot';
import { compact, unless } from '../model/objects.ts';
import { flag } from '../model/specs.ts';
import { words } from '../sql/compose.ts';

/** Past 2⁵³ a JSON number is not exact, so such a value is a string. */
const bigNumber = v.optional(
  v.union([v.pipe(v.number(), v.safeInteger()), v.pipe(v.string(), v.regex(/^-?\d+$/))]),
);

export const sequenceEntries = {
  start: bigNumber,
  increment: bigNumber,
  min: bigNumber,
  max: bigNumber,
  cache: bigNumber,
  cycle: flag,
};
export type SequenceOptions = v.InferOutput<v.StrictObjectSchema<typeof sequenceEntries, undefined>>;

export type SequenceRow = Record<'type' | 'start' | 'increment' | 'min' | 'max' | 'cache', string> & {
  cycle: boolean;
};

/** The columns of a `SequenceRow`, for pg_sequence `s`. */
export const SEQUENCE_COLUMNS = `
  format_type(s.seqtypid, NULL) AS type, s.seqstart::text AS start, s.seqincrement::text AS increment,
  s.seqmin::text AS min, s.seqmax::text AS max, s.seqcache::text AS cache, s.seqcycle AS cycle`;

const BITS: Record<string, bigint> = { smallint: 15n, integer: 31n, bigint: 63n };

export function isDescending(options: Pick<SequenceOptions, 'increment'>): boolean {
  return String(options.increment).startsWith('-');
}

/** The range of a sequence, with the defaults filled in. */
export function boundsOf(options: SequenceOptions, type: string): { min: bigint; max: bigint } {
  const limit = 2n ** (BITS[type] ?? 63n);
  const [min, max] = isDescending(options) ? [-limit, -1n] : [1n, limit - 1n];
  return { min: BigInt(options.min ?? min), max: BigInt(options.max ?? max) };
}

export function readSequenceOptions(row: SequenceRow): SequenceOptions {
  const usual = boundsOf({ increment: row.increment }, row.type);
  const exact = (value: string | undefined) => (Number.isSafeInteger(Number(value)) ? Number(value) : value);
  return compact({
    start: exact(unless(row.start, isDescending(row) ? row.max : row.min)),
    increment: exact(unless(row.increment, '1')),
    min: exact(unless(row.min, String(usual.min))),
    max: exact(unless(row.max, String(usual.max))),
    cache: exact(unless(row.cache, '1')),
    cycle: row.cycle,
  });
}

/** The options that were given, for CREATE. */
export function givenOptionsSql(options: SequenceOptions): string {
  const clause = (word: string, value: string | number | undefined) =>
    value !== undefined && `${word} ${value}`;
  return words(
    clause('START WITH', options.start),
    clause('INCREMENT BY', options.increment),
    clause('MINVALUE', options.min),
    clause('MAXVALUE', options.max),
    clause('CACHE', options.cache),
    options.cycle && 'CYCLE',
  );
}

/** Every option, for ALTER: those not given go back to their defaults. The position stays. */
export function allOptionsSql(options: SequenceOptions): string[] {
  const start = options.start ?? (isDescending(options) ? (options.max ?? -1) : (options.min ?? 1));
  return [
    `START WITH ${start}`,
    `INCREMENT BY ${options.increment ?? 1}`,
    options.min === undefined ? 'NO MINVALUE' : `MINVALUE ${options.min}`,
    options.max === undefined ? 'NO MAXVALUE' : `MAXVALUE ${options.max}`,
    `CACHE ${options.cache ?? 1}`,
    options.cycle ? 'CYCLE' : 'NO CYCLE',
  ];
}
