import { expect, test } from 'vitest';
import { ROUTER, webApp } from '../../support/web.ts';
import { bearer, browserFor, fakeClock, PASSWORD, signInApp } from './support.ts';

test('cookies are HttpOnly, SameSite and Secure, and outlive the browser only to remember', async () => {
  const { browser, app } = await signInApp();
  const attributes = ({ setCookies }) => setCookies.map((line) => line.replace(/=[^;]*/, ''));
  const answer = await browser().call('signIn', 'ada', PASSWORD);
  expect(attributes(answer)).toEqual([
    'hz_session; Path=/; HttpOnly; Secure; SameSite=Lax',
    'hz_session_refresh; Path=/; HttpOnly; Secure; SameSite=Lax',
  ]);
  expect(answer['cache-control']).toBe('no-store');
  const local = browserFor(app.fetch, 'http://127.0.0.1:3000');
  expect(attributes(await local.call('signIn', 'ada', PASSWORD, { remember: true }))[1]).toBe(
    'hz_session_refresh; Max-Age=2592000; Path=/; HttpOnly; SameSite=Lax',
  );
  expect((await local.send('/me'))['cache-control']).toBe('private, no-cache');
});

test('data is kept through refreshes, and the identity is protected', async () => {
  const wait = fakeClock();
  const { browser, errors } = await signInApp();
  const client = browser();
  const result = async (...args) => (await client.call(...args)).body.result;
  expect([
    await result('isEmpty'),
    await result('has', 'identity'),
    (await client.call('set', 'a', 1)).status,
  ]).toEqual([true, false, 401]);

  await client.call('create', 'ada', { gone: 1 });
  await client.call('set', 'count', 0);
  await client.call('set', '__proto__', { admin: true });
  await client.call('unset', 'gone');
  wait(3601);
  expect([
    await result('get', 'count'),
    await result('has', 'count'),
    await result('has', 'gone'),
    await result('has', 'toString'),
  ]).toEqual([0, true, false, false]);
  expect([await result('get', 'admin'), await result('get', '__proto__')]).toEqual([
    undefined,
    { admin: true },
  ]);

  for (const call of [
    ['set', 'identity', 'root'],
    ['set', 'user', {}],
    ['unset', 'identity'],
    ['set', 'big', 'x'.repeat(2000)],
  ]) {
    expect((await client.call(...call)).status).toBe(500);
  }
  expect(errors.map(({ code }) => code)).toEqual([
    'protected_key',
    'protected_key',
    'protected_key',
    'session_too_large',
  ]);
  expect(await result('get', 'identity')).toBe('ada');
});

test.each(['signOut', 'clear'])('%s ends the session, also for a copy of its cookies', async (method) => {
  const { browser } = await signInApp();
  const [client, thief, elsewhere] = [browser(), browser(), browser()];
  await client.call('signIn', 'ada', PASSWORD);
  await elsewhere.call('signIn', 'ada', PASSWORD);
  for (const [name, value] of client.cookies) thief.cookies.set(name, value);
  expect(await thief.name()).toBe('ada');
  await client.call(method);
  expect([client.cookies.size, await thief.name(), await elsewhere.name()]).toEqual([0, undefined, 'ada']);

  await client.call('signIn', 'ada', PASSWORD);
  await client.call('signOut', { everywhere: true });
  expect(await elsewhere.name()).toBeUndefined();
});

test('requests that overlap a refresh are all served, and only one gets new tokens', async () => {
  const wait = fakeClock();
  const { browser } = await signInApp();
  const client = browser();
  await client.call('signIn', 'ada', PASSWORD);
  const old = Object.fromEntries(client.cookies);
  wait(3601);
  const answers = await Promise.all([1, 2, 3].map(() => client.send('/me')));
  expect(answers.map(({ body }) => body.user.username)).toEqual(['ada', 'ada', 'ada']);
  expect(answers.map(({ setCookies }) => setCookies.length).sort()).toEqual([0, 0, 2]);

  const refreshOnly = `hz_session_refresh=${old.hz_session_refresh}`;
  expect(await browser().name({ headers: { cookie: refreshOnly } })).toBeUndefined();
  wait(11);
  expect(await client.name()).toBe('ada');
  expect(
    await browser().name({ headers: { cookie: `${refreshOnly}; hz_session=${old.hz_session}` } }),
  ).toBeUndefined();
  expect(await client.name()).toBeUndefined();
});

