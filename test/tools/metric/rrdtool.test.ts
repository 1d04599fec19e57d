import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { lacksProgram } from '../../support/programs.ts';
import { temporaryFolder } from '../../support/project.ts';
import { created, metricAt, T } from './support.ts';

const rrdtool = (args, input) =>
  execFileSync('rrdtool', args.map(String), {
    input,
    encoding: 'utf8',
    env: { ...process.env, LC_ALL: 'C' },
  });

/** The known rows of one column, named by their start as hz names them. */
function fetchRrd(file, cf, step, column, from, to) {
  const lines = rrdtool(['fetch', file, cf, '-r', step, '-s', from, '-e', to]).matchAll(/^ *(\d+): (.*)$/gm);
  const rows = [...lines].map(([, end, values]) => [Number(end) - step, Number(values.split(' ')[column])]);
  return rows
    .filter(([, value]) => !Number.isNaN(value))
    .map(([time, value]) => [time, expect.closeTo(value, 6)]);
}

const known = (metric, name, archive, before) =>
  metric.fetch(name, { archive }).points.filter(([time, value]) => value !== null && time < before);

describe.skipIf(lacksProgram('rrdtool'))('with the real rrdtool', () => {
  const ARCHIVES = [
    ['AVERAGE', 1, 20, 'average-10s'],
    ['AVERAGE', 6, 5, 'average-1min'],
    ['MAX', 6, 5, 'max-1min'],
    ['MIN', 6, 30, 'min-1min'],
    ['LAST', 6, 30, 'last-1min'],
  ];
  const gauge = (tick) => ((tick * 37) % 23) - 5.25;
  const total = (tick) => tick * tick * 10;

  function madeByRrdtool(ticks) {
    const file = join(temporaryFolder(), 'a.rrd');
    const archives = ARCHIVES.map(([cf, length, rows]) => `RRA:${cf}:0.99:${length}:${rows}`);
    rrdtool(['create', file, '-b', T, '-s', 10, 'DS:g:GAUGE:15:-50:50', 'DS:c:COUNTER:15:0:U', ...archives]);
    const updates = Array.from({ length: ticks }, (_, index) => index + 1).filter(
      (tick) => tick < 40 || tick > 47,
    );
    rrdtool(['update', file, ...updates.map((tick) => `${T + tick * 10}:${gauge(tick)}:${total(tick)}`)]);
    return file;
  }

  function expectSameRows(metric, file, end) {
    for (const [cf, ticks, rows, id] of ARCHIVES) {
      const step = ticks * 10;
      const last = Math.floor(end / step) * step;
      ['g', 'c'].forEach((name, column) => {
        const theirs = fetchRrd(file, cf, step, column, last - rows * step, last - 1);
        expect(theirs.length).toBeGreaterThan(3);
        expect(known(metric, name, id, last).slice(-theirs.length), `${name} ${id}`).toEqual(theirs);
      });
    }
  }

  test.each([60, 63])('import keeps every row of a dump after %i ticks', (ticks) => {
    const file = madeByRrdtool(ticks);
    const metric = metricAt();
    expect(metric.importRrd(rrdtool(['dump', file])).warnings).toEqual([]);
    expect(metric.getDataSource('g')).toMatchObject({ type: 'GAUGE', min: -50, max: 50 });
    expect(metric.getDataSource('c').type).toBe('DERIVE');
    expectSameRows(metric, file, T + ticks * 10);
  });

  test('after an import, both carry on to the same rows', () => {
    const file = madeByRrdtool(63);
    const metric = metricAt();
    metric.importRrd(rrdtool(['dump', file]));
    for (let tick = 64; tick <= 72; tick++) {
      rrdtool(['update', file, `${T + tick * 10}:${gauge(tick)}:${total(63)}`]);
      metric.setValues({ g: gauge(tick), c: total(63) }, T + tick * 10 - 1);
    }
    expectSameRows(metric, file, T + 720);
  });

  test('rrdtool restores an export, has the same rows, and finishes the row in progress', () => {
    const archives = ARCHIVES.map(([cf, ticks, rows, id]) => [id, cf, ticks, rows + 1]);
    const metric = created({ g: 'GAUGE', c: 'COUNTER' }, { archives });
    const write = (tick) => metric.setValues({ g: gauge(tick), c: tick }, T + tick * 10);
    for (let tick = 0; tick < 63; tick++) if (tick < 40 || tick > 47) write(tick);
    const file = join(temporaryFolder(), 'b.rrd');
    rrdtool(['restore', '-', file], metric.export('rrdxml'));
    expectSameRows(metric, file, T + 630);
    for (let tick = 63; tick < 66; tick++) {
      write(tick);
      rrdtool(['update', file, `${T + tick * 10 + 10}:${gauge(tick)}:${tick}`]);
    }
    expectSameRows(metric, file, T + 660);
  });

  test('what rrdtool cannot hold is changed with a warning, also in an empty file', () => {
    const metric = created(
      { 'a.very.long.name.for.one': 'DERIVE', 'a.very.long.name.for.two': 'GAUGEZ' },
      { archives: [['sums', 'SUM', 6, 5]] },
    );
    const warnings = [];
    const file = join(temporaryFolder(), 'b.rrd');
    rrdtool(
      ['restore', '-', file],
      metric.export('rrdxml', { onWarning: (message) => warnings.push(message) }),
    );
    expect(warnings).toHaveLength(3);
    expect(rrdtool(['info', file])).toContain('ds[a_very_long_name__2].type = "GAUGE"');
  });

  test('forecasts are left out with a warning', () => {
    const file = join(temporaryFolder(), 'a.rrd');
    rrdtool(['create', file, 'DS:a:ABSOLUTE:600:U:U', 'RRA:AVERAGE:0.5:1:9', 'RRA:HWPREDICT:20:0.1:0.1:5']);
    const { warnings, archives } = metricAt().importRrd(rrdtool(['dump', file]));
    expect(archives.map(({ id }) => id)).toEqual(['average-5min']);
    expect(warnings.join('\n')).toMatch(/HWPREDICT archive was left out.*"a" was ABSOLUTE/s);
  });

  test.each([
    [/dump:\d+: malformed XML/, (xml) => xml.slice(0, 3000)],
    [/dump:\d+: "oops" is not a number/, (xml) => xml.replace(/<v>[^<]*/, '<v>oops')],
    [/the row has 1 values for 2 sources/, (xml) => xml.replace(/<v>[^<]*<\/v>/, '')],
    [/<step> or <lastupdate>/, (xml) => xml.replace(/<step>.*<\/step>/, '')],
    [/the document is <html>/, () => '<html></html>'],
  ])('a dump with %s makes no file', (message, spoil) => {
    const metric = metricAt();
    expect(() => metric.importRrd(spoil(rrdtool(['dump', madeByRrdtool(10)])))).toThrow(message);
    expect(metric.exists()).toBe(false);
  });
});
