import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { sql } from 'kysely';
import { expect, onTestFinished, test } from 'vitest';
import { postgresDatabase } from '../../support/databases.ts';
import { kyselyFor } from '../../support/kysely.ts';
import { until } from '../../support/project.ts';
import { JOB, workshop } from './support.ts';

function kyselyOn(url) {
  const db = kyselyFor(url);
  onTestFinished(() => db.destroy());
  return db;
}

async function setUp() {
  const database = await postgresDatabase();
  return { database, site: workshop({ store: database.url }), db: kyselyOn(database.url) };
}

test('a job added in a transaction exists only if that commits', async () => {
  const { site, db, database } = await setUp();
  await site.daemon();
  const undone = db.transaction().execute(async (transaction) => {
    await site.add('mark', 'undone', { transaction });
    throw new Error('changed my mind');
  });
  await expect(undone).rejects.toThrow('changed my mind');

  const id = await db.transaction().execute(async (transaction) => {
    const id = await site.add('mark', 'kept', { transaction });
    expect(await site.client.job(id)).toBeUndefined();
    return id;
  });
  await site.finished(id);
  expect(site.marks().map((mark) => mark.name)).toEqual(['kept']);
  const outside = "SELECT relname FROM pg_class WHERE relnamespace = 'public'::regnamespace";
  expect(await database.rows(outside)).toEqual([]);
});

test('a taken tag undoes its own batch, and nothing else of the transaction', async () => {
  const { site, db } = await setUp();
  await site.add('mark', 'first', { tag: 't' });
  await db.transaction().execute(async (transaction) => {
    const clashing = [
      { job: JOB.mark, args: ['undone'] },
      { job: JOB.mark, tag: 't' },
    ];
    const adds = await Promise.allSettled([
      site.client.batch(clashing, { transaction }),
      site.add('mark', 'beside', { transaction }),
      site.add('mark', 'single', { transaction, tag: 't' }),
    ]);
    expect(adds.map((add) => add.reason?.code)).toEqual(['tag_taken', undefined, 'tag_taken']);
    await sql`SELECT 1`.execute(transaction);
  });
  expect((await site.client.jobs()).map((job) => job.args[0])).toEqual(['beside', 'first']);
});

test('a transaction on another database is refused, even if that has a store too', async () => {
  const [{ site }, other] = [await setUp(), await setUp()];
  const add = (to) => other.db.transaction().execute((transaction) => to.add('mark', 'a', { transaction }));
  await expect(add(site)).rejects.toMatchObject({ code: 'bad_transaction' });
  await other.site.client.stats();
  await expect(add(site)).rejects.toMatchObject({ code: 'bad_transaction' });
  await expect(add(workshop())).rejects.toMatchObject({ code: 'bad_transaction' });
});

test('an open transaction that has overwritten a running job holds up no other', async () => {
  const { site, db } = await setUp();
  await site.daemon();
  const id = await site.add('hold', 'old', { tag: 't' });
  await site.started('old');
  await db.transaction().execute(async (transaction) => {
    await site.add('mark', 'new', { tag: 't', overwrite: true, transaction });
    site.letGo('old');
    expect((await site.finished(await site.client.delay(0.2, JOB.mark, { args: ['other'] }))).state).toBe(
      'done',
    );
  });
  await site.finished(id);
  expect(site.marks().map((mark) => mark.name)).toEqual(['old', 'other', 'new']);
});

test.each([
  ['a claim', 'lost-in-the-post'],
  ['a result', '[1]'],
])('a job runs once when the answer to %s is lost', async (_, telltale) => {
  const database = await postgresDatabase();
  const address = new URL(database.url);
  const { port, hostname } = address;
  let cuts = 0;
  const proxy = createServer((client) => {
    const server = connect(Number(port), hostname);
    for (const [socket, other] of [
      [client, server],
      [server, client],
    ]) {
      socket.on('error', () => {}).on('close', () => other.destroy());
    }
    client.pipe(server);
    server.on('data', (data) =>
      data.includes(telltale) && cuts++ === 0 ? client.destroy() : client.write(data),
    );
  }).listen(0, '127.0.0.1');
  await once(proxy, 'listening');
  onTestFinished(() => void proxy.close());
  address.port = String(proxy.address().port);

  const direct = workshop({ store: database.url });
  const id = await direct.add('mark', 'lost-in-the-post');
  const site = workshop({ store: address.href });
  const { events, log } = await site.daemon();
  expect(await direct.finished(id)).toMatchObject({ state: 'done', attempts: 1 });
  await until(() => events.length > 0);
  expect(events).toMatchObject([{ outcome: 'done' }]);
  expect(site.marks()).toHaveLength(1);
  expect(log.map((entry) => entry.event)).toContain('store_down');
});

test("delays go by the database's clock", async () => {
  const skew = 'const { now } = Date; Date.now = () => now() + 3_600_000;';
  const { url } = await postgresDatabase();
  const site = workshop({ store: url }, { 'skew.cjs': skew });
  const env = { NODE_OPTIONS: '--require ./skew.cjs' };
  const { stdout } = await site.start(['warlock', 'delay', '60', JOB.mark], { env }).exited;
  expect((await site.client.job(stdout.trim())).dueAt - Date.now()).toBeLessThanOrEqual(60_000);
});
