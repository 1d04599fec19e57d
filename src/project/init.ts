import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { findConfigFile } from '../core/config/file.ts';
import { HzError, UsageError } from '../core/errors.ts';
import { displayPath } from '../core/files.ts';
import { readGitignore } from '../core/gitignore.ts';
import { requirePackage } from '../core/require.ts';
import { lineEndOf } from '../core/text.ts';
import type { PlannedFile } from '../tools/routes/scaffold/files.ts';
import { generateKey } from '../web/auth/tokens/keygen.ts';

/** Secrets and the development database. `.hz/` ignores itself. */
const IGNORED = [
  { line: '.env', sample: '.env' },
  { line: 'db/*.sqlite*', sample: 'db/app.sqlite-wal' },
];

/** What the example writes as it runs. */
const IGNORED_IN_EXAMPLE = [
  ...IGNORED,
  { line: 'db/*.hzm', sample: 'db/feeder.hzm' },
  { line: 'public/photos/', sample: 'public/photos/a.png' },
  { line: 'node_modules/', sample: 'node_modules/hz' },
];

const SETTINGS = `  // hz needs no settings to start with. \`hz doctor\` shows those in force.
  // The database is DATABASE_URL, else this entry, else SQLite at db/app.sqlite.
  // dbi: { default: { url: 'postgres://app:\${DB_PASSWORD}@localhost/app' } },`;

function configFile(root: string): PlannedFile {
  const isTypeScript = existsSync(join(root, 'tsconfig.json'));
  const content = isTypeScript
    ? `import { defineConfig } from 'hz';\n\nexport default defineConfig({\n${SETTINGS}\n});\n`
    : `/** @type {import('hz').HzConfig} */\nexport default {\n${SETTINGS}\n};\n`;
  return { path: join(root, isTypeScript ? 'hz.config.ts' : 'hz.config.mjs'), action: 'create', content };
}

async function gitignore(root: string, wanted = IGNORED): Promise<PlannedFile[]> {
  const path = join(root, '.gitignore');
  const exists = existsSync(path);
  const { text, bytes } = exists ? readGitignore(path) : { text: '', bytes: Buffer.alloc(0) };
  const rules = (await import('ignore')).default().add(text);
  // Where the project says of a file that it is not ignored, that stands.
  const missing = wanted.filter(({ sample }) => !rules.test(sample).ignored && !rules.test(sample).unignored);
  if (missing.length === 0 && bytes.equals(readFileSync(path))) return [];
  const lineEnd = lineEndOf(bytes);
  const lines = [...(text === '' || text.endsWith('\n') ? [] : ['']), ...missing.map(({ line }) => line), ''];
  const content = Buffer.concat([bytes, Buffer.from(lines.join(lineEnd))]);
  return [{ path, action: exists ? 'update' : 'create', content }];
}

function checkFolder(root: string): void {
  if (statSync(root, { throwIfNoEntry: false })?.isDirectory() ?? true) return;
  throw new UsageError('bad_usage', `${displayPath(root)} is no folder.`);
}

/** What a project lacks of a configuration file, a folder for migrations, and lines for git. Nothing is replaced. */
export async function planInit(folder: string): Promise<PlannedFile[]> {
  const root = resolve(folder);
  checkFolder(root);
  const found = existsSync(root) ? await findConfigFile(root) : undefined;
  const isConfigured = found !== undefined && dirname(found.path) === root;
  const migrations = join(root, 'db', 'migrate');
  // A project that is configured may keep its migrations elsewhere.
  const needsFolder =
    !existsSync(migrations) && !(isConfigured && JSON.stringify(found.values.dbi ?? {}).includes('"dir"'));
  return [
    ...(isConfigured ? [] : [configFile(root)]),
    ...(needsFolder ? [{ path: join(migrations, '.gitkeep'), action: 'create', content: '' } as const] : []),
    ...(await gitignore(root)),
  ];
}

/** The example application, with a secret of its own. It needs a folder with none of its files. */
export async function planExample(folder: string): Promise<PlannedFile[]> {
  const root = resolve(folder);
  checkFolder(root);
  const config = existsSync(root) ? await findConfigFile(root) : undefined;
  // Its migrations and routes must not get among those of a real project.
  refuseAny([
    ...(config && dirname(config.path) === root ? [config.path] : []),
    join(root, 'app'),
    join(root, 'db'),
  ]);

  const source = join(dirname(requirePackage.resolve('hz/package.json')), 'example');
  // Someone may have run the example where it lies.
  const leftovers = (await import('ignore'))
    .default()
    .add(['.hz/', ...IGNORED_IN_EXAMPLE.map(({ line }) => line)]);
  const names = readdirSync(source, { recursive: true, encoding: 'utf8' }).filter(
    (name) => !leftovers.ignores(name) && statSync(join(source, name)).isFile(),
  );
  const files: PlannedFile[] = [
    ...names
      .sort()
      .map(
        (name) =>
          ({ path: join(root, name), action: 'create', content: readFileSync(join(source, name)) }) as const,
      ),
    {
      path: join(root, '.env'),
      action: 'create',
      content: `HZ_SECRET=${generateKey('HS256').secret}\n`,
      mode: 0o600,
    },
  ];
  refuseAny(files.map(({ path }) => path));
  return [...files, ...(await gitignore(root, IGNORED_IN_EXAMPLE))];
}

function refuseAny(paths: readonly string[]): void {
  const taken = paths.find((path) => existsSync(path));
  if (taken === undefined) return;
  throw new HzError('already_exists', `${displayPath(taken)} already exists.`, {
    hint: 'Nothing was written. Name a new folder, as in: hz init --example demo',
  });
}
