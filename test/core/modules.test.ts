import { chmodSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, describe, expect, test, vi } from 'vitest';
import { importModule } from '../../src/core/modules.ts';
import { requirePackage } from '../../src/core/require.ts';
import { project, temporaryFolder } from '../support/project.ts';

let cache;
beforeEach(() => {
  const base = temporaryFolder();
  cache = join(base, 'hz/modules');
  vi.stubEnv('XDG_CACHE_HOME', base);
  return () => vi.unstubAllEnvs();
});

const load = (files) => importModule(join(project(files).root, Object.keys(files)[0]));

describe('decorators', () => {
  const source = `
    export const seen = [];
    const note = (_target: unknown, second?: any) => void seen.push(second?.kind ?? second ?? 'constructor');
    @note
    export class Shop {
      @note open = true;

      @note
      close(): never {
        const reason = 'closed';

        throw new Error(reason);
      }

      @note
      sell() {}
    }
    export const awaited = await Promise.resolve(1);`;

  test('are standard by default', async () => {
    const { seen, awaited } = await load({ 'shop.ts': source });
    expect([seen, awaited]).toEqual([['method', 'method', 'field', 'class'], 1]);
  });

  test('are legacy where tsconfig.json, or what it extends, says so', async () => {
    const { seen, Shop } = await load({
      'src/shop.ts': source,
      'tsconfig.json': { extends: './base.json' },
      'base.json': { compilerOptions: { experimentalDecorators: true } },
    });
    expect(seen).toEqual(['open', 'close', 'sell', 'constructor']);
    expect(new Shop().open).toBe(true);
  });

  test('leave stack traces pointing at the right line', async () => {
    const { Shop } = await load({ 'shop.ts': source });
    const error = await Promise.resolve()
      .then(() => new Shop().close())
      .catch((thrown) => thrown);
    expect(error.stack).toMatch(/shop\.ts:12:/);
  });

  test('with a syntax error name its place', async () => {
    await expect(load({ 'a.ts': 'class A {\n  @note ( {}\n}' })).rejects.toThrow(/a\.ts:3:1: /);
  });
});

describe("'hz' is the running hz", () => {
  test.each([
    ['a.ts', "export { HzError } from 'hz';"],
    ['a.mjs', "export const { HzError } = await import('hz');"],
    ['a.cjs', "exports.HzError = require('hz').HzError;"],
  ])('in %s', async (name, source) => {
    expect((await load({ [name]: source })).HzError).toBe(requirePackage('hz').HzError);
  });

  test('also where the project has another', async () => {
    const { HzError } = await load({
      'a.ts': "export { HzError } from 'hz';",
      'node_modules/hz/index.js': 'exports.HzError = 1;',
    });
    expect(HzError).toBe(requirePackage('hz').HzError);
  });

  test('and a part that it lacks is named', async () => {
    await expect(load({ 'a.ts': "import 'hz/nope';" })).rejects.toThrow('hz has no module "hz/nope"');
  });
});

test("follows tsconfig.json's paths", async () => {
  const { value } = await load({
    'a.ts': "export { value } from '@/b.js';",
    'lib/b.ts': 'export const value: number = 2;',
    'tsconfig.json': { compilerOptions: { paths: { '@/*': ['./lib/*'] } } },
  });
  expect(value).toBe(2);
});

test('a module is one instance by any spelling of its path, and through a link', async () => {
  const { root } = project({
    'lib é/index.ts': 'export const id = {};',
    'a.ts': `export { id as a } from './lib é'; export { id as b } from './lib é/index.js';`,
  });
  symlinkSync(join(root, 'lib é'), join(root, 'link'), 'junction');
  const { id } = await importModule(join(root, 'link/index.ts'));
  const { a, b } = await importModule(join(root, 'a.ts'));
  expect([a === id, b === id]).toEqual([true, true]);
});

test('reads UTF-16', async () => {
  const { word } = await load({ 'a.ts': Buffer.from("\uFEFFexport const word = 'é';", 'utf16le') });
  expect(word).toBe('é');
});

test.each(['a.ts', 'a.mjs'])('fresh sees a change to %s', async (name) => {
  const { root, write } = project({ [name]: 'export const n = 1;' });
  await importModule(join(root, name));
  write(name, 'export const n = 2;');
  expect((await importModule(join(root, name))).n).toBe(1);
  expect((await importModule(join(root, name), { fresh: true })).n).toBe(2);
});

test.skipIf(!process.getuid)('the cache is used only while it is private', async () => {
  const path = join(project({ 'a.ts': 'export const n = 111;' }).root, 'a.ts');
  await importModule(path, { fresh: true });
  expect(statSync(cache).mode & 0o777).toBe(0o700);
  const entry = join(cache, readdirSync(cache)[0]);
  writeFileSync(entry, readFileSync(entry, 'utf8').replace('111', '222'));
  expect((await importModule(path, { fresh: true })).n).toBe(222);
  chmodSync(cache, 0o777);
  expect((await importModule(path, { fresh: true })).n).toBe(111);
});
