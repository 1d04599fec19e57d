import {
  chmodSync,
  copyFileSync,
  lstatSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { crc32 } from 'node:zlib';
import { expect, onTestFinished, test, vi } from 'vitest';
import { until } from '../../support/project.ts';
import { created, inChild, metricAt, T, totalOf, valuesOf } from './support.ts';

const counters = () => created({ a: 'COUNTER', b: 'COUNTER' }, { archives: [['all', 'COUNT', 1, 1000]] });
const totals = (metric) => ['a', 'b'].map((name) => totalOf(metric.fetch(name)));

test('processes that write at once lose no count, through checkpoints, tuning and reading', async () => {
  const metric = counters();
  const { size } = statSync(metric.getFile());
  const code = `for (let count = 0; count < 6000; count++) metric.setValues({ a: 1, b: 2 }, ${T} + count % 100);`;
  const writers = Promise.all(Array.from({ length: 4 }, () => inChild(metric, code).exited));
  let isDone = false;
  writers.then(() => {
    isDone = true;
  });
  await until(() => {
    const [a, b] = metric.graph().series.map(({ values }) => values.reduce((sum, value) => sum + value, 0));
    expect(b).toBe(2 * a);
    metric.tune({ resize: { all: 1000 } });
    return isDone;
  }, 55_000);
  for (const result of await writers) expect(result).toMatchObject({ code: 0, stderr: '' });
  expect(totals(metric)).toEqual([24_000, 48_000]);
  expect(statSync(metric.getFile()).size).toBe(size);
});

test('of processes that create a file at once, one succeeds', async () => {
  const metric = metricAt();
  const code = `try { metric.addDataSource('a', 'GAUGE').create(); console.log('made'); } catch (error) { console.log(error.code); }`;
  const results = await Promise.all(Array.from({ length: 3 }, () => inChild(metric, code).exited));
  expect(results.map(({ stdout }) => stdout.trim()).sort()).toEqual([
    'made',
    'metric_exists',
    'metric_exists',
  ]);
  expect(readdirSync(dirname(metric.getFile()))).toEqual(['test.hzm']);
});

test('kill -9 at any moment keeps all that was acknowledged', async () => {
  const metric = counters();
  let before = 0;
  for (const enough of [500, 2047, 3000, 4090]) {
    const code = `for (;;) { metric.setValues({ a: 1, b: 1 }, ${T}); fs.writeSync(1, '.'); }`;
    const { child, output, exited } = inChild(metric, code);
    await until(() => output.stdout.length >= enough);
    child.kill('SIGKILL');
    const acknowledged = (await exited).stdout.length;
    const [a, b] = totals(metric);
    expect([acknowledged, acknowledged + 1]).toContain(a - before);
    expect(b).toBe(a);
    before = a;
  }
});

test('journal records that a power cut left beyond a gap never come back', () => {
  const metric = counters();
  const path = metric.getFile();
  const blank = readFileSync(path);
  for (let count = 0; count < 20; count++) metric.setValues({ a: 100, b: 100 }, T);
  metric.close();
  // The system writes sectors in any order. Here the journal's first did not reach the disk.
  const file = readFileSync(path);
  const sector = file.findIndex((byte, index) => byte !== blank[index]) & ~511;
  blank.copy(file, sector, sector, sector + 512);
  writeFileSync(path, file);

  for (let count = 0; count < 8; count++) metric.setValues({ a: 1, b: 1 }, T);
  expect(totals(metric)).toEqual([8, 8]);
});

/** Makes the `count`th write of a child stop halfway, with `ending`. A record is too small to be torn. */
const tearWrite = (count, ending) => `
  const { writeSync } = fs;
  let writes = 0;
  fs.writeSync = (descriptor, bytes, offset, length, position) => {
    if (++writes !== ${count}) return writeSync(descriptor, bytes, offset, length, position);
    writeSync(descriptor, bytes, offset, Math.floor(length / 64) * 32, position);
    ${ending}
  };
  syncBuiltinESMExports();`;
const KILL = "process.kill(process.pid, 'SIGKILL');";
const FULL_DISK = "throw Object.assign(new Error('ENOSPC: no space left on device'), { code: 'ENOSPC' });";

// The writes are: the samples, the seal, two tracks and two roots; then the tuned file and its seal.
test.each([1, 2, 3, 4, 5, 6, 7, 8])(
  'a crash or a full disk in write %i leaves the file whole',
  async (count) => {
    const metric = counters();
    let expected = 0;
    for (const ending of [KILL, KILL, FULL_DISK]) {
      metric.setValues({ a: 1, b: 1 }, T);
      const work = `metric.setValues({ a: 1, b: 1 }, ${T}); metric.update(); metric.tune({ resize: { all: 900 } });`;
      const { signal, stderr } = await inChild(metric, tearWrite(count, ending) + work).exited;
      expect(signal ?? stderr).toMatch(ending === KILL ? 'SIGKILL' : /Cannot write .*no space left/);
      expected += count === 1 ? 1 : 2;
      expect(totals(metric)).toEqual([expected, expected]);
    }
    metric.update();
    expect(totals(metric)).toEqual([expected, expected]);
  },
);

test('a disk that fills up during create leaves nothing behind', async () => {
  const metric = metricAt();
  const { stderr } = await inChild(
    metric,
    `${tearWrite(1, FULL_DISK)} metric.addDataSource('a', 'GAUGE').create();`,
  ).exited;
  expect(stderr).toContain('no space left');
  expect(readdirSync(dirname(metric.getFile()))).toEqual([]);
});

test('only with sync does each write wait for the disk', async () => {
  const code = `
    let flushes = 0;
    fs.fdatasyncSync = () => flushes++;
    syncBuiltinESMExports();
    for (const writer of [metric, new Metric(metric.getFile(), { sync: true })]) {
      for (let count = 0; count < 3; count++) writer.setValue('a', 1);
      console.log(flushes);
    }`;
  expect((await inChild(counters(), code).exited).stdout).toBe('0\n3\n');
});

test('a changed byte is either reported or harmless', () => {
  const metric = created({ a: 'GAUGE' }, { late: 20, archives: [['all', 'MAX', 1, 20]] });
  for (let tick = 0; tick < 20; tick++) {
    metric.setValue('a', tick, T + tick * 10);
    if (tick === 15) metric.update();
  }
  const expected = metric.fetch('a');
  const sound = readFileSync(metric.getFile());
  const outcomes = new Set();
  for (let at = 0; at < sound.length; at += at < 2100 || at > sound.length - 1100 ? 7 : 9973) {
    writeFileSync(metric.getFile(), sound.with(at, sound[at] ^ 0x10));
    let result;
    try {
      result = metric.fetch('a');
    } catch (error) {
      outcomes.add(error.code);
      continue;
    }
    expect(result).toEqual(expected);
  }
  expect([...outcomes].sort()).toEqual(['metric_damaged', 'metric_foreign']);
});

test.each([
  ['is truncated: it has 5000 of its', (bytes) => bytes.subarray(0, 5000)],
  ['is truncated: it ends after 30 bytes', (bytes) => bytes.subarray(0, 30)],
  ['is truncated: it ends after 4 bytes', (bytes) => bytes.subarray(0, 4)],
  ['is damaged: it has', (bytes) => Buffer.concat([bytes, Buffer.from('\n')])],
  ['is damaged: record 0 of its journal', (bytes) => bytes.fill(0, 1536, 2048)],
  ['is damaged: both copies of its root', (bytes) => bytes.fill(0, 512, 1536)],
  ['is not a metric file: it is empty', () => ''],
  ['is not a metric file: it was made by rrdtool', () => 'RRD\0' + '0003'],
  ['is not a metric file.', () => 'time,a\n1,2\n'],
  ['has format version 2', (bytes) => bytes.with(8, 2)],
])('a file that %s is neither read nor written', (message, spoil) => {
  const metric = counters();
  const spoilt = Buffer.from(spoil(readFileSync(metric.getFile())));
  writeFileSync(metric.getFile(), spoilt);
  expect(() => metric.fetch('a')).toThrow(message);
  expect(() => metric.setValue('a', 1)).toThrow(message);
  expect(readFileSync(metric.getFile()).equals(spoilt)).toBe(true);
});

test('a writer notices within a second that its file was replaced or deleted', () => {
  vi.useFakeTimers({ toFake: ['Date'] });
  onTestFinished(() => vi.useRealTimers());
  const metric = counters();
  metric.setValue('a', 1, T);
  rmSync(metric.getFile());
  copyFileSync(counters().getFile(), metric.getFile());
  vi.advanceTimersByTime(1001);
  metric.setValue('a', 5, T);
  expect(totals(metric)).toEqual([5, 0]);
  writeFileSync(metric.getFile(), readFileSync(counters().getFile()));
  vi.advanceTimersByTime(1001);
  metric.setValue('b', 7, T);
  expect(totals(metric)).toEqual([0, 7]);
  rmSync(metric.getFile());
  vi.advanceTimersByTime(1001);
  expect(() => metric.setValue('a', 1, T)).toThrow('does not exist');
});

test.skipIf(process.platform === 'win32')('tune keeps the permissions, and a symbolic link', () => {
  const file = counters().getFile();
  const link = join(dirname(file), 'link.hzm');
  chmodSync(file, 0o640);
  symlinkSync(file, link);
  metricAt(link).tune({ dropSources: ['b'] });
  expect([lstatSync(link).isSymbolicLink(), statSync(file).mode & 0o777]).toEqual([true, 0o640]);
  expect(metricAt(file).listDataSources()).toEqual(['a']);
});

test('the file can be read by following its documentation', () => {
  const metric = created({ a: 'GAUGE' }, { late: 20, archives: [['all', 'MAX', 1, 7]] });
  for (let tick = 0; tick < 10; tick++) metric.setValue('a', 100 + tick, T + tick * 10);
  metric.update();
  metric.setValue('a', 0.5, T + 95);
  const bytes = readFileSync(metric.getFile());
  const sectors = (length) => Math.ceil(length / 512) * 512;
  const cells = (at, count) =>
    Array.from({ length: count }, (_, index) => bytes.readDoubleLE(at + 8 * index));

  const json = bytes.subarray(20, 20 + bytes.readUInt32LE(12));
  expect([bytes.toString('latin1', 0, 8), bytes.readUInt32LE(8), bytes.readUInt32LE(16)]).toEqual([
    'HZMETRIC',
    1,
    crc32(json),
  ]);
  expect(JSON.parse(json)).toMatchObject({ tick: 10, lateTicks: 2 });
  const root = sectors(20 + json.length);
  const [generation, copy, checksum, first, last, open] = cells(root, 6);
  expect([generation, first, last, open]).toEqual([2, T, T + 90, T / 10 + 7]);
  const journal = root + 2 * 512;
  expect(cells(journal, 3)).toEqual([T + 95, 0.5, 2]);
  const track = journal + 4096 * 32 + copy * 512;
  const length = 2 + 3 + 2 + 7;
  expect(crc32(bytes.subarray(track, track + 8 * length))).toBe(checksum);
  expect(cells(track, length)[2 + ((T / 10 + 9) % 3)]).toBe(109);
  expect(cells(track, length)[7 + ((T / 10 + 4) % 7)]).toBe(104);
  expect(valuesOf(metric.fetch('a')).at(-1)).toBe(109);
});
