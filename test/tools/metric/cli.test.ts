import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { project, until } from '../../support/project.ts';
import { metricAt, T } from './support.ts';

function withFile(env) {
  const folder = project({}, { TZ: 'UTC', COLUMNS: '60', ...env });
  const metric = metricAt(join(folder.root, 'a.hzm'));
  metric
    .addDataSource('cpu', 'GAUGE')
    .addDataSource('http.hits', 'COUNTER')
    .addArchive('all', 'MAX', 1, 100)
    .create(60);
  metric.setValues({ cpu: 95, 'http.hits': 2 }, T);
  metric.setValues({ cpu: 40 }, T + 120);
  return { ...folder, metric, run: (line) => folder.hz('metric', ...line.split(' ')) };
}

test('create, set, ingest and fetch', async () => {
  const { hz, json, start } = project();
  const { archives } = await json(
    'metric',
    'create',
    'dir é/a.hzm',
    '--tick',
    '1m',
    '--source',
    'x:gauge:-5:U',
  );
  expect(archives.map(({ id, span }) => [id, Math.floor(span / 86_400)])).toEqual([
    ['day', 1],
    ['week', 7],
    ['year', 366],
  ]);
  const set = await hz(
    'metric',
    'set',
    'dir é/a.hzm',
    'x=-9',
    '--at',
    '2024-01-01 01:00',
    '--tz',
    'Europe/Paris',
  );
  expect(set).toMatchObject({ code: 0, stdout: '', stderr: '' });
  const piped = await start(['metric', 'ingest', 'dir é/a.hzm', '-'], { input: `time,x\n${T + 120},2.5\n` })
    .exited;
  expect(piped.stdout).toBe('Stored 1 sample from 1 row.\n');
  const points = [
    [T, -5],
    [T + 60, null],
    [T + 120, 2.5],
  ];
  expect(await json('metric', 'fetch', 'dir é/a.hzm', 'x')).toEqual({ step: 60, points });
  expect(await json('metric', 'data', 'dir é/a.hzm')).toEqual({ x: { step: 60, points } });
});

test.each([
  ['create a.hzm --source x:GAUGE', 1, 'exists already'],
  ['create b.hzm --source x', 2, 'does not have the form'],
  ['create b.hzm --source x:GAGE', 2, 'Did you mean "GAUGE"?'],
  ['create b.hzm --source x:GAUGE:5:1', 2, 'is above its max'],
  ['create b.hzm --source x:GAUGE --source x:COUNTER', 2, 'defined twice'],
  ['create b.hzm --source x:GAUGE --tick 0', 2, 'must be a whole number'],
  ['create b.hzm --source x:GAUGE --source y:GAUGE --archive a:MAX:1:16000000', 2, 'the limit is 256 MB'],
  ['set b.hzm cpu=1', 2, 'b.hzm does not exist'],
  ['set a.hzm cpu=', 1, 'must be a finite number'],
  ['set a.hzm http.hits=1 cpus=1', 2, 'Did you mean "cpu"?'],
  ['set a.hzm cpu=1 --at soon', 2, 'is not a time'],
  ['set a.hzm cpu=1 --dry-run', 0, ''],
  ['graph a.hzm -o x.gif', 2, 'must end in .svg, .png or .html'],
  ['graph a.hzm --tz Mars/Base', 2, 'is not a time zone'],
  ['export a.hzm -o a.hzm', 2, 'is a metric file'],
  ['tune a.hzm --drop-source cpu', 2, 'Pass --yes'],
  ['tune a.hzm --resize all:10', 2, 'the oldest 90 rows of "all"'],
  ['tune a.hzm --drop-source cpu --dry-run', 0, 'This deletes the source "cpu"'],
  ['check a.hzm cpu', 2, 'Give --above, --below or --stale'],
])('%s exits with %i and changes nothing', async (line, code, message) => {
  const { run, root } = withFile();
  const before = readFileSync(join(root, 'a.hzm'));
  expect(await run(line)).toMatchObject({ code, stderr: expect.stringContaining(message) });
  expect(readFileSync(join(root, 'a.hzm')).equals(before)).toBe(true);
  expect(existsSync(join(root, 'b.hzm'))).toBe(false);
});

test.each([
  ['--above 40 --below -1', 0, 'is fine'],
  ['--above 39', 3, '"cpu" was 40 at 2024-01-01T00:02:00Z, which is above 39.'],
  ['--below 41', 3, 'which is below 41'],
  ['--above 90 --from 2024-01-01', 3, 'was 95'],
  ['--above 90 --from -1h', 3, 'has no value in the range'],
  ['--stale 5m', 3, 'is stale'],
  ['--stale 9000w', 0, 'is fine'],
])('check %s exits with %i', async (flags, code, message) => {
  expect(await withFile().run(`check a.hzm cpu ${flags}`)).toMatchObject({
    code,
    stdout: expect.stringContaining(message),
  });
});

test('export writes JSON and Prometheus text', async () => {
  const { run } = withFile();
  const { version, archives } = JSON.parse((await run('export a.hzm --format json')).stdout);
  expect([version, archives[0].points]).toEqual([
    1,
    [
      [T, 95, 2],
      [T + 60, null, 0],
      [T + 120, 40, 0],
    ],
  ]);
  const { stdout } = await run('export a.hzm --format prometheus --prefix app_');
  expect(stdout).toContain('# TYPE app_cpu gauge\napp_cpu 40\n');
  expect(stdout).toContain(`\napp_http_hits_last_sample_timestamp_seconds ${T}\n`);
});

test('graph fits the terminal, and has colours only where they are wanted', async () => {
  const plain = (await withFile().run('graph a.hzm')).stdout;
  expect(Math.max(...plain.split('\n').map((line) => line.length))).toBe(60);
  expect(plain).toContain('min 40   avg 67.5   max 95   last 40');
  expect(plain).not.toContain('\x1b');
  expect((await withFile({ FORCE_COLOR: '1', TERM: 'dumb' }).run('graph a.hzm')).stdout).toContain(
    '\x1b[34m●',
  );
});

test('graph --watch follows the file until it is interrupted', async () => {
  const { start, metric } = withFile();
  const { child, output, exited } = start(['metric', 'graph', 'a.hzm', 'cpu', '--watch']);
  await until(() => output.stdout.includes('last 40'));
  metric.setValue('cpu', 77, T + 180);
  await until(() => output.stdout.includes('last 77'));
  child.kill('SIGINT');
  expect(await exited).toMatchObject({ code: 0, stderr: '' });
});
