import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { HZ, inTemporaryFolder, type Result, race, timeCommand } from './measure.ts';

const FILES = 5000;
const SECTIONS = 50;
const KEYS_PER_SECTION = 200;
const PEER = join(import.meta.dirname, 'node_modules/i18next-parser/bin/cli.js');

/** A component of some 45 lines with four calls. Each key is used in two files. */
function source(index: number): string {
  const key = (n: number) =>
    `section${index % SECTIONS}.key${(Math.floor(index / SECTIONS) * 4 + n) % KEYS_PER_SECTION}`;
  return `import { useMemo, useState } from 'react';
import { t } from 'hz/i18n';
import { formatPrice, load${index} } from '../shared/api';

export interface Order${index} {
  id: number;
  customer: string;
  lines: { price: number; amount: number }[];
}

// Sums the lines of an order.
function total(order: Order${index}): number {
  return order.lines.reduce((sum, line) => sum + line.price * line.amount, 0);
}

export async function submit${index}(id: number): Promise<string> {
  const order = await load${index}(id);
  if (!order || order.lines.length === 0) {
    throw new Error(t('${key(0)}'));
  }
  return t('${key(1)}', { name: order.customer });
}

export function Orders${index}({ orders }: { orders: Order${index}[] }) {
  const [filter, setFilter] = useState('');
  const shown = useMemo(() => orders.filter((order) => order.customer.includes(filter)), [orders, filter]);
  return (
    <section className="orders">
      <h2>{t('${key(2)}')}</h2>
      <input value={filter} placeholder={t('${key(3)}')} onChange={(event) => setFilter(event.target.value)} />
      <ul>
        {shown.map((order) => (
          <li key={order.id}>
            {order.customer}: {formatPrice(total(order))}
          </li>
        ))}
      </ul>
    </section>
  );
}
`;
}

const PEER_CONFIG = `export default {
  locales: ['en', 'de'],
  input: ['src/**/*.tsx'],
  output: 'app/i18n/trans/$LOCALE/$NAMESPACE.json',
  namespaceSeparator: '.',
  keySeparator: false,
};`;

const REPORT_MEMORY = `import { writeFileSync } from 'node:fs';
process.on('exit', () => writeFileSync('peak.txt', String(process.resourceUsage().maxRSS / 1024)));`;

export default function bench(): Promise<Result[]> {
  return inTemporaryFolder(async (folder) => {
    const write = (name: string, text: string) => {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), text);
    };
    const read = (name: string) => readFileSync(join(folder, name), 'utf8');
    for (let index = 0; index < FILES; index++)
      write(`src/part${index % 100}/orders${index}.tsx`, source(index));
    write('.gitignore', 'node_modules\ndist\n*.log\n');
    write('hz.config.json', JSON.stringify({ i18n: { supportedLanguages: ['en', 'de'] } }));
    write('i18next-parser.config.mjs', PEER_CONFIG);
    write('peak.mjs', REPORT_MEMORY);

    const peaks = { hz: 0, peer: 0 };
    // Each run starts without catalogs, and must end with every key in them.
    const cold = (name: keyof typeof peaks, args: string[]) => () => {
      rmSync(join(folder, 'app'), { recursive: true, force: true });
      const time = timeCommand(
        process.execPath,
        ['--import', pathToFileURL(join(folder, 'peak.mjs')).href, ...args],
        { cwd: folder },
      );
      for (let section = 0; section < SECTIONS; section++) {
        const keys = Object.keys(JSON.parse(read(`app/i18n/trans/de/section${section}.json`))).length;
        if (keys !== KEYS_PER_SECTION) throw new Error(`${name} found ${keys} keys in section ${section}.`);
      }
      peaks[name] = Math.max(peaks[name], Number(read('peak.txt')));
      return time;
    };
    const times = await race(3, {
      hz: cold('hz', [HZ, 'i18n', 'extract']),
      peer: cold('peer', [PEER, '--silent']),
    });
    const name = 'Extract 10,000 keys from 5,000 files into two languages, cold';
    return [
      { name, unit: 'ms', hz: times.hz, peer: ['i18next-parser', times.peer], atMost: 0.2 },
      { name: 'Peak memory of that', unit: 'MB', hz: peaks.hz, atMost: 500 },
      { name: 'Peak memory, compared', unit: 'MB', hz: peaks.hz, peer: ['i18next-parser', peaks.peer] },
    ];
  });
}
