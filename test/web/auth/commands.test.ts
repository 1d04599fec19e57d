import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { createApp } from 'hz/server';
import { simpleParser } from 'mailparser';
import { expect, test } from 'vitest';
import { postgresDatabase } from '../../support/databases.ts';
import { codeBlocks, commandsIn, documentedFiles } from '../../support/docs.ts';
import { project, until } from '../../support/project.ts';
import { typeErrors } from '../../support/types.ts';
import { startServing } from '../../support/web.ts';
import { bearer, browserFor, PASSWORD, SECRET } from './support.ts';

const FILE = 'app/configs/rbac_permission.json';
const form = (fields) => ({ method: 'POST', body: new URLSearchParams(fields) });

/** Runs a page's commands among its files, and gives what they printed. */
async function followPage(page, files = {}) {
  const site = project({ ...documentedFiles(page), ...files });
  const printed = [];
  for (const args of codeBlocks(page).flatMap(({ language, code }) =>
    language === 'sh' ? commandsIn(code) : [],
  )) {
    const result = await site.start(args, { input: `${PASSWORD}\n` }).exited;
    expect(result, args.join(' ')).toMatchObject({ code: 0 });
    printed.push(result.stdout);
  }
  return { ...site, printed };
}

test('a scaffolded app signs in, allows and refuses by role, refreshes, changes a record and signs out', async () => {
  const database = await postgresDatabase();
  await database.exec(
    "CREATE TABLE posts (id serial PRIMARY KEY, title text NOT NULL); INSERT INTO posts (title) VALUES ('First')",
  );
  const site = project({}, { DATABASE_URL: database.url, HZ_SECRET: SECRET });
  await site.json('routes', 'scaffold', 'posts', '--resource', '--api', '--table', 'posts');
  await site.json('scaffold', 'auth', '--api');
  await site.json('migrate');
  const policy = JSON.parse(site.read(FILE));
  policy.permissions.post = {
    read: { paths: ['GET /posts', 'GET /posts/*'] },
    write: { paths: ['POST /posts', 'PUT,PATCH,DELETE /posts/*'] },
  };
  site.write(FILE, { ...policy, roles: { reader: ['post.read'], editor: ['post.*'] } });
  const add = (name, role) =>
    site.start(['auth', 'user', 'add', name, '--role', role], { input: PASSWORD }).exited;
  const [server, ...added] = await Promise.all([
    startServing(site),
    add('ada', 'editor'),
    add('bob', 'reader'),
  ]);
  expect(added.map(({ stdout }) => stdout)).toEqual(['Added ada.\n', 'Added bob.\n']);

  const { send } = browserFor(fetch, server.url);
  const signIn = async (username) =>
    (await send('/account/login', { json: { username, password: PASSWORD } })).body;
  const [ada, bob] = await Promise.all([signIn('ada'), signIn('bob')]);
  const change = async ({ access }) =>
    (await send('/posts/1', { json: { title: 'Changed' }, method: 'PATCH', ...bearer(access.token) })).status;
  expect([
    (await send('/posts/1')).status,
    (await send('/posts/1', bearer(bob.access.token))).status,
    await change(bob),
  ]).toEqual([401, 200, 403]);

  const refresh = ({ refresh }) => send('/account/refresh', { json: { token: refresh.token } });
  const renewed = (await refresh(ada)).body;
  expect([(await refresh(ada)).status, await change(renewed)]).toEqual([401, 200]);
  expect(await database.rows('SELECT title FROM posts')).toEqual([{ title: 'Changed' }]);

  expect((await send('/account/logout', { method: 'POST', ...bearer(renewed.access.token) })).status).toBe(
    204,
  );
  expect([await change(renewed), (await refresh(renewed)).status]).toEqual([401, 401]);
  expect(server.output.stderr).not.toMatch(/warning|error/);
});

