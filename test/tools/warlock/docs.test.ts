import { execFile } from 'node:child_process';
import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { postgresDatabase } from '../../support/databases.ts';
import { codeBlocks, commandsIn, documentedFiles } from '../../support/docs.ts';
import { cleanEnvironment, ROOT } from '../../support/project.ts';
import { workshop } from './support.ts';

const FILES = documentedFiles('docs/warlock.md');

test('the commands and the program on the page about jobs', async () => {
  const site = workshop({}, FILES);
  onTestFinished(() => site.client.stop());
  const { code } = codeBlocks('docs/warlock.md').find((block) => block.language === 'sh');
  for (const args of commandsIn(code))
    expect(await site.hz(...args), args.join(' ')).toMatchObject({ code: 0 });

  mkdirSync(join(site.root, 'node_modules'));
  symlinkSync(ROOT, join(site.root, 'node_modules/hz'), 'junction');
  await promisify(execFile)(process.execPath, ['add.mjs'], { cwd: site.root, env: cleanEnvironment() });
  const outputs = [];
  for (const id of ['1', '5', '6']) {
    await site.finished(id);
    outputs.push((await site.client.logs(id))[0].output);
  }
  expect(outputs).toEqual([
    'Sending to ada@example.com, attempt 1\n',
    'Hello, Eve\n',
    'Sending to cy@example.com, attempt 1\n',
  ]);
  expect(await site.client.stats()).toMatchObject([{ done: 3, cancelled: 1, pending: 3 }]);
});

test("the daemon's settings", async () => {
  const { log } = await workshop({}, documentedFiles('docs/warlock-daemon.md')).daemon();
  expect(log[0].message).toContain('up to 8 jobs at once and 2 entries in the schedule');
});

test('adding a job in a transaction', async () => {
  const { url, exec, rows } = await postgresDatabase();
  await exec('CREATE TABLE users (email text)');
  const config = { warlock: { store: url }, dbi: { default: { url } } };
  const site = workshop(
    {},
    { ...FILES, ...documentedFiles('docs/warlock-stores.md'), 'hz.config.json': config },
  );
  await site.daemon();
  await site.finished(await site.client.delay(0, 'sign-up', { args: ['ada@example.com'] }));
  expect(await site.finished('2')).toMatchObject({ state: 'done', args: ['ada@example.com'] });
  expect(await rows('SELECT email FROM users')).toEqual([{ email: 'ada@example.com' }]);
});
