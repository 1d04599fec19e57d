import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Resvg } from '@resvg/resvg-js';
import fc from 'fast-check';
import { SaxesParser } from 'saxes';
import { expect, onTestFinished, test } from 'vitest';
import { timeTicks } from '../../../src/tools/metric/graph/time-axis.ts';
import { formatValue } from '../../../src/tools/metric/graph/value-axis.ts';
import { renderHtml, renderPng, renderSvg, renderText } from '../../../src/tools/metric/index.ts';
import { lacksProgram, programPath } from '../../support/programs.ts';
import { temporaryFolder } from '../../support/project.ts';
import { created, T } from './support.ts';

function graphOf(values, changes = {}) {
  const known = values.filter((value) => value !== null);
  const summary =
    known.length > 0
      ? { min: Math.min(...known), average: known[0], max: Math.max(...known), last: known.at(-1) }
      : null;
  const series = [{ name: 'x', unit: '', values, summary }];
  return {
    title: 'test',
    resolution: '1 min ticks',
    start: T,
    step: 60,
    timezone: 'UTC',
    series,
    ...changes,
  };
}

const BRAILLE = /[\u2801-\u28ff]/;
const plotRows = (text) => text.split('\n').filter((line) => /[┤│]/.test(line));

test('a small graph, exactly', () => {
  const metric = created({ load: ['GAUGE', null, null, '', 'ms'] }, { tick: 60 });
  [0, 1000, 2000, 500, null, null, 1500, 1500].forEach((value, minute) => {
    if (value !== null) metric.setValue('load', value, T + minute * 60);
  });
  expect(
    renderText(metric.graph('load', { timezone: 'Asia/Kolkata' }), { width: 72, height: 5 }),
  ).toMatchInlineSnapshot(`
    "test                Jan 1, 2024 05:30 – 05:37 Asia/Kolkata · 1 min ticks

    2,000 ms ┤                ⣀⠤⣀
    1,500 ms ┤            ⣀⠤⠒⠉   ⠑⠢⣀                              ⠠⠤⠤⠤⠤⠤⠤⠤⠤⠤
    1,000 ms ┤       ⢀⡠⠤⠒⠉          ⠑⠢⣀
      500 ms ┤   ⣀⠤⠔⠊⠁                 ⠑⠢
           0 ┤⠤⠒⠉
             ╰┬────────────────┬─────────────────┬────────────────┬─────────
            05:30            05:32             05:34            05:36
    ● load   min 0 ms   avg 1,083 ms   max 2,000 ms   last 1,500 ms
    "
  `);
});

test('a peak and a dip of one row in 10,000 survive any width', () => {
  const property = fc.property(fc.integer({ min: 20, max: 300 }), fc.nat(9998), (width, at) => {
    const graph = graphOf(
      new Array(10_000)
        .fill(0)
        .with(at, 100)
        .with(at + 1, -100),
    );
    const rows = plotRows(renderText(graph, { width }));
    expect(rows[0]).toMatch(new RegExp(`^ 100 ┤.*${BRAILLE.source}`));
    expect(rows.at(-1)).toMatch(new RegExp(`^-100 ┤.*${BRAILLE.source}`));
    const line = /<path d="([^"]*)" fill="none"/.exec(renderSvg(graph, { width: width * 5, height: 200 }))[1];
    expect(new Set(line.match(/(?<= )[\d.]+/g))).toEqual(new Set(['88', '188', '288']));
  });
  fc.assert(property, { seed: 6, numRuns: 25 });
});

test('any data fits any width, and gives sound SVG', () => {
  const value = fc.option(
    fc.oneof(fc.double({ noNaN: true, noDefaultInfinity: true }), fc.integer(), fc.nat(3)),
  );
  const step = fc.constantFrom(1, 60, 3600, 86_400, 31_536_000);
  const cases = [
    fc.array(value, { maxLength: 30 }),
    step,
    fc.integer({ min: 20, max: 200 }),
    fc.string({ unit: 'binary' }),
  ];
  const property = fc.property(...cases, (values, step, width, title) => {
    const graph = graphOf(values, { step, title: `<${title}\x1b[31m&`, timezone: 'America/New_York' });
    const ascii = renderText(graph, { width, ascii: true });
    const svg = renderSvg(graph, { width: width * 10 });
    expect(ascii).toMatch(/^[ -~\n]+$/);
    for (const text of [ascii, renderText(graph, { width })]) {
      expect(Math.max(...text.split('\n').map((line) => line.length))).toBeLessThanOrEqual(width);
      expect(text).not.toContain('\x1b');
    }
    expect(ascii + svg).not.toMatch(/NaN|Infinity|undefined/);
    new SaxesParser().write(svg).close();
  });
  fc.assert(property, { seed: 6, numRuns: 400 });
});