test('the pages of the manual sign in and reset a password', async () => {
  const site = await followPage('docs/sign-in.md');
  const secret = /^HZ_SECRET=([\da-f]{64})\n$/.exec(site.read('.env'))[1];
  expect([statSync(join(site.root, '.env')).mode & 0o777, site.printed.join().includes(secret)]).toEqual([
    0o600,
    false,
  ]);
  site.write('package.json', { type: 'module' });
  const sources = ['controllers/account.ts', 'controllers/door.ts', 'models/office-login.ts'];
  expect(typeErrors(sources.map((name) => join(site.root, 'app', name)))).toEqual([]);
  const server = await startServing(site);
  const client = browserFor(fetch, server.url);
  const page = { headers: { accept: 'text/html' } };

  expect((await client.send('/account?tab=1', page)).location).toBe(
    '/account/login?next=%2Faccount%3Ftab%3D1',
  );
  const refused = await client.send('/account/login', form({ username: '"><ada>', password: 'wrong' }));
  expect(refused).toMatchObject({
    status: 401,
    body: expect.stringMatching(
      /role="alert">The name or the password is wrong.*value="&quot;&gt;&lt;ada&gt;"/s,
    ),
  });
  expect(
    (await client.send('/account/login', form({ username: 'ada', password: PASSWORD, next: '//other.test' })))
      .status,
  ).toBe(400);
  expect(
    (
      await client.send(
        '/account/login',
        form({ username: 'ada', password: PASSWORD, next: '/account?tab=1' }),
      )
    ).location,
  ).toBe('/account?tab=1');
  expect((await client.send('/account', page)).body).toContain('signed in as ada');
  expect((await client.send('/door/enter', { json: { username: 'ada', password: PASSWORD } })).body).toEqual({
    hello: 'ada',
  });

  await client.send('/account/forgot', form({ username: 'ada' }));
  const folder = join(site.root, '.hz/mail');
  const name = await until(
    () => existsSync(folder) && readdirSync(folder).find((file) => file.endsWith('.eml')),
  );
  const { text } = await simpleParser(readFileSync(join(folder, name)));
  const [, token] = /^http:\/\/localhost:3000\/account\/reset\?token=(\S+)$/m.exec(text);
  expect((await client.send('/account/reset', form({ token, password: 'a new password' }))).location).toBe(
    '/account/login',
  );
  expect((await client.send('/account/reset', form({ token, password: 'a new password' }))).body).toContain(
    'has been used',
  );
  expect((await client.send('/account')).status).toBe(401);

  expect(await site.hz('auth', 'keygen', '--out', '.env')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('already sets HZ_SECRET'),
  });
  expect(site.read('.env')).toContain(secret);
});

test('the manual makes a key pair and a token, which can be inspected', async () => {
  const site = await followPage('docs/sessions.md');
  const token = site.printed[1].trim();
  const app = await createApp({ cwd: site.root });
  const { send } = browserFor(app.fetch);
  expect((await send('/theme/dark', { method: 'POST', ...bearer(token) })).body).toEqual({
    identity: 'reports-bot',
    data: { theme: 'dark' },
  });

  const inspect = () => site.start(['auth', 'token', 'inspect', '--json'], { input: `${token}\n` }).exited;
  const { valid, header, user, expires } = JSON.parse((await inspect()).stdout);
  expect([valid, header.alg, user]).toEqual([true, 'ES256', { username: 'reports-bot', group: 'reader' }]);
  expect((Date.parse(expires) - Date.now()) / 86_400_000).toBeCloseTo(30, 1);
  expect(await site.json('auth', 'user', 'sign-out', 'reports-bot')).toMatchObject({ ended: 1 });
  expect(await inspect()).toMatchObject({ code: 3, stdout: expect.stringContaining('has ended') });
});

test('roles are edited in place, and decisions are explained', async () => {
  const original = documentedFiles('docs/access-control.md')
    [FILE].replace('"Read posts"', `"{{ t('main.read') }}"`)
    .replace('{\n', '{\n  // Café\n');
  const site = await followPage('docs/access-control.md', {
    [FILE]: Buffer.from(`\uFEFF${original.replaceAll('\n', '\r\n')}`, 'utf16le'),
    'app/i18n/trans/en/main.json': { read: 'R&D' },
    'public/site.css': '',
  });
  const [role, can, , routes] = site.printed;
  expect(role).toMatch(/^yes +post\.view +R&D .*\nno +post\.edit/);
  expect(can).toContain(
    'Allowed: DELETE /posts/7 (function)\nroles.editor.allow has post.edit, with the path POST,PUT,DELETE /posts/*.',
  );
  expect(routes).toMatch(/GET +\/posts +function +everyone .*DELETE .* editor, admin /s);
  expect(readFileSync(join(site.root, FILE), 'utf16le')).toMatch(/^\uFEFF\{\r\n {2}\/\/ Café\r\n(.*\r\n)*$/);

  const results = await Promise.all([
    site.hz('auth', 'can', 'editor,intern', '/posts/007/', '--method', 'delete'),
    site.hz('auth', 'role', 'editor', '--allow', 'post.veiw'),
    site.hz('auth', 'role', 'editor', '--remove'),
    site.hz('i18n', 'extract', '--prune'),
    site.hz('auth', 'can', 'guest', '/site.css'),
  ]);
  expect(results).toMatchObject([
    { code: 3, stdout: expect.stringContaining('roles.intern.deny has post.edit') },
    { code: 2, stderr: expect.stringContaining('Did you mean "post.view"?') },
    { code: 2, stderr: expect.stringContaining('--yes') },
    { code: 0 },
    { code: 0, stdout: expect.stringContaining('Public files') },
  ]);
  expect(site.read('app/i18n/trans/en/main.json')).toContain('R&D');
});
