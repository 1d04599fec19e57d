import { Auth, hashPassword, verifyPassword } from 'hz/auth';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { DATABASES } from '../../support/databases.ts';
import { until } from '../../support/project.ts';
import { fakeClock, PASSWORD, QUICK_HASH, signInApp } from './support.ts';

const statuses = async (client, ...tries) => {
  const found = [];
  for (const [name, password] of tries) found.push((await client.call('signIn', name, password)).status);
  return found;
};

test('a hash is salted scrypt, and takes a password however it is composed', async () => {
  const [hash, twin] = await Promise.all([hashPassword('cafe\u0301 noir'), hashPassword('cafe\u0301 noir')]);
  expect(hash).toMatch(/^\$scrypt\$ln=15,r=8,p=3\$[\w+/]{22}\$[\w+/]{43}$/);
  expect(twin).not.toBe(hash);
  expect(await verifyPassword('caf\u00e9 noir', hash)).toBe(true);
  // RFC 7914's second test vector.
  const key = Buffer.from('fdbabe1c9d3472007856e7190d01e9fe7c6ad7cbc8237830e77376634b373162', 'hex').toString(
    'base64',
  );
  expect(await verifyPassword('password', `$scrypt$ln=10,r=8,p=16$TmFDbA$${key}`)).toBe(true);
  expect(await verifyPassword('plain', 'plain')).toBe(false);
});

describe.each(DATABASES)('on $name', ({ create }) => {
  test('a wrong name and a wrong password get the same answer, up to the same limit', async () => {
    const wait = fakeClock();
    const { browser, errors } = await signInApp({ create, auth: { attempts: { limit: 2 } } });
    const client = browser();
    for (const status of [401, 401, 429]) {
      const [real, unreal] = await Promise.all([
        client.call('signIn', 'ada', 'wrong'),
        client.call('signIn', "x' OR '1'='1", 'wrong'),
      ]);
      expect(real).toEqual(unreal);
      expect(real.status).toBe(status);
    }
    expect(await client.call('signIn', 'ada', PASSWORD)).toMatchObject({ status: 429, 'retry-after': '900' });
    expect(
      await statuses(
        client,
        [' ADA', PASSWORD],
        [['ada'], PASSWORD],
        ['a\0', PASSWORD],
        ['bob', ''],
        ['bob', { $ne: 1 }],
      ),
    ).toEqual([429, 401, 401, 401, 401]);
    wait(901);
    expect(
      await statuses(client, ['ada', 'wrong'], [' ada ', PASSWORD], ['ada', 'wrong'], ['ada', PASSWORD]),
    ).toEqual([401, 200, 401, 200]);
    expect((await client.send('/me')).body.user).toEqual({
      username: 'ada',
      fullname: 'Ada',
      email: 'ada@example.com',
      group: 'editor',
    });

    const burst = await Promise.all(Array.from({ length: 8 }, () => client.call('signIn', 'bob', 'wrong')));
    expect(burst.filter(({ status }) => status === 401)).toHaveLength(2);
    expect(errors).toEqual([]);
  });

  test('a refresh takes up a new role, and ends with the account', async () => {
    const wait = fakeClock();
    const { browser, database } = await signInApp({ create });
    const client = browser();
    await client.call('signIn', 'ada', PASSWORD);
    for (const [role, group] of [
      ["'a, b'", ['a', 'b']],
      [`'["c"]'`, 'c'],
      ['NULL', undefined],
    ]) {
      await database.exec(`UPDATE users SET role = ${role}`);
      wait(3601);
      expect((await client.send('/me')).body.user.group).toEqual(group);
    }
    await database.exec("UPDATE users SET deleted = '2026-01-01' WHERE login = 'ada'");
    wait(3601);
    expect([await client.name(), ...(await statuses(client, ['ada', PASSWORD]))]).toEqual([undefined, 401]);
  });

  test('a reset works once, expires, ends all sessions and tells nothing', async () => {
    const wait = fakeClock();
    const sent = [];
    vi.stubGlobal('sendReset', (reset) => sent.push(reset));
    onTestFinished(() => vi.unstubAllGlobals());
    const { browser, app, database } = await signInApp({ create });
    const [client, other] = [browser(), browser()];
    await other.call('signIn', 'ada', PASSWORD);
    const forgot = (name) => client.send('/forgot', { json: { name } });
    expect(await forgot('nobody')).toEqual(await forgot('ada'));
    await until(() => sent.length === 1);
    expect(sent[0].user.email).toBe('ada@example.com');
    expect(JSON.stringify(await database.rows('SELECT * FROM _hz_auth_resets'))).not.toContain(sent[0].token);

    const auth = Auth.fromConfig(app.config);
    const reset = async (token, password = 'a new password') =>
      (await client.call('resetPassword', token, password)).status;
    const [newer, late] = [await auth.createReset('ada'), await auth.createReset('bob')];
    expect([await reset(sent[0].token), await reset(newer.token, 'short'), await reset('')]).toEqual([
      400, 422, 400,
    ]);
    expect((await Promise.all([reset(newer.token), reset(newer.token)])).sort()).toEqual([200, 400]);
    expect([await other.name(), ...(await statuses(client, ['ada', 'a new password']))]).toEqual([
      undefined,
      200,
    ]);
    wait(3601);
    expect(await reset(late.token)).toBe(400);
    expect(await database.rows("SELECT password FROM users WHERE login = 'bob'")).toEqual([
      { password: QUICK_HASH },
    ]);
  });

  test('other tables and columns are found or named', async () => {
    const { app, database } = await signInApp({ create });
    await database.exec(`DROP TABLE users; CREATE TABLE "user" (id integer, "Email" text UNIQUE, password_hash text, "is gone" boolean);
      INSERT INTO "user" VALUES (1, 'a@b', '${QUICK_HASH}', false), (2, 'c@d', '${QUICK_HASH}', true)`);
    const authWith = (users) =>
      Auth.fromConfig({
        ...app.config,
        values: { ...app.config.values, auth: { ...app.config.values.auth, users } },
      });
    const auth = authWith({ deleted: 'is gone' });
    expect(await auth.checkPassword('a@b', PASSWORD)).toMatchObject({ username: 'a@b', id: 1 });
    expect(await auth.createReset('c@d')).toBeUndefined();
    await expect(auth.addUser('c@d', PASSWORD)).rejects.toMatchObject({ status: 409 });
    await expect(authWith({ deleted: 'gone' }).checkPassword('c@d', PASSWORD)).rejects.toThrow(
      "no column for a user's deleted",
    );
    await expect(authWith({ table: 'people' }).checkPassword('a', 'b')).rejects.toThrow(
      'has no table people',
    );
  });
});

