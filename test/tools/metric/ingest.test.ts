import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { PassThrough, Readable } from 'node:stream';
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { until } from '../../support/project.ts';
import { created, T, totalOf, valuesOf } from './support.ts';

const DAY = 86_400;
const daily = () => created({ cpu_load: 'GAUGE', hits: 'COUNTER' }, { tick: DAY, late: DAY });

function ingest(metric, content, options) {
  const path = join(dirname(metric.getFile()), 'in.csv');
  writeFileSync(path, content);
  return metric.ingest(path, { name: 'in.csv', timezone: 'UTC', ...options });
}

// 2024-01-12 and 2024-01-13.
const [A, B] = [T + 11 * DAY, T + 12 * DAY];
const PLAIN = `time,cpu_load,hits\n${A},1.5,1200\n${B},-2,\n`;

test.each([
  ['plain CSV', PLAIN],
  ['UTF-16 with CRLF', Buffer.from(`\uFEFF${PLAIN.replaceAll('\n', '\r\n')}`, 'utf16le')],
  [
    'a German sheet',
    'Bericht Januar\n\nDatum;CPU Load (%);Hits\n12.01.2024 08:00;1,5;1.200\n;;\n13.01.2024 08:00;−2;\n',
  ],
  ['an American sheet', 'Date,CPU load,Hits\n1/12/2024 8:00 AM,1.5,"1,200"\n1/13/24 8:00 PM,-2,N/A'],
  [
    'a British sheet',
    'Date\tTime\tcpuLoad\thits\n12/01/2024\t08:00\t1.5\t1 200\n13/01/2024\t9:00:00\t-2\t-\n',
  ],
  [
    'a data frame',
    ',hits,timestamp,cpu_load\n0,1200.0,2024-01-12 03:00:00+01:00,1.5\n1,,2024-01-13T00:00:00.5Z,-2e0\n',
  ],
  ['the newest row first', `sep=;\nts;cpu_load;hits\n${B}000;-2\n${A}000;1.5;1200\n`],
  [
    'joined files and comments',
    `# by probe\ntime,cpu_load,hits\n20240112,1.5,1200\n# next\ntime,cpu_load,hits\n13 Jan 2024,-2,\n`,
  ],
  [
    'JSON lines',
    `// probe\n{"time":${A},"cpu_load":1.5,"hits":"1200",}\r\n\r\n{"@timestamp":"2024-01-13","cpu_load":-2,"hits":null}`,
  ],
  [
    'a JSON list',
    JSON.stringify(
      [
        { t: A, cpu_load: 1.5, hits: 1200 },
        { t: B, cpu_load: -2 },
      ],
      null,
      2,
    ),
  ],
  ['spreadsheet day numbers', 'time,cpu_load,hits\n45303.5,1.5,1200\n45304,-2,\n', { dates: 'serial' }],
  [
    'a legacy code page',
    Buffer.from(PLAIN.replace('load', 'load (°)'), 'latin1'),
    { encoding: 'windows-1252' },
  ],
  ['other columns', `host,time,cpu_load,hits\nweb,${A},1.5,1200\n7,${B},-2,\n`, { ignoreUnknown: true }],
])('reads %s', async (_kind, content, options) => {
  const metric = daily();
  expect(await ingest(metric, content, options)).toMatchObject({ rows: 2, samples: 3, skipped: 0 });
  expect(metric.export('csv')).toBe(
    'time,cpu_load,hits\n2024-01-12T00:00:00Z,1.5,1200\n2024-01-13T00:00:00Z,-2,0\n',
  );
});

test.each([
  [`${B},NaN,1`, 'in.csv:4: "NaN" in "cpu_load" is not a finite number'],
  [`${B},ıĲ,1`, 'is not a finite number'],
  [`${B},0x10,1`, 'in.csv:4: "0x10" in "cpu_load" is not a finite number'],
  [`${B},${'9'.repeat(400)},1`, 'is not a finite number'],
  [`${B},"1,5",1`, 'in.csv:4: "1,5" in "cpu_load" does not fit the decimal mark "."'],
  [`${B},1,5,1`, 'in.csv:4: the row has 4 cells'],
  [',1,1', 'in.csv:4: The time is missing'],
  ['12:30,1,1', 'in.csv:4: "12:30" names no full date'],
  ['2024-02-30 10:00,1,1', 'that month has no day 30'],
  ['01/02/2024,1,1', 'in.csv:4: "01/02/2024" could have the day or the month first'],
  ['1.70507E+09,1,1', 'has lost its last digits'],
  [`${T},1,1`, 'in.csv:4: The sample of "cpu_load" at 2024-01-01T00:00:00Z is too old'],
  ['2999-01-01,1,1', 'in the future'],
])('the row %s stops a file, of which nothing is stored', async (row, message) => {
  const metric = daily();
  await expect(ingest(metric, `${PLAIN}${row}\n`)).rejects.toThrow(message);
  expect(metric.fetch('hits').points).toEqual([]);
  const problems = [expect.stringContaining(message)];
  expect(await ingest(metric, `${PLAIN}${row}\n`, { skipBad: true })).toMatchObject({
    rows: 2,
    skipped: 1,
    problems,
  });
});

test.each([
  [`time,hits\n${A},"1,200"\n`, 'could be 1200 or 1.2'],
  ['time,hits\n45303,1\n', "could be a spreadsheet's date or an epoch"],
  [`time,hits,cpu_lod\n${A},1,1\n`, 'in.csv:1: There is no source "cpu_lod"'],
  [`time,hits,Hits\n${A},1,1\n`, 'Two columns name the source "hits"'],
  ['cpu_load,hits\n1,1\n', 'no column for the time'],
  [`${A},1,1\n`, 'there is no header row'],
  [`{"time":${A},"hits":1}\n{"time":`, 'in.csv:2: Malformed JSON'],
  [`{"time":${A},"hits":1}\nnull`, 'in.csv:2: Each line must be an object'],
  [`{"time":${A},"hits":true}`, 'is not a finite number'],
  ['{"hits":1}', 'has no "time"'],
])('does not guess at %j', async (content, message) => {
  await expect(ingest(daily(), content)).rejects.toThrow(message);
});

