// `npm run bench [-- NAME…]` runs every NAME.bench.ts here, or the named ones, and prints a table for each.
import { execSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { cpus } from 'node:os';
import { createJiti } from 'jiti';

const folder = import.meta.dirname;
const all = readdirSync(folder).flatMap((file) => /^(.+)\.bench\.ts$/.exec(file)?.[1] ?? []);
const names = process.argv.length > 2 ? process.argv.slice(2) : all;
const unknown = names.find((name) => !all.includes(name));
if (unknown) throw new Error(`There is no benchmark "${unknown}". Choose from ${all.join(', ')}.`);

// Not `npm ci`, as the lock file does not list dbmate's programs for every platform.
execSync('npm install --no-save --no-audit --no-fund', { cwd: folder, stdio: ['ignore', 2, 2] });

// Node reads this file at every start, which would add up to 100 ms to each side of a ratio.
delete process.env.NODE_EXTRA_CA_CERTS;

const jiti = createJiti(import.meta.url);
const { formatResults } = await jiti.import('./measure.ts');
console.log(`Node ${process.versions.node}, ${cpus().length} × ${cpus()[0].model}`);
for (const name of names) {
  const bench = await jiti.import(`./${name}.bench.ts`, { default: true });
  console.log(`\n## ${name}\n\n${formatResults(await bench())}`);
}