test("an account of one's own buys no more guesses at another, by name or by address", async () => {
  const { browser, database } = await signInApp({
    auth: { attempts: { limit: 2, perAddress: 3, addressHeader: 'x-forwarded-for' } },
  });
  await database.exec(`INSERT INTO users (login, password) VALUES ('Ada', '${QUICK_HASH}')`);
  expect(await statuses(browser(), ['ada', 'x'], ['Ada', PASSWORD], ['ada', 'x'], ['ada', 'x'])).toEqual([
    401, 200, 401, 429,
  ]);

  await database.exec(
    `INSERT INTO users (login, password) VALUES ('u1', '${QUICK_HASH}'), ('u2', '${QUICK_HASH}')`,
  );
  const from = async (address, ...args) => {
    const headers = { 'x-forwarded-for': `${Math.random()}, ${address}` };
    return (await browser().send('/call/signIn', { json: { args }, headers })).status;
  };
  const found = [];
  for (const [index, [name, password]] of [
    ['u1', 'x'],
    ['bob', PASSWORD],
    ['u2', 'x'],
    ['u1', 'x'],
    ['u2', 'x'],
  ].entries()) {
    found.push(await from(`2001:db8::${index + 1}`, name, password));
  }
  expect([...found, await from('2001:db8:0:1::1', 'bob', PASSWORD)]).toEqual([401, 200, 401, 401, 429, 200]);
});

test('a session made without a password ends with its account, if the table had that user', async () => {
  const wait = fakeClock();
  const { browser, database } = await signInApp();
  const [member, stranger] = [browser(), browser()];
  await member.call('create', { username: 'ada', group: 'editor' });
  await stranger.call('create', 'robot');
  await database.exec('DELETE FROM users');
  wait(3601);
  expect([await member.name(), await stranger.name()]).toEqual([undefined, 'robot']);
});

test('changing a password needs the old one, and keeps only this session', async () => {
  const { browser } = await signInApp();
  const [client, other] = [browser(), browser()];
  await client.call('signIn', 'ada', PASSWORD, { remember: true });
  await other.call('signIn', 'ada', PASSWORD);
  expect((await client.call('changePassword', 'wrong', 'a new password')).status).toBe(401);
  expect((await client.call('changePassword', PASSWORD, 'a new password')).setCookies[1]).toContain(
    'Max-Age',
  );
  expect([await client.name(), await other.name()]).toEqual(['ada', undefined]);
});

test("the app's own login replaces the table, whose roles it does not gain", async () => {
  const wait = fakeClock();
  const { browser } = await signInApp({
    auth: { class: 'app/models/directory' },
    files: {
      'app/models/directory.ts': `import { Authenticator } from 'hz/auth';
        export default class extends Authenticator {
          async login(username, password) {
            return { authed: password === 'open' || 'no', user: { username, group: 'visitor' } };
          }
        }`,
    },
  });
  const client = browser();
  expect(await statuses(client, ['ada', PASSWORD], ['ada', 'open'])).toEqual([401, 200]);
  wait(3601);
  expect((await client.send('/me')).body.user).toEqual({ username: 'ada', group: 'visitor' });
});
