// Installs and builds whatever is missing or stale, so that `npm start`, `npm test`, `npm pack` and installing from a git URL work on a fresh clone.
import { execSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { join, relative } from 'node:path';

const root = join(import.meta.dirname, '..');

function modified(path) {
  return statSync(join(root, path), { throwIfNoEntry: false })?.mtimeMs ?? 0;
}

function run(command) {
  console.error(`> ${command}`);
  execSync(command, { cwd: root, stdio: ['ignore', 2, 2] });
}

/** npm also runs `prepare` after it has installed this clone's own dependencies, when nobody needs a build yet. */
function followsOwnInstall() {
  const { npm_lifecycle_event, npm_command, npm_config_local_prefix, npm_config_global } = process.env;
  return (
    npm_lifecycle_event === 'prepare' &&
    /^(ci|install)/.test(npm_command ?? '') &&
    npm_config_global !== 'true' &&
    npm_config_local_prefix !== undefined &&
    relative(root, npm_config_local_prefix) === ''
  );
}

function isInstalled() {
  return modified('node_modules/.package-lock.json') >= modified('package-lock.json');
}

function isBuilt() {
  const sources = readdirSync(join(root, 'src'), { recursive: true }).map((path) => join('src', path));
  const built = Math.min(modified('dist/cli.js'), modified('dist/index.d.ts'));
  return [...sources, 'package.json', 'tsdown.config.ts'].every((path) => modified(path) <= built);
}

if (!followsOwnInstall()) {
  // The flags of the npm command that led here are inherited, as from `npm pack --dry-run`.
  if (!isInstalled()) run('npm ci --include=dev --no-dry-run --no-global');
  if (!isBuilt()) run('npm run build');
}
