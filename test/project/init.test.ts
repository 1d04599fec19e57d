import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { planExample, planInit } from '../../src/project/init.ts';
import { codeBlocks, commandsIn } from '../support/docs.ts';
import { project } from '../support/project.ts';

test('the commands of the manual start a project, and a second init changes nothing', async () => {
  const site = project({ 'tsconfig.json': {}, '.gitignore': '\uFEFF.env*\r\nnode_modules' });
  for (const args of commandsIn(codeBlocks('docs/project.md')[0].code))
    expect(await site.hz(...args), args[0]).toMatchObject({ code: 0 });
  expect(readdirSync(site.root, { recursive: true }).sort()).toEqual([
    '.gitignore',
    'db',
    join('db', 'migrate'),
    join('db', 'migrate', '.gitkeep'),
    'hz.config.ts',
    'tsconfig.json',
  ]);
  expect(site.read('.gitignore')).toBe('\uFEFF.env*\r\nnode_modules\r\ndb/*.sqlite*\r\n');
  expect(await planInit(site.root)).toEqual([]);
});

test('what a project has decided stands', async () => {
  const { root } = project({
    'package.json': { hz: { dbi: { default: { manager: { dir: 'sql' } } } } },
    '.gitignore': '!.env\ndb/\n',
  });
  expect(await planInit(root)).toEqual([]);
  await expect(planInit(join(root, 'package.json'))).rejects.toThrow('is no folder');
  await expect(planExample(root)).rejects.toThrow('package.json already exists');
});