test('a gap is a gap, and a lone value still shows', () => {
  const graph = graphOf([5, 5, 5, null, null, null, 5, null, null, null, 5, 5]);
  expect(
    plotRows(renderText(graph))
      .find((row) => BRAILLE.test(row))
      .match(/[\u2801-\u28ff]+/g),
  ).toHaveLength(3);
  const svg = renderSvg(graph);
  expect(/<path d="([^"]*)" fill="none"/.exec(svg)[1].match(/M/g)).toHaveLength(2);
  expect(svg.match(/<circle/g)).toHaveLength(7);
});

test.each([
  [1500, '', 3, '1.5k'],
  [98_765.4, '', 4, '98,765'],
  [999_999, '/s', 3, '1M/s'],
  [-2.5e9, 'B/s', 3, '-2.5 GB/s'],
  [0.0123, 's', 4, '12.3 ms'],
  [1500, 'ms', 3, '1,500 ms'],
  [0.1 + 0.2, '%', 4, '0.3%'],
  [1e-9, '', 4, '1e-9'],
])('%d %s to %i digits is %s', (value, unit, digits, text) => {
  expect(formatValue(value, unit, digits)).toBe(text);
});

test('time labels are round local times, also when the clocks change', () => {
  const labels = (start, step, rows, most) =>
    timeTicks(
      graphOf(new Array(rows).fill(1), { start: Date.parse(start) / 1000, step, timezone: 'Europe/Berlin' }),
      most,
    ).map(({ label }) => label);
  expect(labels('2024-10-26T22:00Z', 3600, 5, 10)).toEqual(['Oct 27', '01:00', '02:00', '02:00', '03:00']);
  expect(labels('2024-03-30T17:00Z', 3600, 24, 4)).toEqual(['18:00', 'Mar 31', '06:00', '12:00', '18:00']);
  expect(labels('2023-08-15T00:00Z', 86_400, 365, 5)).toEqual(['Oct', '2024', 'Apr', 'Jul']);
});

test('units say what a count or a rate is taken over, and each unit gets a panel', () => {
  const metric = created(
    { hits: 'COUNTER', sent: ['DERIVE', 0, null, '', 'B'], a: 'GAUGE', b: 'GAUGE' },
    {
      tick: 60,
      archives: [
        ['means', 'AVERAGE', 5, 9],
        ['sums', 'SUM', 60, 9],
      ],
    },
  );
  metric.setValues({ hits: 1, a: 1, b: 2 }, T);
  expect(metric.graph([], 'means').series.map(({ unit }) => unit)).toEqual(['/min', 'B/s', '', '']);
  expect(metric.graph('hits', 'sums').series[0].unit).toBe('/h');
  const colors = { series: [String], faint: String, strong: String };
  expect(renderText(metric.graph(), { colors }).match(/╰/g)).toHaveLength(3);
  expect(renderText(metric.graph()).match(/╰/g)).toHaveLength(4);
});

test('a PNG has its text, and the colours of its theme', () => {
  const png = (title, theme) => Buffer.from(renderPng(graphOf([1, 2], { title }), { width: 400, theme }));
  const pixel = (bytes) => {
    const image = `<image href="data:image/png;base64,${bytes.toString('base64')}" x="-400" y="-10"/>`;
    const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="1" height="1">${image}</svg>`;
    return new Resvg(svg, { font: { loadSystemFonts: false } }).render().pixels.toString('hex');
  };
  expect(png('Größe').readUInt32BE(16)).toBe(800);
  expect(png('Größe').equals(png('Grüße'))).toBe(false);
  expect([pixel(png('a', 'light')), pixel(png('a', 'dark'))]).toEqual(['ffffffff', '11151cff']);
  expect(png('a', 'auto').equals(png('a', 'light'))).toBe(true);
});

test.skipIf(lacksProgram('chromium'))(
  'a page shows values on hover, follows the theme, and loads nothing',
  async () => {
    const file = join(temporaryFolder(), 'graph.html');
    const graph = graphOf(new Array(5001).fill(1).with(2501, 1234.5).with(5000, null), {
      title: '</title><b>',
      timezone: 'Asia/Tokyo',
    });
    graph.series[0].name = '</script><b>';
    writeFileSync(file, renderHtml(graph));
    const { chromium } = await import('playwright-core');
    const browser = await chromium.launch({ executablePath: programPath('chromium') });
    onTestFinished(() => browser.close());
    const page = await browser.newPage({ colorScheme: 'dark' });
    const requests = [];
    page.on('request', (request) => requests.push(request.url()));
    await page.goto(pathToFileURL(file).href);

    const line = await page.locator('.dark path[fill=none]').boundingBox();
    await page.mouse.move(line.x + line.width / 2, line.y + 5);
    expect(await page.locator('#tip').textContent()).toBe('2024-01-03 02:41</script><b>1,234.5');
    await page.locator('figure').press('End');
    expect(await page.locator('#tip b').textContent()).toBe('no data');
    expect([await page.title(), await page.locator('.light').isVisible(), requests.length]).toEqual([
      '</title><b>',
      false,
      1,
    ]);
  },
);
