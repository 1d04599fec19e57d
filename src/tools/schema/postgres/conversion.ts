import type { Plan } from '../model/kind.ts';
import type { Key, SchemaObject } from '../model/objects.ts';
import { quoteName } from '../sql/compose.ts';
import type { TypeFacts } from './column-type.ts';
import { underlying } from './underlying.ts';

/** One end of a conversion. */
export interface ValueType extends TypeFacts {
  type: string;
  /** Those of the column or composite type that has it. */
  dependsOn: readonly Key[];
}

export interface Conversion {
  /** Absent where PostgreSQL's own assignment cast does the job. */
  using?: string;
  /** True of a value that would be rounded or cut short, or lose its leading zeros. */
  loses?: string | undefined;
  /** Defaults and foreign keys stay valid across it. */
  gentle?: boolean;
}

const INTEGER = /^(smallint|integer|bigint)$/;
const NUMBER = /^(smallint|integer|bigint|numeric|real|double precision)\b/;
const BITS = /^bit\b/;
const JSON_TYPE = /^jsonb?$/;
const TIME_OF_DAY = /^time(tz)?\b/;
/** Categories whose types have assignment casts among themselves. */
const FAMILIES = ['N', 'D', 'T', 'I', 'V'];

const bare = (type: string) => type.replace(/\([\d,-]+\)/, '');
const modifiers = (type: string) =>
  (/\(([\d,-]+)\)/.exec(type)?.[1] ?? '').split(',').filter(Boolean).map(Number);

/** How to turn `value` of one type into another without losing anything unnoticed. */
export function conversion(value: string, source: ValueType, goal: ValueType, plan: Plan): Conversion {
  const [from, to] = [underlying(source, plan.current), underlying(goal, plan.target)];
  if (from.type === to.type || from.base === to.base) return { gentle: true };
  if (from.category === 'A' || to.category === 'A') return arrayConversion(value, from, to, plan);
  if (from.base === 'bytea' && to.category === 'S') return { using: `convert_from(${value}, 'UTF8')` };
  if (from.category === 'S' && to.base === 'bytea') return { using: `convert_to(${value}::text, 'UTF8')` };
  if (to.category === 'S') return { loses: cutsText(value, from, to), gentle: from.category === 'S' };
  if (from.category === 'C' && to.category === 'C') return compositeConversion(value, from, to, plan);

  if (from.category === to.category && FAMILIES.includes(to.category)) {
    // Where clocks are put back, two instants share one local time.
    const dropsZone = bare(from.base) === 'timestamptz' && bare(to.base) === 'timestamp';
    return {
      loses: widens(from.base, to.base) && !dropsZone ? undefined : changesValue(value, from, to),
      gentle: true,
    };
  }
  if (from.category === 'N' && to.category === 'B') {
    return { using: `${value}::integer::boolean`, loses: `${value} NOT IN (0, 1)` };
  }
  if (from.category === 'B' && to.category === 'N') return { using: `${value}::integer` };
  if (from.category === 'V' && NUMBER.test(to.base)) return bitsToNumber(value, from.base, to.base);
  if (NUMBER.test(from.base) && to.category === 'V') return numberToBits(value, from.base, to.base);
  if (JSON_TYPE.test(to.base) && from.category !== 'S') return { using: `to_${to.base}(${value})` };

  if (from.category === 'R' && to.category === 'R') {
    const using = `${value}::text::${to.type}`;
    return { using, loses: `${value} <> ${using}::text::${from.base}` };
  }

  const text = JSON_TYPE.test(from.base) ? `(${value} #>> '{}')` : `${value}::text`;
  return { using: `${text}::${to.type}`, loses: lostOnInput(text, from.base, to.base) };
}

/** All the bits of an integer's own width include its sign. */
function integerFor(bits: string, number: string): string {
  return bits === 'bit(32)' && number === 'integer' ? 'integer' : 'bigint';
}

/** Through text, 101 would be a hundred and one. Unquoted, `bit` means bit(1). */
function bitsToNumber(value: string, from: string, to: string): Conversion {
  const using = `${value}::"bit"::${integerFor(from, to)}`;
  const losses = [
    from.startsWith('bit varying') && `${value}::text ~ '^(0.|$)'`,
    !INTEGER.test(to) && `${using} <> ${using}::${to}::bigint`,
  ];
  return { using, loses: losses.filter(Boolean).join(' OR ') || undefined };
}

