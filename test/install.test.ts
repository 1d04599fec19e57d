import { execFile } from 'node:child_process';
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import manifest from '../package.json' with { type: 'json' };
import lock from '../package-lock.json' with { type: 'json' };
import { codeBlocks, commandsIn, documentedFiles } from './support/docs.ts';
import { lacking } from './support/programs.ts';
import { cleanEnvironment, ROOT, until } from './support/project.ts';

const PAGE = 'docs/installing.md';
const BINARY = 'node_modules/better-sqlite3/build/Release/better_sqlite3.node';
const SLOW = 300_000;

let outer: string;
let folder: string;

function run(program, args, cwd = folder) {
  // What `npm test` sets would lead npm, and Node, back to the checkout.
  const variables = Object.entries(cleanEnvironment()).filter(
    ([name]) => !/^(npm_config_local_prefix|NODE_PATH)$/.test(name),
  );
  return new Promise((resolve) => {
    execFile(program, args, { cwd, env: Object.fromEntries(variables) }, (error, stdout, stderr) => {
      resolve({ code: error ? error.code : 0, stdout, stderr });
    });
  });
}

async function succeed(program, args, cwd = folder) {
  const { code, stdout, stderr } = await run(program, args, cwd);
  if (code !== 0) throw new Error(`${program} ${args.join(' ')} exited with ${code}:\n${stdout}${stderr}`);
  return stdout;
}

const hzPath = () => join(folder, 'node_modules/.bin/hz');

function write(name, content) {
  mkdirSync(dirname(join(folder, name)), { recursive: true });
  writeFileSync(join(folder, name), typeof content === 'string' ? content : JSON.stringify(content));
}

const lacksTypes = !existsSync(join(ROOT, 'dist/index.d.ts')) && lacking('a build with declarations');

describe.skipIf(lacksTypes)('the tarball, installed in an empty folder', { timeout: SLOW }, () => {
  beforeAll(async () => {
    outer = realpathSync(mkdtempSync(join(tmpdir(), 'hz-test-')));
    folder = join(outer, 'mon café');
    const tarball = await succeed(
      'npm',
      ['pack', '--ignore-scripts', '--silent', '--pack-destination', outer],
      ROOT,
    );

    // The checkout's versions are in npm's cache, and fit its binary. npm drops those that hz does not declare.
    const packages = Object.entries(lock.packages).filter(
      ([path, { dev, devOptional }]) =>
        path && (!(dev || devOptional) || /@types\/node$|undici-types$/.test(path)),
    );
    write('package-lock.json', { lockfileVersion: 3, packages: { '': {}, ...Object.fromEntries(packages) } });
    write('package.json', {
      type: 'module',
      devDependencies: { '@types/node': manifest.devDependencies['@types/node'] },
    });
    // Compiling better-sqlite3 takes minutes.
    const flags = ['--ignore-scripts', '--prefer-offline', '--no-audit', '--include=dev'];
    await succeed('npm', ['install', ...flags, join(outer, tarball.trim())]);
    cpSync(join(ROOT, BINARY), join(folder, BINARY));
  }, SLOW);

  afterAll(() => rmSync(outer, { recursive: true, force: true, maxRetries: 3 }), SLOW);

  test('has the licences of what is bundled, and the example', async () => {
    const licences = ['chalk/license', 'commander/LICENSE', 'valibot/LICENSE.md'];
    expect(
      licences.filter((name) => !existsSync(join(folder, 'node_modules/hz/dist/licences', name))),
    ).toEqual([]);
    await succeed(hzPath(), ['init', '--example', join(outer, 'demo')]);
    expect(await succeed(hzPath(), ['check'], join(outer, 'demo'))).toMatch(/ok +generated/);
  });

  test('has none of the packages that only hz itself is developed with', () => {
    const unwanted = ['bullmq', 'ioredis', 'typescript', '@types/pg', '@types/better-sqlite3'];
    expect(unwanted.filter((name) => existsSync(join(folder, 'node_modules', name)))).toEqual([]);
  });

  test('migrates, runs a TypeScript job and draws a PNG, as the manual says', async () => {
    for (const [name, code] of Object.entries(documentedFiles(PAGE))) write(name, code);
    onTestFinished(() => run(hzPath(), ['warlock', 'stop']));
    const commands = codeBlocks(PAGE).flatMap(({ language, code }) =>
      language === 'sh' ? commandsIn(code) : [],
    );
    for (const args of commands) {
      if (args.includes('stop')) await until(() => existsSync(join(folder, 'hello.txt')));
      await succeed(hzPath(), args);
    }

    expect(JSON.parse(await succeed(hzPath(), ['status', '--json'])).upToDate).toBe(true);
    expect(await succeed(hzPath(), ['schema'])).toContain('notes');
    expect(readFileSync(join(folder, 'hello.txt'), 'utf8')).toBe('Hello, Ada');
    expect(readFileSync(join(folder, 'app.png')).toString('latin1', 1, 4)).toBe('PNG');
  });

  test('every export imports, with types, from strict TypeScript', async () => {
    const imports = Object.keys(manifest.exports).map((entry, index) => {
      const attributes = entry.endsWith('.json') ? " with { type: 'json' }" : '';
      return `import * as entry${index} from 'hz${entry.slice(1)}'${attributes};\nconsole.log(Object.keys(entry${index}).length > 0);`;
    });
    write('all.ts', imports.join('\n'));
    const compilerOptions = {
      strict: true,
      skipLibCheck: false,
      module: 'NodeNext',
      target: 'ES2023',
      lib: ['ES2023'],
      types: ['node'],
      resolveJsonModule: true,
    };
    write('tsconfig.json', { compilerOptions, files: ['all.ts'] });

    await succeed(process.execPath, [join(ROOT, 'node_modules/typescript/bin/tsc')]);
    expect(await succeed(process.execPath, ['all.js'])).toBe('true\n'.repeat(imports.length));
  });

  test.each([
    ['missing', () => rmSync(join(folder, BINARY))],
    ['for another system', () => write(BINARY, 'not for this system')],
  ])("says what to do when SQLite's binary is %s", async (_, spoil) => {
    onTestFinished(() => cpSync(join(ROOT, BINARY), join(folder, BINARY)));
    spoil();
    const { code, stderr } = await run(hzPath(), ['migrate']);
    expect(code).toBe(1);
    expect(stderr).toMatch(/better-sqlite3 has no binary.*\nRun "npm rebuild better-sqlite3/);
  });
});
