import { expect, test } from 'vitest';
import { created, metricAt, T, valuesOf } from './support.ts';

function feed(metric, name, samples) {
  for (const [second, value] of samples) metric.setValue(name, value, T + second);
  return valuesOf(metric.fetch(name));
}

test.each([
  ['GAUGE', [7, null, 0]],
  ['GAUGEZ', [7, null, null]],
  ['COUNTER', [12, 0, 0]],
  ['ABSOLUTE', [2, null, 0]],
])('a tick of a %s', (type, expected) => {
  const metric = created({ x: type });
  for (const value of [3, 7, 2]) metric.setValue('x', value, T);
  expect(feed(metric, 'x', [[25, 0]])).toEqual(expected);
});

test('DERIVE is the rate per second, and a restart is no spike', () => {
  const totals = [1e9, 1e9 + 50, 1e9 + 150, 9e8, 9e8 + 10, 5, 35];
  const samples = totals.map((total, index) => [index * 10, total]);
  expect(feed(created({ x: 'DERIVE' }), 'x', samples)).toEqual([null, 5, 10, null, 1, null, 3]);
});

test('a COUNTER is zero only from its first sample to the present', () => {
  const metric = created({ early: 'GAUGE', hits: 'COUNTER' }, { tick: 3600 });
  const now = Date.now() / 1000;
  metric.setValue('early', 1, now - 3 * 3600);
  metric.setValue('hits', 4, now - 2 * 3600);
  expect(valuesOf(metric.fetch('hits', { to: now + 7200 }))).toEqual([null, 4, 0, 0, null, null]);
});

test.each([
  [Number.NaN, T + 100, 'must be a finite number, not NaN'],
  [Number.POSITIVE_INFINITY, T + 100, 'must be a finite number'],
  ['5', T + 100, 'must be a finite number'],
  [1, T + 49, 'the window for late ones opens at 2024-01-01T00:00:50Z'],
  [1, '+1 year', 'is over 50 s in the future'],
  [1, Number.NaN, 'is not a time'],
])('refuses %s at %s, and stores nothing of that write', (value, at, message) => {
  const metric = created({ x: 'COUNTER', y: 'COUNTER' }, { late: 50 });
  metric.setValue('y', 1, T + 100);
  expect(() => metric.setValues({ x: 1, y: value }, at)).toThrow(message);
  expect(metric.info().sources.map((source) => source.value)).toEqual([null, 1]);
});

test('a time may be a Date, an epoch in any unit or a phrase', () => {
  const metric = created({ x: 'COUNTER' });
  for (const at of [new Date(T * 1000), T, T * 1e3, T * 1e9, `${T}`, '2024-01-01 01:00 +01:00'])
    metric.setValue('x', 1, at);
  expect(metric.fetch('x')).toEqual({ step: 10, points: [[T, 6]] });
});

test('samples from the first seconds of 1970 are fine, and earlier ones are not', () => {
  const metric = created({ x: 'GAUGE' });
  expect(() => metric.setValue('x', 1, -5)).toThrow('before 1970');
  metric.setValue('x', 1, 15);
  metric.setValue('x', 2, 0);
  expect(valuesOf(metric.fetch('x'))).toEqual([2, 1]);
});

test('fifty years of silence are caught up without visiting their ticks', () => {
  const metric = created({ x: 'COUNTER' }, { tick: 1, archives: [['all', 'COUNT', 1, 3]] });
  metric.setValue('x', 1, 1000);
  expect(feed(metric, 'x', [[0, 2]])).toEqual([0, 0, 2]);
});

test('fetch takes the finest archive that covers the range', () => {
  const archives = [
    ['coarse', 'AVERAGE', 10, 100],
    ['peaks', 'MAX', 10, 100],
    ['fine', 'LAST', 1, 10],
  ];
  const metric = created({ x: 'GAUGE' }, { archives });
  for (let tick = 0; tick < 50; tick++) metric.setValue('x', tick, T + tick * 10);
  expect(metric.fetch('x').points).toHaveLength(10);
  expect(metric.fetch('x', { from: T + 400 }).step).toBe(10);
  expect(valuesOf(metric.fetch('x', { from: T, to: T + 100 }))).toEqual([4.5, 14.5]);
  expect(valuesOf(metric.fetch('x', { from: T + 300, cf: 'max' }))).toEqual([39, 49]);
  expect(valuesOf(metric.fetch('x', { from: T + 390, to: T + 399 }))).toEqual([34.5]);
  expect(() => metric.fetch('x', { from: T + 1, to: T })).toThrow('after its end');
  expect(() => metric.fetch('x', { archive: 'fine', to: 'now' })).toThrow('over a million rows');
  expect(() => metric.fetch('x', { archive: 'fin' })).toThrow('There is no archive "fin"');
});

test('the definition can be read before and after the file is made', () => {
  const metric = metricAt()
    .addDataSource('speed', 'COUNTER', 0, 600, 'Speed')
    .addArchive('sums', 'SUM', 60, 24);
  expect([metric.exists(), metric.listDataSources(), metric.listArchives()]).toEqual([
    false,
    ['speed'],
    ['sums'],
  ]);
  metric.create(5);
  const reopened = metricAt(metric.getFile());
  expect(reopened.getDataSource('speed')).toMatchObject({
    type: 'COUNTER',
    min: 0,
    max: 600,
    description: 'Speed',
  });
  expect(reopened.getArchive('sums')).toMatchObject({ cf: 'COUNT', ticks: 60, rows: 24 });
  expect([reopened.hasDataSource('speed'), reopened.hasDataSource('x'), reopened.getTick(52)]).toEqual([
    true,
    false,
    10,
  ]);
  expect(() => metric.create(5)).toThrow('never overwritten');
});

test('tune keeps the history, and fills a new archive where that is exact', () => {
  const archives = [
    ['ticks', 'AVERAGE', 1, 10],
    ['sums', 'COUNT', 2, 100],
    ['means', 'AVERAGE', 2, 100],
  ];
  const metric = created({ gone: 'GAUGE', x: 'GAUGE' }, { archives, late: 10 });
  for (let tick = 0; tick < 23; tick++) metric.setValues({ x: tick, gone: 1 }, T + tick * 10);
  metric.tune({
    dropSources: ['gone'],
    addSources: [{ name: 'fresh', type: 'COUNTER' }],
    addArchives: [
      { id: 'totals', cf: 'SUM', ticks: 6, rows: 10 },
      { id: 'averages', cf: 'AVERAGE', ticks: 6, rows: 10 },
    ],
    resize: { ticks: 30, means: 2 },
  });
  metric.setValue('x', 23, T + 230);
  const read = (archive) => valuesOf(metric.fetch('x', { archive }));
  expect(metric.listDataSources()).toEqual(['x', 'fresh']);
  expect(read('totals')).toEqual([15, 51, 87, 123]);
  expect(read('averages')).toEqual([null, null, 14.5, 20.5]);
  expect(read('means')).toEqual([20.5, 22.5]);
  expect(read('ticks').slice(-13)).toEqual(Array.from({ length: 13 }, (_, index) => 11 + index));
  expect(() => metric.tune({ dropSources: ['x', 'fresh'] })).toThrow('at least one source');
});
