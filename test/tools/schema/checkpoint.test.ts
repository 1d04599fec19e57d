import { cpSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { DATABASES } from '../../support/databases.ts';
import { temporaryFolder } from '../../support/project.ts';
import { ledgerOf, migrationProject, sqlMigration, tableMigration, tablesOf } from './support.ts';

const FILES = {
  '1_a.sql': tableMigration('a'),
  '2_b.sql': tableMigration('b'),
  '4_c.sql': tableMigration('c'),
};

describe.each(DATABASES)('on $name', ({ create }) => {
  test('a full database adopts it, an empty one runs it, and one part-way is refused', async () => {
    const [dev, full, empty, partWay] = [await create(), await create(), await create(), await create()];
    const { json, hz, root, write } = migrationProject(dev, FILES);
    await json('migrate');
    await json('migrate', '--url', full.url);
    await json('migrate', '--url', partWay.url, '--version', '2');
    await full.exec('INSERT INTO a VALUES (1)');

    const { checkpoint } = await json('checkpoint', 'Baseline');
    expect(readdirSync(join(root, 'db/migrate'))).toEqual([`${checkpoint.number}_baseline.json`]);
    expect(await ledgerOf(dev)).toEqual([checkpoint.number]);

    // From a branch that was merged afterwards.
    write('db/migrate/3_late.sql', sqlMigration('CREATE INDEX late ON c (id);', 'DROP INDEX late;'));
    expect((await hz('drift', '--url', full.url)).code).toBe(0);
    expect(await json('migrate', '--url', full.url)).toMatchObject({
      adopted: { number: checkpoint.number },
      applied: [{ number: 3 }],
    });
    expect([await ledgerOf(full), await full.rows('SELECT id FROM a')]).toEqual([
      [3, checkpoint.number],
      [{ id: 1 }],
    ]);
    expect(await json('migrate', '--url', empty.url)).toMatchObject({
      adopted: null,
      applied: [{ number: checkpoint.number }, { number: 3 }],
    });

    expect(await hz('migrate', '--url', partWay.url)).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/it lacks 4.*\n.*commit before/),
    });
    expect([await ledgerOf(partWay), await tablesOf(partWay)]).toEqual([
      [1, 2],
      ['a', 'b'],
    ]);
  });

  test('it refuses drift, and names data steps before it goes on', async () => {
    const database = await create();
    const { json, hz, root } = migrationProject(database, {
      ...FILES,
      '5_seed.sql': sqlMigration('INSERT INTO a VALUES (1);'),
    });
    await json('migrate');
    await database.exec('CREATE TABLE stray (id integer)');
    expect(await hz('checkpoint', '--yes')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('+ table stray'),
    });
    await database.exec('DROP TABLE stray');
    expect(await hz('checkpoint')).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/5_seed.sql\n.*rows that migrations put into a/),
    });
    expect(readdirSync(join(root, 'db/migrate'))).toHaveLength(4);
    expect((await json('checkpoint', '--yes')).replaced).toHaveLength(4);
  });

  test('after a crash that left both the old files and the new one, everything still works', async () => {
    const [dev, crashed, empty] = [await create(), await create(), await create()];
    const { json, root } = migrationProject(dev, FILES);
    await json('migrate');
    await json('migrate', '--url', crashed.url);
    const [folder, saved] = [join(root, 'db/migrate'), temporaryFolder()];
    cpSync(folder, saved, { recursive: true });
    const { checkpoint } = await json('checkpoint');
    cpSync(saved, folder, { recursive: true });

    expect((await json('migrate', '--url', empty.url)).applied).toHaveLength(1);
    await json('checkpoint', '--url', crashed.url);
    expect([await ledgerOf(crashed), readdirSync(folder).length]).toEqual([[checkpoint.number], 1]);
  });
});
