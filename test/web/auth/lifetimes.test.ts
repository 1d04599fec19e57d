import { Auth } from 'hz/auth';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { DATABASES } from '../../support/databases.ts';
import { ROUTER } from '../../support/web.ts';
import { bearer, fakeClock, PASSWORD, QUICK_HASH, signInApp } from './support.ts';

/** An app whose authenticator runs `meanwhile()` once, just after its `method` has looked at the table. */
async function interruptedApp(method, create) {
  const site = await signInApp({
    create,
    auth: { class: 'app/models/slow' },
    files: {
      'app/models/slow.ts': `import { Authenticator } from 'hz/auth';
        export default class extends Authenticator {
          async ${method}(...args) {
            const result = await super.${method}(...args);
            await globalThis.interruptions.shift()?.();
            return result;
          }
        }`,
    },
  });
  const interruptions = [];
  vi.stubGlobal('interruptions', interruptions);
  onTestFinished(() => vi.unstubAllGlobals());
  return { ...site, auth: Auth.fromConfig(site.app.config), meanwhile: (work) => interruptions.push(work) };
}

describe.each(DATABASES)('on $name', ({ create }) => {
  test('a sign-in that is under way does not outlive a change of the password', async () => {
    const { browser, auth, meanwhile, database } = await interruptedApp('login', create);
    const client = browser();
    meanwhile(() => auth.setPassword('ada', 'a new password'));
    expect([(await client.call('signIn', 'ada', PASSWORD)).status, await client.name()]).toEqual([
      401,
      undefined,
    ]);
    expect(await database.rows('SELECT id FROM _hz_auth_sessions')).toEqual([]);

    await client.call('signIn', 'bob', PASSWORD);
    meanwhile(() => auth.setPassword('bob', 'a new password'));
    expect((await client.call('changePassword', PASSWORD, 'another password')).status).toBe(401);
  });

  test('requests that overlap keep the data that each has set', async () => {
    const { browser, auth, meanwhile } = await interruptedApp('find', create);
    const client = browser();
    const { access, refresh } = (await client.call('signIn', 'ada', PASSWORD, { bearer: true })).body.result;
    const set = (...args) => client.send('/call/set', { json: { args }, ...bearer(access.token) });
    await Promise.all([set('a', 1), set('b', 2), set('c', 3)]);
    meanwhile(() => set('d', 4));
    const renewed = await auth.refresh(refresh.token);
    expect((await auth.verify(renewed.access.token)).data).toEqual({ a: 1, b: 2, c: 3, d: 4 });
  });
});

test("sessions and reset links end with the row's password, so a name's next owner has none", async () => {
  const wait = fakeClock();
  const { browser, database, app } = await signInApp({ auth: { reset: '1d' } });
  const client = browser();
  await client.call('signIn', 'bob', PASSWORD);
  const { token } = await Auth.fromConfig(app.config).createReset('bob');
  await database.exec(`DELETE FROM users WHERE login = 'bob';
    INSERT INTO users (login, password, role) VALUES ('bob', 'another hash', 'admin')`);
  wait(3601);
  expect(await client.name()).toBeUndefined();
  expect((await client.call('resetPassword', token, 'a new password')).status).toBe(400);
});

test('signing out with an expired token ends its session', async () => {
  const wait = fakeClock();
  const client = (await signInApp()).browser();
  const { access, refresh } = (await client.call('signIn', 'ada', PASSWORD, { bearer: true })).body.result;
  wait(3601);
  const signOut = async (...args) =>
    (await client.send('/call/signOut', { json: { args }, ...bearer(access.token) })).status;
  expect([await signOut({ everywhere: true }), await signOut()]).toEqual([401, 200]);
  expect((await client.call('refresh', refresh.token)).status).toBe(401);
});

test.each(['is_deleted', 'deletedAt'])(
  '%s marks a user, whose name has any spelling that the table takes',
  async (mark) => {
    const { browser, database, app } = await signInApp();
    await database.exec(`DROP TABLE users; CREATE TABLE users (login text COLLATE NOCASE, password text, ${mark});
    INSERT INTO users VALUES ('Ada', '${QUICK_HASH}', NULL), ('bob', '${QUICK_HASH}', 1)`);
    const auth = Auth.fromConfig(app.config);
    await browser().call('signIn', 'ada', PASSWORD);
    expect([await auth.createReset('bob'), await auth.revoke('ADA')]).toEqual([undefined, 1]);
  },
);

test('another site cannot sign a visitor in with a link', async () => {
  const door = `${ROUTER}import { sessionOf } from 'hz/auth';
    Router.any('/door/enter', (_, context) => sessionOf(context).signIn('ada', '${PASSWORD}'));`;
  const { send } = await signInApp({
    files: { 'routes.ts': door },
  });
  const from = async (site) => (await send('/door/enter', { headers: { 'sec-fetch-site': site } })).status;
  expect([await from('cross-site'), await from('same-origin')]).toEqual([403, 200]);
});

test("behind a proxy, cookies are Secure and a client's port is no part of its address", async () => {
  const { app } = await signInApp({
    auth: { attempts: { perAddress: 1, addressHeader: 'x-forwarded-for' } },
  });
  const call = (method, address, ...args) =>
    app.fetch(
      new Request(`http://127.0.0.1/call/${method}`, {
        method: 'POST',
        body: JSON.stringify({ args }),
        headers: {
          'content-type': 'application/json',
          'x-forwarded-proto': 'https',
          'x-forwarded-for': address,
        },
      }),
    );
  expect((await call('create', '192.0.2.1', 'ada')).headers.get('set-cookie')).toContain('Secure');
  const found = [];
  for (const address of ['192.0.2.1:1', '192.0.2.1:2', '[2001:db8::1]:1', '2001:db8::2'])
    found.push((await call('signIn', address, 'ada', 'wrong')).status);
  expect(found).toEqual([401, 429, 401, 429]);
});
