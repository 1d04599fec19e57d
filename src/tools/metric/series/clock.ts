import type { Definition } from '../definition.ts';

/** How far one source has come. All is NaN until its first sample. */
export interface Clock {
  /** The times of its oldest and newest samples, in epoch seconds. */
  first: number;
  last: number;
  /** The oldest tick that still takes samples. The ticks before it have gone into the archives. */
  open: number;
}

export function newClock(): Clock {
  return { first: Number.NaN, last: Number.NaN, open: Number.NaN };
}

/** Moves the clock for a sample, unless the sample is too late. */
export function admit(clock: Clock, time: number, definition: Definition): boolean {
  const tick = Math.floor(time / definition.tick);
  // Each comparison is written so that NaN, a clock that has not begun, takes the sample.
  if (tick < clock.open) return false;
  if (!(clock.open >= tick - definition.lateTicks)) clock.open = tick - definition.lateTicks;
  if (!(clock.first <= time)) clock.first = time;
  if (!(clock.last >= time)) clock.last = time;
  return true;
}

/** The times of the oldest and newest samples of any source, if there are samples. */
export function sampledSpan(clocks: readonly Clock[]): { first: number; last: number } | undefined {
  const begun = clocks.filter(({ last }) => !Number.isNaN(last));
  if (begun.length === 0) return undefined;
  return {
    first: Math.min(...begun.map(({ first }) => first)),
    last: Math.max(...begun.map(({ last }) => last)),
  };
}

/** The remainder that is never negative: the open ticks of a sample from 1970 reach back before the epoch. */
export function modulo(value: number, divisor: number): number {
  return value - Math.floor(value / divisor) * divisor;
}
