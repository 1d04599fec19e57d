import { execFile } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { db, withConfig } from 'hz/model';
import { createApp } from 'hz/server';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { loadConfig } from '../../../src/core/config/config.ts';
import { ensure } from '../../../src/core/values.ts';
import { applyScaffold } from '../../../src/tools/routes/scaffold/plan.ts';
import { modelNames } from '../../../src/tools/routes/scaffold/table/names.ts';
import { planResource } from '../../../src/tools/routes/scaffold/table/plan.ts';
import { Manager } from '../../../src/tools/schema/index.ts';
import { DATABASES } from '../../support/databases.ts';
import { cleanEnvironment, project, ROOT } from '../../support/project.ts';
import { typeErrors } from '../../support/types.ts';
import { inDialect } from './support.ts';

const schemaFor = ({ dialect }) => `
  CREATE TABLE users (id ID, email varchar(40) NOT NULL UNIQUE, password_hash text NOT NULL, api_token text,
    created_at timestamp NOT NULL, deleted_at timestamp);
  CREATE TABLE posts (id ID, user_id integer NOT NULL REFERENCES users DEFERRABLE INITIALLY DEFERRED,
    title varchar(20) NOT NULL, body text, state text NOT NULL DEFAULT 'draft' CHECK (state IN ('draft', 'live')),
    stars integer CHECK (stars <> 3), twice integer GENERATED ALWAYS AS (stars * 2) STORED, price numeric(6, 2),
    views bigint, pinned boolean NOT NULL DEFAULT false, day date, at timestamptz, meta json, "it's \`\${odd}" text,
    bytes ${dialect === 'postgres' ? 'bytea, tags text[], span interval, spot point' : 'blob'},
    updated_at timestamp NOT NULL DEFAULT CURRENT_TIMESTAMP);
  CREATE TABLE tags (slug text PRIMARY KEY, weight real NOT NULL CHECK (weight > 5));
  CREATE TABLE devices (id uuid PRIMARY KEY, name text NOT NULL);
  CREATE TABLE post_tags (post_id integer NOT NULL REFERENCES posts ON DELETE RESTRICT, tag text NOT NULL REFERENCES tags,
    PRIMARY KEY (post_id, tag));
  CREATE TABLE sessions (token text PRIMARY KEY);
  CREATE TABLE readings (at timestamp PRIMARY KEY);
  CREATE TABLE log (line text)`;

const node = (cwd, ...args) =>
  promisify(execFile)(process.execPath, args, { cwd, env: cleanEnvironment() }).catch((failure) => failure);

/** A project with a resource for each of `resources`, which maps its name to its table. Those under api/ speak JSON. */
async function scaffolded(create, resources, files = {}) {
  const database = await create();
  await database.exec(inDialect(schemaFor(database), database));
  const site = project({ 'hz.config.json': { dbi: { default: { url: database.url } } }, ...files });
  const config = await loadConfig({ cwd: site.root, env: 'production' });
  const manager = new Manager(config);
  const { file } = await manager.writeTypes();
  const described = new Map();
  const describe = (table) => ensure(described, table, () => manager.describeTable(table));
  async function scaffold(name, table) {
    const request = { table: await describe(table), api: name.startsWith('api/'), describe };
    applyScaffold(
      await planResource(config, name, { ...request, typesFile: files['routes.js'] ? undefined : file }),
    );
  }
  for (const [name, table] of Object.entries(resources)) await scaffold(name, table);

  async function client() {
    const app = await createApp({ config });
    onTestFinished(() => withConfig(config, () => db.close()));
    return async (method, path, fields) => {
      const isForm = fields instanceof URLSearchParams;
      const headers = isForm ? {} : { 'content-type': 'application/json' };
      const response = await app.fetch(
        new Request(`http://site.test${path}`, {
          method,
          headers,
          body: isForm ? fields : JSON.stringify(fields),
        }),
      );
      const text = await response.text();
      const body = response.headers.get('content-type')?.includes('json') ? JSON.parse(text) : text;
      return { status: response.status, location: response.headers.get('location'), body };
    };
  }
  return { ...site, database, scaffold, client };
}

const API = Object.fromEntries(
  ['users', 'posts', 'tags', 'devices', 'post_tags'].map((table) => [`api/${table}`, table]),
);