test('a bearer gets no cookie, and cannot make its token last longer', async () => {
  const wait = fakeClock();
  const { browser } = await signInApp({ auth: { loginPath: '/login' } });
  const client = browser();
  const { access, refresh } = (await client.call('signIn', 'ada', PASSWORD, { bearer: true })).body.result;
  wait(100);
  const changed = (await client.send('/set-and-get', { method: 'POST', ...bearer(access.token) })).body;
  expect(changed.expires).toBe(access.expires);
  expect((await client.send('/me', bearer(changed.token))).body.data).toEqual({ theme: 'dark' });
  expect(
    (await client.send('/call/getRefreshToken', { json: { args: [] }, ...bearer(access.token) })).body,
  ).toEqual({});

  wait(3600);
  expect(await client.send('/private', bearer(access.token))).toMatchObject({
    status: 401,
    'www-authenticate': 'Bearer error="invalid_token"',
    body: expect.stringContaining('The token has expired.'),
  });
  expect((await client.send('/private', bearer(refresh.token))).status).toBe(401);
  const renewed = (await client.call('refresh', refresh.token)).body.result;
  expect((await client.send('/me', bearer(renewed.access.token))).body.data).toEqual({ theme: 'dark' });
  for (const token of [refresh.token, renewed.access.token, null, ['x']])
    expect((await client.call('refresh', token)).status).toBe(401);
  expect(client.cookies.size).toBe(0);
  expect((await client.send('/private?a=1', { headers: { accept: 'text/html' } })).location).toBe(
    '/login?next=%2Fprivate%3Fa%3D1',
  );
});

test('a write with the cookie must come from this site', async () => {
  const { browser } = await signInApp({ auth: { trustedOrigins: ['https://App.example.com/'] } });
  const client = browser();
  const { access } = (await client.call('signIn', 'ada', PASSWORD)).body.result;
  const cases = [
    [{}, 200],
    [{ 'sec-fetch-site': 'same-origin', origin: 'null' }, 200],
    [{ origin: 'https://site.test' }, 200],
    [{ 'sec-fetch-site': 'cross-site', origin: 'https://app.example.com' }, 200],
    [
      {
        'sec-fetch-site': 'cross-site',
        origin: 'https://other.test',
        authorization: `Bearer ${access.token}`,
      },
      200,
    ],
    [{ 'sec-fetch-site': 'cross-site' }, 403],
    [{ 'sec-fetch-site': 'same-site', origin: 'https://blog.site.test' }, 403],
    [{ origin: 'null' }, 403],
    [{ origin: 'http://site.test:81' }, 403],
    [{ origin: 'https://site.test.other.test' }, 403],
    [{ referer: 'https://other.test/site.test' }, 403],
  ];
  for (const method of ['POST', 'DELETE']) {
    for (const [headers, status] of cases)
      expect([headers, (await client.send('/me', { method, headers })).status]).toEqual([headers, status]);
  }
  const headers = { origin: 'https://other.test' };
  expect(await client.name({ headers })).toBe('ada');
  expect(
    await client.name({ method: 'POST', headers: { ...headers, authorization: 'Bearer x' } }),
  ).toBeUndefined();
  expect((await browser().send('/call/signIn', { json: { args: ['ada', PASSWORD] }, headers })).status).toBe(
    403,
  );
});

test('a database that fails is an error, and signs nobody out', async () => {
  const { browser, database } = await signInApp({ files: { 'public/a.txt': 'a' } });
  const client = browser();
  await client.call('signIn', 'ada', PASSWORD);
  await database.exec('ALTER TABLE _hz_auth_sessions RENAME TO away');
  expect([(await client.send('/me')).status, (await client.send('/a.txt')).status]).toEqual([500, 200]);
  await database.exec('ALTER TABLE away RENAME TO _hz_auth_sessions');
  expect(await client.name()).toBe('ada');
});

test('views see the user, and a project without sign-in is told how to turn it on', async () => {
  const routes = `${ROUTER}import { sessionOf } from 'hz/auth';\nRouter.get('/', (_, context) => sessionOf(context).read());`;
  const off = await webApp({ 'routes.ts': routes });
  expect([(await off.send('/')).status, off.errors[0].code]).toEqual([500, 'auth_off']);

  const { browser } = await signInApp({
    files: {
      'routes.ts': `${ROUTER}import { sessionOf } from 'hz/auth';
        import { view } from 'hz/server';
        Router.get('/', async (_, context) => (await sessionOf(context).create({ username: '<ada>', group: 'a' })) && view('page'));`,
      'app/views/page.html':
        "{{ @STATE.user.username }} {{ @STATE.can('p.x') ? 1 : 0 }}{{ @STATE.can('/other') ? 1 : 0 }}",
      'app/configs/rbac_permission.json': {
        global: { guest_allow: ['p.home'] },
        permissions: { p: { home: { paths: ['/'] }, x: {} } },
        roles: { a: ['p.x'] },
      },
    },
  });
  expect((await browser().send('/')).body).toBe('&lt;ada&gt; 10');
});
