import fc from 'fast-check';
import { expect, test } from 'vitest';
import { created, metricAt, T } from './support.ts';

const TYPES = ['GAUGE', 'GAUGEZ', 'COUNTER', 'ABSOLUTE', 'DERIVE'];
const sum = (values) => values.reduce((total, value) => total + value, 0);
const CONSOLIDATE = {
  AVERAGE: (values) => sum(values) / values.length,
  MIN: (values) => Math.min(...values),
  MAX: (values) => Math.max(...values),
  LAST: (values) => values.at(-1),
  COUNT: sum,
};

/** The naive model: it keeps every sample, and works everything out anew from the definitions. */
function ticksOf(type, samples, { tick, limits }, lastTick) {
  const clamp = (value) => Math.max(limits?.[0] ?? -Infinity, Math.min(limits?.[1] ?? Infinity, value));
  const sorted = samples.toSorted((a, b) => a.time - b.time);
  const ticks = new Map();
  if (sorted.length === 0) return ticks;
  for (let at = Math.floor(sorted[0].time / tick); at <= lastTick; at++) {
    const inside = sorted.filter(({ time }) => Math.floor(time / tick) === at);
    const values = inside.map(({ value }) => clamp(value));
    if (type === 'COUNTER') ticks.set(at, sum(values));
    else if (inside.length === 0) continue;
    else if (type === 'ABSOLUTE') ticks.set(at, values.at(-1));
    else if (type !== 'DERIVE') ticks.set(at, Math.max(...values));
    else {
      const run = sorted.slice(Math.max(0, sorted.indexOf(inside[0]) - 1), sorted.indexOf(inside.at(-1)) + 1);
      const restart = run.findLastIndex(({ value }, index) => value < run[index - 1]?.value);
      const [from, to] = [run[Math.max(0, restart)], run.at(-1)];
      if (to.time > from.time) ticks.set(at, clamp((to.value - from.value) / (to.time - from.time)));
    }
  }
  return ticks;
}

function rowOf(type, ticks, { cf, ticks: length }, row) {
  const values = Array.from({ length }, (_, index) => ticks.get(row * length + index));
  const known = values.filter((value) => value !== undefined && !(type === 'GAUGEZ' && value === 0));
  return known.length > 0 ? CONSOLIDATE[cf](known) : null;
}

const small = (min, max) => fc.integer({ min, max });
const setups = fc.record({
  tick: small(1, 7),
  lateTicks: small(1, 6),
  limits: fc.option(fc.tuple(small(-5, 2), small(3, 12))),
  archives: fc.array(
    fc.record({ cf: fc.constantFrom(...Object.keys(CONSOLIDATE)), ticks: small(1, 5), rows: small(1, 9) }),
    {
      minLength: 1,
      maxLength: 4,
    },
  ),
});
const steps = fc.array(
  fc.record({
    type: fc.constantFrom(...TYPES),
    advance: fc.oneof({ arbitrary: small(0, 4), weight: 20 }, { arbitrary: small(5, 300), weight: 1 }),
    lateness: fc.oneof({ arbitrary: fc.constant(0), weight: 3 }, { arbitrary: small(1, 40), weight: 1 }),
    value: fc.oneof(fc.constant(0), small(-20, 20)),
    before: fc.oneof(
      { arbitrary: fc.constant(''), weight: 15 },
      fc.constantFrom('reopen', 'swap', 'swap', 'update', 'tune'),
    ),
  }),
  { maxLength: 150, size: 'max' },
);

/** Sends the steps to the file, and returns the samples that the rules say it takes. */
function play(first, setup, history, restarts) {
  const { tick, lateTicks, archives } = setup;
  const handles = [first, metricAt(first.getFile())];
  const samples = Object.fromEntries(TYPES.map((type) => [type, []]));
  const longest = Math.max(lateTicks + 1, ...archives.map(({ ticks, rows }) => ticks * rows)) * tick;
  const newestOf = (list) => Math.max(...list.map(({ time }) => time));
  let now = T;
  for (const { type, advance, lateness, value: given, before } of history) {
    if (before === 'reopen') handles[0].close();
    if (before === 'swap') handles.reverse();
    if (before === 'update') handles[1].update();
    if (before === 'tune') handles[1].tune({ resize: { a0: archives[0].rows } });
    now += advance;
    // Totals either restart but come in order, or come late but only rise.
    const time = type === 'DERIVE' && restarts ? now : now - lateness;
    const value = type === 'DERIVE' && !restarts ? (time - T + 50) ** 2 : given;
    const isLate = Math.floor(time / tick) < Math.floor(newestOf(samples[type]) / tick) - lateTicks;
    if (isLate || time < newestOf(Object.values(samples).flat()) - longest) {
      expect(() => handles[0].setValue(type, value, time)).toThrow('too old');
    } else {
      handles[0].setValue(type, value, time);
      samples[type].push({ time, value });
    }
  }
  for (const handle of handles) handle.close();
  return samples;
}

test('agrees with a naive model over random samples, gaps, wrap-arounds and reopenings', () => {
  const property = fc.property(setups, steps, fc.boolean(), (setup, history, restarts) => {
    const { tick, lateTicks, limits, archives } = setup;
    const metric = created(Object.fromEntries(TYPES.map((type) => [type, [type, ...(limits ?? [])]])), {
      tick,
      late: lateTicks * tick,
      archives: archives.map(({ cf, ticks, rows }, index) => [`a${index}`, cf, ticks, rows]),
    });
    const samples = play(metric, setup, history, restarts);
    const times = Object.values(samples).flatMap((list) => list.map(({ time }) => time));
    fc.pre(times.length > 0);
    const lastTick = Math.floor(Math.max(...times) / tick);

    for (const type of TYPES) {
      const ticks = ticksOf(type, samples[type], setup, lastTick);
      for (const [time, value] of metric.data(type).points)
        expect(value).toBe(ticks.get(time / tick) ?? null);
      archives.forEach((archive, index) => {
        const step = archive.ticks * tick;
        const lastRow = Math.floor(lastTick / archive.ticks);
        const rows = Array.from({ length: archive.rows }, (_, at) => lastRow - archive.rows + 1 + at);
        const points = rows.map((row) => [row * step, rowOf(type, ticks, archive, row)]);
        expect(metric.fetch(type, { archive: `a${index}`, from: 0 })).toEqual({ step, points });
      });
    }
  });
  fc.assert(property, { seed: 6, numRuns: 120 });
}, 180_000);