describe.each(DATABASES)('on $name', ({ name, create }) => {
  test('an API checks, pages and guards its table', async () => {
    vi.stubEnv('TZ', 'Asia/Tokyo');
    onTestFinished(() => vi.unstubAllEnvs());
    const { database, client, scaffold, read, write } = await scaffolded(create, API);
    const send = await client();

    const forged = {
      id: 9,
      password_hash: 'x',
      api_token: 'x',
      created_at: '2000-01-01',
      deleted_at: '2000-01-01',
    };
    const user = await send('POST', '/api/users', { email: 'ann@example.com', ...forged });
    expect(user).toMatchObject({ status: 201, location: '/api/users/1' });
    expect(Object.keys(user.body)).toEqual(['id', 'email', 'created_at']);
    expect(await send('PUT', '/api/users/1', forged)).toMatchObject({ status: 200, body: user.body });
    expect(user.body.created_at).not.toMatch(/^2000/);
    expect(await database.rows('SELECT password_hash, api_token, deleted_at FROM users')).toEqual([
      { password_hash: expect.stringMatching(/^\w{64}$/), api_token: null, deleted_at: null },
    ]);

    const fields = {
      ...{
        user_id: 1,
        title: '😀'.repeat(20),
        stars: 2,
        price: '10.50',
        views: '9007199254740993',
        pinned: true,
      },
      ...{
        day: '2024-02-29',
        at: '2024-01-02T03:04:05.678Z',
        meta: [1, { a: '2' }],
        bytes: 'AP8=',
        "it's `${odd}": '',
      },
      ...(name === 'PostgreSQL' && { tags: ['a,b'], spot: '(1,2)' }),
    };
    const post = await send('POST', '/api/posts', { ...fields, twice: 1 });
    expect(post).toMatchObject({ status: 201, body: { ...fields, twice: 4, state: 'draft', body: null } });
    expect((await send('PUT', post.location, post.body)).body).toEqual(post.body);
    expect((await send('PATCH', post.location, { meta: '12', day: null })).body).toMatchObject({
      meta: '12',
      day: null,
      stars: 2,
    });

    const wrong = {
      title: ['', ' ', null, 5, 'x'.repeat(21), 'a\0', '\ud800', ['a']],
      state: ['other', null],
      stars: [1.5, 'x', true, [1], '9'.repeat(20)],
      views: [2 ** 53, '9223372036854775808'],
      price: ['1.234', '12345', '1e3', '.'],
      pinned: ['maybe', null],
      day: ['2023-02-29', 'today', 5],
      at: ['2024-01-02T25:00', '2024-02-30T00:00Z', '2024-01-02T00:00+99:00'],
      bytes: ['?'],
    };
    for (const [field, values] of Object.entries(wrong)) {
      for (const value of values) {
        const { status, body } = await send('PATCH', post.location, { [field]: value });
        expect([field, value, status, Object.keys(body.error?.details ?? {})]).toEqual([
          field,
          value,
          422,
          [field],
        ]);
      }
    }

    const steps = [
      [409, 'POST', '/api/users', { email: 'ann@example.com' }],
      [422, 'POST', '/api/users', []],
      [422, 'POST', '/api/posts', { user_id: 7, title: 'No such user' }],
      [422, 'PATCH', '/api/posts/1', { stars: 3 }],
      ...(name === 'PostgreSQL' ? [[422, 'PATCH', '/api/posts/1', { span: 'soon' }]] : []),
      [201, 'POST', '/api/tags', { slug: 'a/b é?', weight: 6 }],
      [200, 'GET', '/api/tags/a%2Fb%20%C3%A9%3F'],
      [422, 'PATCH', '/api/tags/a%2Fb%20%C3%A9%3F', { slug: 'other' }],
      [422, 'POST', '/api/tags', { slug: '..', weight: 6 }],
      [201, 'POST', '/api/tags', { slug: 'e\u0301', weight: 6 }],
      [201, 'POST', '/api/post-tags', { post_id: 1, tag: 'a/b é?' }],
      [409, 'DELETE', '/api/posts/1'],
      [204, 'DELETE', '/api/post-tags/1/a%2Fb%20%C3%A9%3F'],
      [404, 'GET', '/api/devices/no-uuid'],
      ...(name === 'SQLite' ? [[404, 'GET', '/api/posts/01']] : []),
      [404, 'GET', '/api/posts/99999999999'],
      [404, 'PATCH', '/api/posts/9', {}],
      [422, 'GET', '/api/posts?perPage=101'],
      [422, 'GET', '/api/posts?page[]=1&page[]=2'],
      [204, 'DELETE', '/api/users/1'],
      [404, 'DELETE', '/api/users/1'],
    ];
    for (const [status, ...request] of steps) {
      const answer = await send(...request);
      expect([answer.status, ...request]).toEqual([status, ...request]);
      if (answer.location) expect((await send('GET', answer.location)).body).toEqual(answer.body);
    }

    for (const device of ['a', 'b', 'c']) await send('POST', '/api/devices', { name: device });
    const pages = [
      await send('GET', '/api/devices?perPage=2'),
      await send('GET', '/api/devices?perPage=2&page=2'),
    ];
    expect(pages[1].body).toMatchObject({ page: 2, perPage: 2, pages: 2, total: 3 });
    expect(pages.flatMap(({ body }) => body.items.map((item) => item.name)).sort()).toEqual(['a', 'b', 'c']);

    write('app/models/user.ts', read('app/models/user.ts').replace("'api_token'", "'api_token', 'email'"));
    await scaffold('api/members', 'users');
    expect(read('app/controllers/api/members.ts')).not.toContain('email: { type');
    await expect(scaffold('a', 'sessions')).rejects.toThrow(/its key, token, is a secret/);
    await expect(scaffold('a', 'readings')).rejects.toThrow(/its key, at, is a timestamp/);
    await expect(scaffold('a', 'log')).rejects.toThrow(/no primary key/);
  });

  test('pages escape their values, show what was wrong, and change only what was edited', async () => {
    const { database, client } = await scaffolded(create, { posts: 'posts' }, { 'routes.js': '\n' });
    await database.exec(`
      INSERT INTO users (email, password_hash, created_at) VALUES ('a', 'b', '2020-01-01');
      INSERT INTO posts (user_id, title, body, at, meta, "it's \`\${odd}")
        VALUES (1, '<b>"', 'one\ntwo', '2024-01-02 03:04:00.123456Z', '{"a": 1}', '')`);
    const send = await client();
    for (const path of ['/posts', '/posts/1', '/posts/1/edit']) {
      expect((await send('GET', path)).body).toContain('&lt;b&gt;&quot;');
    }

    const stored = () =>
      database.rows(
        `SELECT body, CAST(at AS text) AS at, CAST(meta AS text) AS meta, "it's \`\${odd}" FROM posts`,
      );
    const before = await stored();
    const form = (changes) =>
      new URLSearchParams({
        ...{ user_id: '1', title: 'New', body: 'one\r\ntwo', state: 'draft', stars: '', pinned: 'false' },
        ...{ at: '2024-01-02T03:04', meta: '{"a":1}', "it's `${odd}": '', ...changes },
      });
    expect(await send('POST', '/posts/1', form())).toMatchObject({ status: 303, location: '/posts/1' });
    expect(await stored()).toEqual(before);

    const refused = await send('POST', '/posts/1', form({ stars: '"many"', meta: '{' }));
    expect(refused.status).toBe(422);
    for (const text of ['value="&quot;many&quot;"', 'Stars must be a whole number.', 'Meta must be JSON.']) {
      expect(refused.body).toContain(text);
    }
    expect(await send('POST', '/posts', form({ state: '', pinned: '' }))).toMatchObject({
      location: '/posts/2',
    });
    expect((await send('POST', '/posts', form({ stars: '3' }))).body).toContain('breaks a rule');
    expect((await send('POST', '/posts/9', form())).status).toBe(404);
    expect(await send('POST', '/posts/1/delete')).toMatchObject({ status: 303, location: '/posts' });
    expect(await database.rows('SELECT id, state, body FROM posts')).toEqual([
      { id: 2, state: 'draft', body: 'one\ntwo' },
    ]);
  });
});

