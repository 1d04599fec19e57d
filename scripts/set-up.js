// Installs and builds whatever is missing or stale, so that `npm start` and `npm test` work on a fresh clone.
import { execSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

const root = join(import.meta.dirname, '..');

function modified(path) {
  return statSync(join(root, path), { throwIfNoEntry: false })?.mtimeMs ?? 0;
}

function run(command) {
  console.error(`> ${command}`);
  execSync(command, { cwd: root, stdio: ['ignore', 2, 2] });
}

if (modified('node_modules/.package-lock.json') < modified('package-lock.json')) {
  run('npm ci --include=dev');
}

const sources = readdirSync(join(root, 'src'), { recursive: true }).map((path) => join('src', path));
const built = Math.min(modified('dist/cli.js'), modified('dist/index.d.ts'));
if ([...sources, 'package.json', 'tsdown.config.ts'].some((path) => modified(path) > built)) {
  run('npm run build');
}