test('the hour that comes twice is told apart by the order of the rows', async () => {
  const metric = created({ x: 'COUNTER' }, { tick: 1800 });
  const times = ['01:30', '02:00', '02:30', '02:00', '02:30', '03:00'];
  const rows = times.map((time, index) => `2024-10-27 ${time},${index + 1}\n`);
  await ingest(metric, `time,x\n${rows.join('')}`, { timezone: 'Europe/Berlin' });
  expect(valuesOf(metric.fetch('x'))).toEqual([1, 2, 3, 4, 5, 6]);
});

test('every number is read exactly as JavaScript reads it', async () => {
  const decimal = fc.tuple(fc.bigInt(-(10n ** 12n), 10n ** 12n), fc.nat(1e9)).map((parts) => parts.join('.'));
  const numbers = fc.sample(
    fc.oneof(decimal, fc.double({ noNaN: true, noDefaultInfinity: true }).map(String)),
    { seed: 6, numRuns: 900 },
  );
  const metric = created({ x: 'ABSOLUTE' });
  await ingest(metric, `time,x\n${numbers.map((text, index) => `${T + index * 10},${text}\n`).join('')}`);
  expect(valuesOf(metric.fetch('x'))).toEqual(numbers.map(Number));
});

test('an input of several batches is stored whole, from a file or a stream, and not at all in a dry run', async () => {
  const text = `time,x\n${Array.from({ length: 400_000 }, (_, row) => `${T + row},2\n`).join('')}`;
  const pieces = text.match(/.{1,50001}/gs);
  const make = () => created({ x: 'COUNTER' }, { archives: [['all', 'COUNT', 1000, 100]] });
  const [fromFile, fromStream] = [make(), make()];
  await expect(ingest(fromFile, `${text}oops,1\n`)).rejects.toThrow('in.csv:400002');
  expect(await ingest(fromFile, text, { dryRun: true })).toMatchObject({ rows: 400_000 });
  await ingest(fromFile, text);
  await fromStream.ingest(Readable.from(pieces));
  expect([totalOf(fromFile.fetch('x')), totalOf(fromStream.fetch('x'))]).toEqual([800_000, 800_000]);
});

test('a stream is stored as it comes, and a refused row ends it with what was kept', async () => {
  const metric = daily();
  const stream = new PassThrough();
  const outcome = metric.ingest(stream).catch((error) => error);
  stream.write(`time,hits\n${B},5\n`);
  await until(() => totalOf(metric.fetch('hits')) === 5);
  stream.write(`${B},1\n${T},100\n${B},100\n`);
  expect(await outcome).toMatchObject({
    code: 'sample_too_old',
    hint: expect.stringContaining('Stored before that: 2 rows.'),
  });
  expect(totalOf(metric.fetch('hits'))).toBe(6);
});

const hourly = () => created({ cpu: 'GAUGE' }, { tick: 3600 });

test.each([
  ['Time (UTC),cpu\n2024-01-12 08:00,1'],
  ['"Date Time, GMT-05:00",cpu\n"Jan 12, 2024 3:00 AM",1'],
  ['Date (UTC+5:30),Time (UTC+5:30),cpu\n2024-01-12,13:30,1'],
  ['time,cpu\nFri 12/01/2024 08:00,1', { timezone: 'UTC', dates: 'dmy' }],
  ['Time,Date,cpu\n08:00,12/01/2024,1', { timezone: 'UTC', dates: 'dmy' }],
  ['{"time_utc": "2024-01-12 08:00", "cpu": 1}'],
  ['Time (GMT+2),cpu\n2024-01-12 09:00,1', { timezone: 'Europe/Berlin' }],
  ['time,cpu\n202401120800,1', { timezone: 'UTC' }],
  ['time,cpu\n12 Jan 2024 09:00 +0100,1', { timezone: 'Asia/Tokyo' }],
])('%j is at 08:00 UTC', async (text, options = { timezone: undefined }) => {
  vi.stubEnv('TZ', 'Asia/Tokyo');
  onTestFinished(() => vi.unstubAllEnvs());
  const metric = hourly();
  await ingest(metric, text, options);
  expect(metric.export('csv')).toBe('time,cpu\n2024-01-12T08:00:00Z,1\n');
});

test.each([
  ['with AM', ['12:00', '1:00', '1:00', '2:00'].map((time, index) => `11/2/2025 ${time} AM,${index}`)],
  ['newest first', ['00', '01', '01', '02'].map((hour, index) => `2025-11-02 ${hour}:00,${index}`).reverse()],
])('the repeated hour is told apart %s', async (_, rows) => {
  const metric = hourly();
  await ingest(metric, ['time,cpu', ...rows].join('\n'), { timezone: 'America/New_York', dates: 'mdy' });
  const expected = [0, 1, 2, 3].map((index) => `2025-11-02T0${4 + index}:00:00Z,${index}\n`);
  expect(metric.export('csv')).toBe(`time,cpu\n${expected.join('')}`);
});

test('two keys of an object may not name one source', async () => {
  const line = `{"time": ${A}, "cpu (min)": 1, "cpu (max)": 9}`;
  await expect(ingest(hourly(), line)).rejects.toThrow('in.csv:1: Two keys name the source "cpu"');
});