/** The cast keeps the rightmost bits, and drops the others. */
function numberToBits(value: string, from: string, to: string): Conversion {
  const using = to.startsWith('bit varying')
    ? `regexp_replace(${value}::bigint::bit(64)::text, '^0+(?=.)', '')::varbit`
    : `${value}::bigint::${to}`;
  return { using, loses: `${value} <> ${using}::"bit"::${integerFor(to, from)}` };
}

function cutsText(value: string, from: ValueType, to: ValueType): string | undefined {
  const [limit] = modifiers(to.base);
  if (limit === undefined && !['name', '"char"'].includes(to.base)) return undefined;
  const [oldLimit = Number.POSITIVE_INFINITY] = modifiers(from.base);
  if (bare(from.base) === bare(to.base) && oldLimit <= (limit ?? 0)) return undefined;
  // char(n) ignores trailing blanks, and so does this comparison for it.
  const original = bare(to.base) === 'char' ? `rtrim(${value}::text)` : `${value}::text`;
  return `${original} <> ${value}::text::${to.base}::text`;
}

function widens(from: string, to: string): boolean {
  const [[precision, scale = 0], [newPrecision, newScale = 0]] = [modifiers(from), modifiers(to)];
  // Too large a number is an error by itself.
  if (INTEGER.test(from) && (INTEGER.test(to) || bare(to) === 'numeric')) return newScale >= 0;
  if (bare(from) === 'numeric' && bare(to) === 'numeric') {
    return newPrecision === undefined || (precision !== undefined && newScale >= scale);
  }
  if (/^(date|timestamp)/.test(from) && to.startsWith('timestamp'))
    return (newPrecision ?? 6) >= (precision ?? 6);
  return to === 'double precision' && ['smallint', 'integer', 'real'].includes(from);
}

function changesValue(value: string, from: ValueType, to: ValueType): string {
  if (TIME_OF_DAY.test(to.base) && !TIME_OF_DAY.test(from.base)) return `${value} IS NOT NULL`;
  return `${value} <> ${value}::${to.base}::${from.base}`;
}

/** Input functions round, and pass over a date or an offset that the type has no room for, without a word. */
function lostOnInput(text: string, from: string, type: string): string | undefined {
  // No wider type reads all that these do.
  if (type.startsWith('money')) return `${text} ~ '[.][0-9]{2,}[1-9]'`;
  const losses = [
    TIME_OF_DAY.test(type) && `${text} ~ '[0-9]{4}-[0-9]+-[0-9]'`,
    /^time(stamp)?\b/.test(type) && `${text} ~ ':[0-9.]+ ?[-+][0:]*[1-9]'`,
    // A zone may also be named. UTC and the server's own are what such a column is taken to hold.
    /^timestamp(\(\d\))?$/.test(type) &&
      `${text}::timestamptz NOT IN (${text}::timestamp::timestamptz, ${text}::timestamp AT TIME ZONE 'UTC')`,
    // In an array, binary digits would be read as decimal ones, or the reverse.
    [from, type].some((end) => BITS.test(end)) &&
      [from, type].some((end) => NUMBER.test(end)) &&
      `${text} ~ '[0-9]{2}'`,
    // Postcodes and telephone numbers only look like numbers. An array's items follow a brace, comma or quote.
    NUMBER.test(type) && !NUMBER.test(from) && `${text} ~ '(^|[{,"]) *([+]|-?0[0-9])'`,
    roundsToPrecision(text, type),
  ];
  return losses.filter(Boolean).join(' OR ') || undefined;
}

function roundsToPrecision(text: string, type: string): string | undefined {
  const wider = bare(type)
    .replace(/^date\b/, 'timestamp')
    .replace(/^(real|double precision)\b/, 'numeric')
    .replace(/^char\b/, 'bpchar')
    .replace(/^bit(?! )/, 'varbit')
    .replace(/^interval [a-z ]+/, 'interval');
  return wider === type ? undefined : `${text}::${wider} <> ${text}::${type}::${wider}`;
}