/** Gives the files of a project whose generated tests have passed. */
async function provenProject({ create }) {
  const resources = { ...API, users: 'users', posts: 'posts', 'post-tags': 'post_tags' };
  const { root, write, database } = await scaffolded(create, resources, {
    'package.json': { type: 'module' },
  });
  mkdirSync(join(root, 'node_modules'));
  symlinkSync(join(ROOT, 'node_modules/kysely'), join(root, 'node_modules/kysely'), 'junction');
  symlinkSync(ROOT, join(root, 'node_modules/hz'), 'junction');
  const filesIn = (folder) =>
    readdirSync(join(root, folder), { recursive: true })
      .filter((name) => name.includes('.'))
      .map((name) => join(root, folder, name));
  write(
    'all.mjs',
    filesIn('test')
      .map((file) => `import '${pathToFileURL(file)}';`)
      .join('\n'),
  );
  expect((await node(root, '--test-reporter=tap', 'all.mjs')).stdout).toContain('# pass 24\n# fail 0');
  expect(await database.rows('SELECT id FROM users')).toEqual([]);

  write('app/uses.ts', readFileSync(join(import.meta.dirname, 'fixtures/uses.ts')));
  return [...filesIn('app'), ...filesIn('test')];
}

test('on both databases, what is written compiles, and its tests pass and leave no rows', {
  timeout: 180_000,
}, async () => {
  const files = (await Promise.all(DATABASES.map(provenProject))).flat();
  expect(files).toHaveLength(44);
  expect(typeErrors(files)).toEqual([]);
});

test.each([
  ['blog_posts', 'BlogPost'],
  ['shop.categories', 'ShopCategory'],
  ['addresses', 'Address'],
  ['status', 'Status'],
  ['people', 'Person'],
  ['InvoiceLine', 'InvoiceLine'],
  ['resources', 'ResourceModel'],
  ['2fa', 'Table2fa'],
])('the model of %s is %s', (table, className) => {
  expect(modelNames(table, undefined).className).toBe(className);
});
