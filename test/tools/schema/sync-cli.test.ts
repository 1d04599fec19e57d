import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { DATABASES } from '../../support/databases.ts';
import { codeBlocks, commandsIn, documentedFiles } from '../../support/docs.ts';
import { project } from '../../support/project.ts';
import { seeded } from './sync-support.ts';

const PAGE = 'docs/data-sync.md';
const migration = (table) =>
  `-- migrate:up\nCREATE TABLE ${table} (n integer);\n-- migrate:down\nDROP TABLE ${table};\n`;
const FILES = { 'db/migrate/1_a.sql': migration('a'), 'db/migrate/2_b.sql': migration('b') };

describe.each(DATABASES)('on $name', ({ create }) => {
  test('the documented project works', async () => {
    const db = await seeded(create, '', documentedFiles(PAGE));
    const outputs = [];
    for (const command of commandsIn(codeBlocks(PAGE).find(({ language }) => language === 'sh').code)) {
      const { code, stdout, stderr } = await db.hz(...command);
      expect(code, stderr).toBe(0);
      outputs.push(stdout);
      if (outputs.length === 1) await db.exec("UPDATE roles SET name = 'boss' WHERE id = 1");
    }
    expect(outputs).toEqual([
      expect.stringMatching(/Applied 1 migration.*countries +2 +0 +0.*changed 5 rows/s),
      expect.stringContaining('has not changed'),
      expect.stringContaining('would change 1 row.'),
      expect.stringContaining('changed 1 row.'),
    ]);
    expect(await db.values('SELECT email, name FROM users JOIN roles ON id = role_id')).toEqual([
      ['root@example.com', 'admin'],
    ]);
    expect((await db.manager.snapshot('none', { test: true })).changes).toEqual([]);
  });

  test('migrate syncs when the data has changed, and only at the newest version', async () => {
    const db = await seeded(create, '', FILES);
    const migrate = async (options) => (await db.manager.migrate(options)).sync?.skipped;
    expect(await migrate({ version: 1 })).toBeUndefined();
    db.write('db/data.json', [{ table: 'b', rows: 'b.csv' }]);
    db.write('db/b.csv', 'n\n1\n');
    for (const options of [{ version: 1 }, { dryRun: true }, { sync: false }])
      expect(await migrate(options)).toBeUndefined();
    await expect(db.rows('SELECT * FROM _hz_sync')).rejects.toThrow('_hz_sync');
    expect(await migrate({ version: 2 })).toBe(false);

    db.write('db/data.json', '// The same.\r\n[{"table":"b","rows":"b.csv"}]');
    db.write('db/b.csv', 'n\r\n1\r\n');
    expect(await migrate()).toBe(true);
    db.write('db/b.csv', 'n\n1\n2\n');
    expect(await migrate()).toBe(false);

    expect(await migrate({ version: 1 })).toBeUndefined();
    expect(await migrate()).toBe(false);
    expect(await db.values('SELECT * FROM b')).toEqual([[1], [2]]);
    await db.exec('UPDATE _hz_sync SET format = 2');
    await expect(db.manager.sync()).rejects.toMatchObject({ code: 'newer_format' });
  });

  test('eight migrates at once sync once', async () => {
    const db = await seeded(create, '', { ...FILES, 'db/data.json': [{ exec: 'INSERT INTO a VALUES (1)' }] });
    const results = await Promise.all(Array.from({ length: 8 }, () => db.json('migrate')));
    expect(results.filter(({ sync }) => !sync.skipped)).toHaveLength(1);
    expect(await db.values('SELECT * FROM a')).toEqual([[1]]);
  });

  test('a failed sync after migrations says both, and a rerun finishes', async () => {
    const db = await seeded(create, '', { ...FILES, 'db/data.json': '[{' });
    await expect(db.manager.migrate()).rejects.toThrow('malformed JSON');
    db.write('db/data.json', [{ table: 'a', rows: [{ m: 1 }] }]);
    const { code, stderr } = await db.hz('migrate');
    expect(code).toBe(1);
    expect(stderr).toMatch(
      /Applied 2 migrations, but the data sync failed.\ndb.data.json, stage 1, row 1: a has no column "m"/,
    );
    db.write('db/data.json', [{ table: 'a', rows: [{ n: 1 }] }]);
    expect(await db.manager.migrate()).toMatchObject({ applied: [], sync: { tables: [{ inserted: 1 }] } });
  });
});

test('a missing file is wrong usage, and a dry run creates no database', async () => {
  const { hz, root } = project({
    'seed.json': [{ exec: 'CREATE TABLE t (a)' }, { table: 't', rows: [{ a: 1 }] }],
  });
  expect(await hz('sync')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('data.json does not exist'),
  });
  expect((await hz('sync', 'seed.json', '--dry-run')).stdout).toContain(
    'would change 1 row and run 1 SQL statement',
  );
  expect(existsSync(join(root, 'db'))).toBe(false);
});

test("a second database does not get the first one's data", async () => {
  const entry = (name, more) => ({ file: `${name}.sqlite`, manager: { dir: 'db/migrate', ...more } });
  const { json } = project({
    ...FILES,
    'hz.config.json': { dbi: { logs: entry('logs'), stats: entry('stats', { data: 'stats.json' }) } },
    'db/data.json': [{ table: 'a', rows: [{ n: 1 }] }],
    'stats.json': [{ table: 'b', rows: [{ n: 1 }] }],
  });
  expect((await json('migrate', '--db', 'logs')).sync).toBeNull();
  expect((await json('migrate', '--db', 'stats')).sync.tables).toMatchObject([{ table: 'b' }]);
});