function arrayConversion(value: string, from: ValueType, to: ValueType, plan: Plan): Conversion {
  if (JSON_TYPE.test(to.base)) return { using: `to_${to.base}(${value})` };
  if (to.category !== 'A') {
    const item = `${value}[array_lower(${value}, 1)]::text`;
    const loses = [`cardinality(${value}) > 1`, lostOnInput(item, from.base, to.base)]
      .filter(Boolean)
      .join(' OR ');
    return { using: `${item}::${to.type}`, loses };
  }
  const text =
    from.category === 'A'
      ? `${value}::text`
      : `(CASE WHEN ${value} IS NOT NULL THEN ARRAY[${value}] END)::text`;
  const using = `${text}::${to.type}`;
  // Text carries attributes by position, which is right only if each one comes out under its name.
  const mixesUp = compositeOf(to, plan.target) && `to_jsonb(${value}) <> to_jsonb(${using})`;
  const hasOtherBounds =
    from.category === 'A' && /range\[\]$/.test(to.base) && `${value} <> ${using}::text::${from.base}`;
  return { using, loses: mixesUp || hasOtherBounds || lostOnInput(text, from.base, to.base) };
}

type Composite = SchemaObject<
  { attributes: { name: string; type: string }[] },
  { type: string; attributes: TypeFacts[] }
>;

function compositeOf(type: ValueType, objects: Plan['current']): Composite | undefined {
  const composites = type.dependsOn
    .map((key) => objects.get(key))
    .filter((object) => object?.kind === 'composite');
  return (composites as Composite[]).find(({ facts }) => facts.type === type.base.replace(/\[\]$/, ''));
}

function attributeTypes({ spec, facts, dependsOn }: Composite): Map<string, ValueType> {
  return new Map(
    spec.attributes.map(({ name, type }, index) => [
      name,
      { ...(facts.attributes[index] as TypeFacts), type, dependsOn },
    ]),
  );
}

/** Attributes go by name; one that is new starts as NULL. */
function compositeConversion(value: string, from: ValueType, to: ValueType, plan: Plan): Conversion {
  const [before, after] = [compositeOf(from, plan.current), compositeOf(to, plan.target)];
  if (!before || !after) return { using: `${value}::text::${to.type}` };
  const oldTypes = attributeTypes(before);
  const fields = [...attributeTypes(after)].map(([name, type]) => {
    const oldType = oldTypes.get(name);
    const field = `(${value}).${quoteName(name)}`;
    return oldType ? { using: field, ...conversion(field, oldType, type, plan) } : { using: 'NULL' };
  });
  const row = `ROW(${fields.map(({ using }) => using).join(', ')})::${to.type}`;
  const losses = fields.flatMap((field) => ('loses' in field && field.loses) || []);
  return {
    using: `CASE WHEN num_nonnulls(${value}) = 1 THEN ${row} END`,
    loses: losses.join(' OR ') || undefined,
  };
}

const INTEGER_DIGITS: Record<string, number> = { smallint: 5, integer: 10, bigint: 19 };

/** How many digits before the point a type has room for. */
function wholeDigits(type: string): number {
  const [precision = Number.POSITIVE_INFINITY, scale = 0] = modifiers(type);
  return INTEGER_DIGITS[type] ?? (bare(type) === 'numeric' ? precision - scale : Number.POSITIVE_INFINITY);
}

/** What a plain change from one built-in type to another can do to a value, if anything. */
export function conversionRisk(from: string, to: string): 'fails' | 'rounds' | undefined {
  if (from.endsWith('[]') && to.endsWith('[]')) return conversionRisk(from.slice(0, -2), to.slice(0, -2));
  if (
    from === to ||
    ['text', 'varchar', 'citext'].includes(to) ||
    (JSON_TYPE.test(from) && JSON_TYPE.test(to))
  )
    return undefined;
  if (widens(from, to)) return wholeDigits(to) >= wholeDigits(from) ? undefined : 'fails';
  const [[oldLimit = Number.POSITIVE_INFINITY], [limit = 0]] = [modifiers(from), modifiers(to)];
  if (/^(var)?char/.test(from) && bare(to) === 'varchar' && limit >= oldLimit) return undefined;
  // These casts cut a value to fit, where others fail.
  if (['name', '"char"'].includes(to) || (from === 'inet' && to === 'cidr')) return 'rounds';
  const families = [/^(numeric|real|double|money|smallint|integer|bigint)/, /^(date|time|interval)/];
  return families.some((family) => family.test(from) && family.test(to)) ? 'rounds' : 'fails';
}
