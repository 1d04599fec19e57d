import { execFileSync } from 'node:child_process';
import { closeSync, openSync, readFileSync, rmSync, writeFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { HZ, inTemporaryFolder, type Result, race, timeCommand } from './measure.ts';

const LIBRARY = pathToFileURL(join(HZ, '../../dist/metric.js'));
const START = 1_700_000_000;
const MILLION = 1_000_000;
const SINGLE_CALLS = 200_000;
const PIPED_UPDATES = 20_000;
const ARCHIVES = [
  ['AVERAGE', 1, 10_000],
  ['MAX', 60, 1440],
  ['AVERAGE', 3600, 8760],
];

const valuesAt = (row) => [((row * 7919) % 10_000) / 100, row % 1000];
const csvLine = (row) => `${START + 1 + row},${valuesAt(row).join(',')}\n`;
const rrdUpdate = (row) => `${START + 1 + row}:${valuesAt(row).join(':')}`;

/** Writes the text of `count` rows, a thousand at a time. */
function writeRows(path, head, count, textOf) {
  const descriptor = openSync(path, 'w');
  writeSync(descriptor, head);
  for (let first = 0; first < count; first += 1000) {
    writeSync(descriptor, textOf(Array.from({ length: 1000 }, (_, index) => first + index)));
  }
  closeSync(descriptor);
}

async function measure(folder): Promise<Result[]> {
  const at = (name) => join(folder, name);
  const hz = (...args) =>
    execFileSync(process.execPath, [HZ, 'metric', ...args], { cwd: folder, encoding: 'utf8' });
  const timeNode = (...args) => timeCommand(process.execPath, args, { cwd: folder });

  function freshFile() {
    rmSync(at('a.hzm'), { force: true });
    const archives = ARCHIVES.flatMap((archive, index) => ['--archive', `a${index}:${archive.join(':')}`]);
    hz('create', 'a.hzm', '--tick', '1', '--source', 'a:GAUGE', '--source', 'b:GAUGE', ...archives);
  }

  function expectRows(tool, last, count) {
    if (last !== START + count) throw new Error(`${tool} stored ${last - START} rows of ${count}.`);
  }

  function timeHz(rows, run) {
    freshFile();
    const time = run();
    expectRows('hz', JSON.parse(hz('info', 'a.hzm', '--json')).sources[0].last, rows);
    return time;
  }

  function timeRrdtool(script, rows) {
    const archives = ARCHIVES.map(([cf, ticks, count]) => `RRA:${cf}:0.5:${ticks}:${count}`);
    const sources = ['DS:a:GAUGE:10:U:U', 'DS:b:GAUGE:10:U:U'];
    execFileSync('rrdtool', ['create', at('a.rrd'), '-b', `${START}`, '-s', '1', ...sources, ...archives]);
    const input = openSync(at(script), 'r');
    const time = timeCommand('rrdtool', ['-'], { cwd: folder, stdio: [input, 'ignore', 'pipe'] });
    closeSync(input);
    expectRows('rrdtool', Number(execFileSync('rrdtool', ['last', at('a.rrd')])), rows);
    return time;
  }

  const csvOf = (rows) => rows.map(csvLine).join('');
  writeRows(at('million.csv'), 'time,a,b\n', MILLION, csvOf);
  writeRows(at('ten-million.csv'), 'time,a,b\n', 10 * MILLION, csvOf);
  writeRows(at('bulk.txt'), '', MILLION, (rows) => `update a.rrd ${rows.map(rrdUpdate).join(' ')}\n`);
  writeRows(at('single.txt'), '', PIPED_UPDATES, (rows) =>
    rows.map((row) => `update a.rrd ${rrdUpdate(row)}\n`).join(''),
  );
  writeFileSync(
    at('single.mjs'),
    `import { Metric } from '${LIBRARY}';
     const metric = new Metric('a.hzm');
     for (let row = 1; row <= ${SINGLE_CALLS}; row++) metric.setValue('a', row % 1000, ${START} + row);`,
  );
  writeFileSync(
    at('peak.cjs'),
    `process.on('exit', () => require('fs').writeFileSync('peak.txt', String(process.resourceUsage().maxRSS)));`,
  );

  const ingest = await race(7, {
    hz: () => timeHz(MILLION, () => timeNode(HZ, 'metric', 'ingest', 'a.hzm', 'million.csv')),
    rrdtool: () => timeRrdtool('bulk.txt', MILLION),
  });
  const graph = await race(11, {
    text: () => timeNode(HZ, 'metric', 'graph', 'a.hzm', '--archive', 'a0'),
    svg: () => timeNode(HZ, 'metric', 'graph', 'a.hzm', '--archive', 'a0', '-o', 'a.svg'),
    png: () => timeNode(HZ, 'metric', 'graph', 'a.hzm', '--archive', 'a0', '-o', 'a.png'),
    node: () => timeNode('-e', '0'),
    rrdtool: () => {
      const range = [
        '-s',
        `${START + MILLION - 10_000}`,
        '-e',
        `${START + MILLION}`,
        '-w',
        '1800',
        '-h',
        '560',
      ];
      const lines = ['DEF:a=a.rrd:a:AVERAGE', 'DEF:b=a.rrd:b:AVERAGE', 'LINE:a#0000ff:a', 'LINE:b#ff8800:b'];
      return timeCommand('rrdtool', ['graph', 'r.png', ...range, ...lines], { cwd: folder });
    },
  });
  const single = await race(3, {
    hz: () => SINGLE_CALLS / timeHz(SINGLE_CALLS, () => timeNode('single.mjs')),
    rrdtool: () => PIPED_UPDATES / timeRrdtool('single.txt', PIPED_UPDATES),
  });
  timeHz(10 * MILLION, () =>
    timeNode('-r', './peak.cjs', HZ, 'metric', 'ingest', 'a.hzm', 'ten-million.csv'),
  );
  const peak = Number(readFileSync(at('peak.txt'), 'utf8')) / 1024;

  const bare = ['node -e 0', graph.node];
  return [
    {
      name: 'Ingest a million rows of two values',
      unit: 'ms',
      hz: ingest.hz,
      peer: ['rrdtool, 1,000 updates a line', ingest.rrdtool],
      atMost: 1,
    },
    { name: 'Peak memory, ten million rows', unit: 'MB', hz: peak, atMost: 150 },
    {
      name: 'Single `setValue` calls',
      unit: '/s',
      hz: single.hz * 1000,
      peer: ["rrdtool's pipe", single.rrdtool * 1000],
      atLeast: 3,
    },
    { name: 'Graph of 10,000 rows, terminal', unit: 'ms', hz: graph.text, peer: bare, atMost: 3 },
    { name: 'Graph of 10,000 rows, SVG', unit: 'ms', hz: graph.svg, peer: bare, atMost: 3 },
    { name: 'Graph of 10,000 rows, PNG', unit: 'ms', hz: graph.png, peer: ['rrdtool graph', graph.rrdtool] },
  ];
}

export default () => inTemporaryFolder(measure);
