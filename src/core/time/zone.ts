import { UsageError } from '../errors.ts';

export const DAY = 86_400_000;

const MAX_REMEMBERED_DAYS = 4096;

/**
 * A time zone's rules. Instants are epoch milliseconds. A wall time is what the zone's clocks show, held as
 * the instant at which UTC shows the same: read it with Date's `getUTC…` methods.
 */
export interface Zone {
  /** Milliseconds ahead of UTC. */
  offsetAt(instant: number): number;
}

export function fixedZone(offset: number): Zone {
  return { offsetAt: () => offset };
}

const zones = new Map<string, Zone>([['utc', fixedZone(0)]]);

/** The system's zone, which `TZ` sets. It needs no Intl, whose first use costs some 20 ms. */
const SYSTEM_ZONE: Zone = { offsetAt: (instant) => 0 - new Date(instant).getTimezoneOffset() * 60_000 };

/** The zone with this IANA name, in any letter case. */
export function findZone(name: string): Zone | undefined {
  const key = name.toLowerCase();
  const zone = zones.get(key) ?? namedZone(name);
  if (zone) zones.set(key, zone);
  return zone;
}

/** Like `findZone`, but an unknown name is an error, and no name is the system's zone. */
export function timeZone(name?: string): Zone {
  const zone = name === undefined ? SYSTEM_ZONE : findZone(name);
  if (zone) return zone;
  throw new UsageError('bad_timezone', `"${name}" is not a time zone.`, {
    hint: 'Use an IANA name, such as Europe/London or UTC.',
  });
}

function namedZone(name: string): Zone | undefined {
  let format: Intl.DateTimeFormat;
  try {
    format = new Intl.DateTimeFormat('en-US', { timeZone: name, timeZoneName: 'longOffset' });
  } catch {
    return undefined;
  }

  function lookUp(instant: number): number {
    const [, sign, hours = 0, minutes = 0, seconds = 0] =
      /GMT([+-])(\d+):(\d+)(?::(\d+))?/.exec(format.format(instant)) ?? [];
    const offset = (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds)) * 1000;
    return sign === '-' ? -offset : offset;
  }

  // Intl is slow, so it is asked once a day, and for each instant only on a day when the offset changes.
  const days = new Map<number, number>();
  function atStartOf(day: number): number {
    if (days.size > MAX_REMEMBERED_DAYS) days.clear();
    const offset = days.get(day) ?? lookUp(day * DAY);
    days.set(day, offset);
    return offset;
  }

  return {
    offsetAt(instant) {
      const day = Math.floor(instant / DAY);
      const offset = atStartOf(day);
      return offset === atStartOf(day + 1) ? offset : lookUp(instant);
    },
  };
}

export function toWallTime(instant: number, zone: Zone): number {
  return instant + zone.offsetAt(instant);
}

/** A repeated wall time is its first occurrence. A skipped one moves on by the length of the gap. */
export function fromWallTime(wall: number, zone: Zone): number {
  const before = wall - zone.offsetAt(wall - DAY);
  if (toWallTime(before, zone) === wall) return before;
  const after = wall - zone.offsetAt(wall + DAY);
  return toWallTime(after, zone) === wall ? after : before;
}
