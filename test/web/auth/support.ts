import { scryptSync } from 'node:crypto';
import { onTestFinished, vi } from 'vitest';
import { sqliteDatabase } from '../../support/databases.ts';
import { ROUTER, webApp } from '../../support/web.ts';

export const SECRET = '5f0c9b1e7a3d48c2b6e1f09a7d34c58e21b7a6f4d9c03e85b1a2f67c4d90e3b8';
export const PASSWORD = 'correct horse';

const salt = Buffer.from('0123456789abcdef');
const key = scryptSync(PASSWORD, salt, 32, { N: 16 });
/** A hash states its own cost, and this one's is next to none. */
export const QUICK_HASH = `$scrypt$ln=4,r=8,p=1$${salt.toString('base64')}$${key.toString('base64')}`;

const ROUTES = `${ROUTER}import { sessionOf, signedIn } from 'hz/auth';
Router.any('/me', (_, context) => ({ user: sessionOf(context).user ?? null, data: sessionOf(context).read() }));
Router.get('/private', () => 'private').middleware(signedIn);
Router.post('/call/{method}', async ({ method }, context) => {
  const session = sessionOf(context);
  return { result: await session[method](...(await context.body()).args) };
});
Router.post('/set-and-get', (_, context) => {
  sessionOf(context).set('theme', 'dark');
  return sessionOf(context).getToken();
});
Router.post('/forgot', async (_, context) => {
  await sessionOf(context).requestReset((await context.body()).name, (reset) => globalThis.sendReset(reset));
});
`;

/** A client that keeps cookies as a browser does. */
export function browserFor(fetch, base = 'http://site.test') {
  const cookies = new Map();
  async function send(path, { json, headers, ...init } = {}) {
    const cookie = [...cookies].map(([name, value]) => `${name}=${value}`).join('; ');
    const response = await fetch(
      new Request(base + path, {
        redirect: 'manual',
        ...(json && { method: 'POST', body: JSON.stringify(json) }),
        ...init,
        headers: {
          accept: 'application/json',
          ...(json && { 'content-type': 'application/json' }),
          ...(cookie && { cookie }),
          ...headers,
        },
      }),
    );
    const setCookies = response.headers.getSetCookie();
    for (const line of setCookies) {
      const [, name, value] = /^([^=]+)=([^;]*)/.exec(line);
      if (/max-age=0\b/i.test(line)) cookies.delete(name);
      else cookies.set(name, value);
    }
    const text = await response.text();
    const body = text && response.headers.get('content-type')?.includes('json') ? JSON.parse(text) : text;
    return { status: response.status, ...Object.fromEntries(response.headers), body, setCookies };
  }
  return {
    cookies,
    send,
    call: (method, ...args) => send(`/call/${method}`, { json: { args } }),
    name: async (init) => (await send('/me', init)).body.user?.username,
  };
}

/** An app with the users ada, an editor, and bob, whose session's methods can be called over HTTP. */
export async function signInApp({ auth = {}, create = sqliteDatabase, files = {} } = {}) {
  const database = await create();
  await database.exec(`
    CREATE TABLE users (login text PRIMARY KEY, password text, fullname text, role text, email text, deleted text);
    INSERT INTO users VALUES ('ada', '${QUICK_HASH}', 'Ada', 'editor', 'ada@example.com', NULL), ('bob', '${QUICK_HASH}', NULL, NULL, NULL, NULL);`);
  const config = { dbi: { default: { url: database.url } }, auth: { passphrase: SECRET, ...auth } };
  const site = await webApp({ 'hz.config.json': config, 'routes.ts': ROUTES, ...files });
  return { ...site, database, browser: (host) => browserFor((request) => site.app.fetch(request, host)) };
}

/** Gives a function that moves the clock on by some seconds. */
export function fakeClock() {
  vi.useFakeTimers({ toFake: ['Date'] });
  onTestFinished(() => vi.useRealTimers());
  return (seconds) => vi.setSystemTime(Date.now() + seconds * 1000);
}

export const bearer = (token) => ({ headers: { authorization: `Bearer ${token}` } });
