import { symlinkSync } from 'node:fs';
import { join, sep } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { loadConfig } from '../../src/core/config/config.ts';
import { Loader } from '../../src/core/loader.ts';
import { documentedFiles } from '../support/docs.ts';
import { project } from '../support/project.ts';

function setUp(names, paths = {}) {
  const { root } = project(Object.fromEntries(names.map((name) => [name, ''])));
  return { root, loader: new Loader(root, paths), at: (name) => join(root, name) };
}

describe('search folders', () => {
  test('add appends once, set replaces, and a type of your own starts empty', () => {
    const { loader, at } = setUp([]);
    expect(loader.get('report')).toEqual([]);
    loader.add('view', 'themes').add('view', ['themes', at('more')]);
    expect(loader.get('view')).toEqual([at('app/views'), at('themes'), at('more')]);
    expect(loader.set('view', 'only').get('view')).toEqual([at('only')]);
  });

  test('come from the paths section, as in the docs', async () => {
    const { root } = project(documentedFiles('docs/loader.md'));
    const loader = Loader.fromConfig(await loadConfig({ cwd: root }));
    expect(loader.get('view')).toEqual([join(root, 'site/views'), join(root, 'vendor/views')]);
    expect(loader.get('report')).toEqual([join(root, 'reports')]);
    expect(loader.get('model')).toEqual([join(root, 'app/models')]);
  });

  test('a plural names the same type, and a wrong value is reported with its path', async () => {
    const load = async (paths) =>
      Loader.fromConfig(await loadConfig({ cwd: project({ 'hz.config.json': { paths } }).root }));
    expect((await load({ views: 'ui' })).get('view')[0]).toMatch(/ui$/);
    await expect(load({ view: 3 })).rejects.toThrow('paths.view must be');
  });
});

describe('find', () => {
  test('takes the first folder that has the file, whichever ending it has', () => {
    const { loader, at } = setUp(['a/x.txt', 'b/x.html', 'b/y.html', 'a/y.html/z'], { view: ['a', 'b'] });
    expect(loader.find('view', 'x', { extensions: ['.html', '.txt'] })).toBe(at('a/x.txt'));
    expect(loader.find('view', 'y.html')).toBe(at('b/y.html'));
    expect(loader.find('view', 'sub/../y.html')).toBe(at('b/y.html'));
    expect(loader.find('view', 'x.txt/deeper')).toBeUndefined();
  });

  test('ignores case on request', () => {
    const { loader, at } = setUp(['app/views/Admin/Éclair.html']);
    expect(loader.find('view', 'admin/éCLAIR.HTML', { ignoreCase: true })).toBe(
      at('app/views/Admin/Éclair.html'),
    );
  });

  test('resolve looks through every type', () => {
    const { loader, at } = setUp(['app/support/help.txt']);
    expect(loader.resolve('help.txt')).toBe(at('app/support/help.txt'));
    expect(loader.resolve('none.txt')).toBeUndefined();
  });

  test('no name and no link leads outside', () => {
    const { loader, at } = setUp(['secret', 'app/views-old/secret', 'app/views/sub/page']);
    symlinkSync(at('secret'), at('app/views/link'));
    symlinkSync(at('app/views-old'), at('app/views/old'));
    for (const name of [
      '../../secret',
      '..\\..\\secret',
      at('secret'),
      'link',
      'old/secret',
      'x'.repeat(5000),
    ]) {
      expect(loader.find('view', name, { ignoreCase: true })).toBeUndefined();
    }
    expect(loader.list('view').map(({ name }) => name)).toEqual(['sub/page']);

    const part = fc.constantFrom('..', '.', '/', '\\', '\0', 'secret', 'sub', 'page', 'views-old', 'link');
    const staysInside = fc.property(fc.array(part), (parts) => {
      const found = loader.find('view', parts.join('/'), { ignoreCase: true });
      return found === undefined || found === at(`app/views/sub${sep}page`);
    });
    fc.assert(staysInside, { seed: 1, numRuns: 500 });
  });
});

test('list gives each name once, from the first folder that has it', () => {
  const names = ['user/a.ts', 'system/a.ts', 'system/b.ts', 'deep/c.ts', '.hidden.ts', 'notes.md'];
  const { loader, at } = setUp(names.map((name) => `app/controllers/${name}`));
  expect(loader.list('controller', { extensions: ['.ts'] })).toEqual([
    { name: 'a.ts', path: at('app/controllers/user/a.ts') },
    { name: 'b.ts', path: at('app/controllers/system/b.ts') },
    { name: 'deep/c.ts', path: at('app/controllers/deep/c.ts') },
  ]);
});

describe('class names', () => {
  test.each([
    ['UserRole', 'user-role.ts'],
    ['UserRoleController', 'user_role.js'],
    ['UserRole', 'user-role.controller.ts'],
    ['Admin/User', 'admin/UserController.ts'],
    ['Application\\Controller\\Admin\\User', 'Admin/User.mjs'],
    ['Shop', 'shop/shop.ts'],
    ['Shop', 'shop/index.ts'],
  ])('%s is %s', (className, file) => {
    const { loader, at } = setUp([`app/controllers/${file}`]);
    expect(loader.findModule('controller', className)).toBe(at(`app/controllers/${file}`));
  });

  test('tests, declarations and files outside are no modules', () => {
    const { loader } = setUp(['app/models/a.test.ts', 'app/models/b.d.ts', 'app/c.ts']);
    for (const name of ['ATest', 'A', 'B', '../c', ''])
      expect(loader.findModule('model', name)).toBeUndefined();
  });

  test('a class name alone gives away its type, also one of your own in any style', async () => {
    const { root } = project({
      'app/controllers/user.mjs': 'export default "controller";',
      'app/models/user.mjs': 'export default "model";',
      'app/support/user.mjs': 'export default "support";',
      'app/support/billing/billing.mjs': 'export default "billing";',
      'rules/user.mjs': 'export const User = "rule";',
    });
    const loader = new Loader(root, { accessRule: 'rules' });
    const names = ['UserController', '\\Application\\Model\\User', 'User', 'Billing', 'UserAccessRule'];
    const found = await Promise.all(names.map((name) => loader.loadClass(name)));
    expect(found).toEqual(['controller', 'model', 'support', 'billing', 'rule']);
    await expect(loader.loadClass('PostModel')).rejects.toThrow('There is no model "PostModel"');
    await expect(loader.loadClass('../models/User')).rejects.toThrow('There is no support');
  });

  test('loadClass takes the named export, else the default, else says what is missing', async () => {
    const { root } = project({
      'app/models/user.ts': 'export class Other {}\nexport class UserModel { id: number = 1 }',
      'app/models/post.ts': 'export default class Entry {}',
      'app/models/empty.ts': 'export const other = 1;',
    });
    const loader = new Loader(root);
    expect((await loader.loadClass('model', 'User')).name).toBe('UserModel');
    expect((await loader.loadClass('model', 'Post')).name).toBe('Entry');
    await expect(loader.loadClass('model', 'Empty')).rejects.toThrow('exports neither Empty nor a default');
    await expect(loader.loadClass('model', 'Nope')).rejects.toThrow('There is no model "Nope"');
  });
});
