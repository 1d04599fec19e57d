import Sqlite from 'better-sqlite3';
import { db, defineModel } from 'hz/model';
import { describe, expect, test } from 'vitest';
import { DATABASES, sqliteDatabase } from '../../support/databases.ts';
import { onDatabase } from './support.ts';

const SCHEMA = 'CREATE TABLE notes (id ID, text text UNIQUE)';
const Note = defineModel()('notes');
const add = (text) => Note.create({ text });
const texts = async () => (await Note.find({}, { orderBy: 'text' })).map(({ text }) => text);
const failing = (work) =>
  db.transaction(async () => {
    await work();
    throw new Error('No');
  });

describe.each(DATABASES)('on $name', ({ create }) => {
  const on = (name, body) => test(name, onDatabase(create, SCHEMA, body));

  on('models, raw SQL and Kysely join a transaction, and nested ones are savepoints', async () => {
    const kysely = await db.kysely();
    const query = kysely.insertInto('notes').values({ text: 'kysely' });
    const all = () =>
      Promise.all([add('model'), query.execute(), db.execute("INSERT INTO notes (text) VALUES ('raw')")]);
    await expect(failing(all)).rejects.toThrow('No');
    expect(await db.transaction(() => add('tried').then(texts), { rollback: true })).toEqual(['tried']);
    expect(await texts()).toEqual([]);

    await db.transaction(() =>
      Promise.allSettled([
        failing(() => add('a')),
        add('b'),
        db.transaction(() => add('c')),
        db.transaction(() => add('c')),
      ]),
    );
    expect(await texts()).toEqual(['b', 'c']);
    await expect(kysely.transaction().execute(texts)).rejects.toThrow(/Use db.transaction/);
    await db.close();
    expect(await texts()).toEqual(['b', 'c']);
  });

  on('a rollback takes no bystander with it, and lets no straggler through', async () => {
    let open;
    const gate = new Promise((resolve) => {
      open = resolve;
    });
    // By name, as either transaction may get its connection first.
    const late = new Map();
    const lateAdd = (text) =>
      void late.set(
        text,
        gate.then(() => add(text)),
      );
    await Promise.allSettled([
      failing(() => lateAdd('straggler')),
      add('bystander'),
      db.transaction(() => lateAdd('follower')),
    ]);
    open();
    const outcomes = await Promise.allSettled([late.get('straggler'), late.get('follower')]);
    expect(outcomes).toMatchObject([{ reason: { code: 'transaction_aborted' } }, {}]);
    expect(await texts()).toEqual(['bystander', 'follower']);
  });

  on('records forget what a rollback took back, so a second try saves them', async () => {
    const [changed, deleted, fresh] = [await add('a'), await add('b'), new Note({ text: 'new' })];
    changed.text = 'changed';
    const work = () => db.transaction(() => Promise.all([changed.save(), deleted.delete(), fresh.save()]));
    await expect(failing(work)).rejects.toThrow('No');
    expect([fresh.id, fresh.loaded(), deleted.loaded()]).toEqual([undefined, false, true]);
    await work();
    expect(await texts()).toEqual(['changed', 'new']);
  });

  on('a transaction that the database has given up is no success', async ({ dialect }) => {
    const insert = `INSERT ${dialect === 'sqlite' ? 'OR ROLLBACK' : ''} INTO notes (text) VALUES ('a')`;
    const work = async () => {
      await add('a');
      await db.execute(insert).catch(() => {});
      await add('b').catch(() => {});
    };
    await expect(db.transaction(work)).rejects.toMatchObject({ code: 'transaction_aborted' });
    expect(await texts()).toEqual([]);
  });
});

test(
  'on SQLite a transaction holds the write lock from its start',
  onDatabase(sqliteDatabase, SCHEMA, ({ path }) =>
    db.transaction(() => {
      const other = new Sqlite(path, { timeout: 0 });
      expect(() => other.exec('BEGIN IMMEDIATE')).toThrow(/locked/);
      other.close();
    }),
  ),
);
