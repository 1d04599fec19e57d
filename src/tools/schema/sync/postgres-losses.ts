import { findZone } from '../../../core/time/zone.ts';
import { isRecord } from '../../../core/values.ts';
import type { Column } from '../catalog/relation.ts';
import { badValue, significance, toText, type Value } from './values.ts';

const SCALED = /^numeric\(\d+,(-?\d+)\)/;
const TEMPORAL = /^(date|timestamp|time)(?:\((\d)\))?( with time zone| without time zone)?(\[\])?$/;
const MOMENT =
  /^(?:(?<day>\d{4}-\d\d-\d\d)[T ]+)?(?<clock>\d\d?:\d\d(?::\d\d)?)(?:\.(?<decimals>\d+))? *(?<half>[ap]m\b)? *(?<zone>.*)$/i;
const OFFSET = /^([-+])(\d\d?)(?::?(\d\d))?$/;
/** By custom, a column without a zone holds UTC. */
const NO_OTHER_ZONE = /^(Z|UTC|GMT|[-+][0:]+|BC|AD)?$/i;

type Moment = Partial<Record<'day' | 'clock' | 'decimals' | 'half' | 'zone', string>>;

/**
 * PostgreSQL rounds a value, or passes over the parts that its column has no room for, without a word.
 * The check throws if the value would become another one, and returns the name of a part that would only be cut off.
 */
export function lossCheck(
  column: Column,
  serverZone: string,
): ((value: Value) => string | undefined) | undefined {
  const { attributes } = column.type;
  if (attributes) return (value) => strayKey(value, attributes);
  const check = scaleCheck(column) ?? moneyCheck(column) ?? timeCheck(column, serverZone);
  if (!check) return undefined;
  if (column.type.family !== 'array') return (value) => check(toText(value).trim(), value);
  // Numbers and times hold none of the punctuation of JSON or of an array literal.
  return (value) =>
    toText(value)
      .split(/[[\]{},"]+/)
      .map((item) => check(item.trim(), item))
      .find(Boolean);
}

type Check = (text: string, shown: Value) => string | undefined;

function strayKey(value: Value, attributes: readonly string[]): string | undefined {
  if (Array.isArray(value)) return value.map((item) => strayKey(item, attributes)).find(Boolean);
  const key = isRecord(value) ? Object.keys(value).find((name) => !attributes.includes(name)) : undefined;
  return key === undefined ? undefined : `key "${key}"`;
}

/** Most currencies have two decimals. The server's `lc_monetary` decides, so more are not refused. */
function moneyCheck({ type }: Column): Check | undefined {
  if (!/^_?money$/.test(type.builtIn ?? '')) return undefined;
  return (text) => ((significance(text)?.places ?? 0) > 2 ? 'decimals' : undefined);
}

function scaleCheck(column: Column): Check | undefined {
  const scale = SCALED.exec(column.type.stored)?.[1];
  if (scale === undefined) return undefined;
  return (text, shown) => {
    const decimal = significance(text);
    if (decimal?.digits && decimal.places > Number(scale))
      throw badValue(column, shown, `would be rounded in a ${column.type.stored}`);
    return undefined;
  };
}

function timeCheck(column: Column, serverZone: string): Check | undefined {
  const [, type, precision = '6', zoning] = TEMPORAL.exec(column.type.stored) ?? [];
  if (!type) return undefined;
  return (text, shown) => {
    const moment: Moment = MOMENT.exec(text)?.groups ?? {};
    const { day, clock = '', decimals = '', zone = '' } = moment;
    if (type === 'date') return /[1-9]/.test(clock + decimals) ? 'time of day' : undefined;

    if (zoning !== ' with time zone' && !NO_OTHER_ZONE.test(zone)) {
      const isLocal = isInZone(moment, serverZone);
      if (isLocal === undefined) return 'time zone';
      if (!isLocal && type === 'timestamp')
        throw badValue(
          column,
          shown,
          `would lose its offset in a ${column.type.stored}. Write it in UTC, or with no offset`,
        );
      if (!isLocal) return 'time zone';
    }
    if (type === 'time' && day) return 'date';
    return /[1-9]/.test(decimals.slice(Number(precision))) ? 'decimals' : undefined;
  };
}

/** Whether the moment's offset is the one that the zone then has. Undefined if only the server could tell. */
function isInZone({ day, clock = '', half, zone = '' }: Moment, name: string): boolean | undefined {
  const [, sign, hours, minutes = '0'] = OFFSET.exec(zone) ?? [];
  // PostgreSQL reads a zone such as +02:00 as POSIX does, with the opposite sign.
  const rules = /^[a-z]/i.test(name) ? findZone(name) : undefined;
  const wall = Date.parse(`${day}T${clock.replace(/^\d:/, '0$&')}Z`);
  if (!sign || !rules || half || Number.isNaN(wall)) return undefined;
  const offset = Number(`${sign}1`) * (Number(hours) * 60 + Number(minutes)) * 60_000;
  return rules.offsetAt(wall - offset) === offset;
}
