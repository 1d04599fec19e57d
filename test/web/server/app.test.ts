import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { ROUTER, webApp } from '../../support/web.ts';

const HELPERS =
  "import { AjaxController, ApiController, download, html, HttpError, text, xml } from 'hz/server';\n";
const withRoutes = (code, files = {}, options = {}) =>
  webApp({ 'routes.ts': ROUTER + HELPERS + code, ...files }, options);
const post = (body, type) => ({
  method: 'POST',
  body,
  headers: type && { 'content-type': type },
  duplex: 'half',
});
const HTML = 'text/html; charset=utf-8';
const XML = '<?xml version="1.0" encoding="UTF-8"?>\n';

describe('return values', () => {
  test.each([
    ["'<p>é</p>'", 200, HTML, '<p>é</p>'],
    ["html`<p>${['<', html`<b>`, null]}</p>`", 200, HTML, '<p>&lt;<b></p>'],
    ['({ id: 1n })', 200, 'application/json', { id: '1' }],
    ['Promise.resolve(0)', 200, 'application/json', 0],
    ["new Map([['a', 1]])", 200, 'application/json', { a: 1 }],
    ["text('<p>')", 200, 'text/plain; charset=utf-8', '<p>'],
    [
      "xml({ a: ['<'], 'b c': 1 })",
      200,
      'application/xml; charset=utf-8',
      `${XML}<response><a><item>&lt;</item></a><item key="b c">1</item></response>`,
    ],
    ["Buffer.from('ab')", 200, 'application/octet-stream', 'ab'],
    [
      "import('node:stream').then(({ Readable }) => Readable.from(['a', 'b']))",
      200,
      'application/octet-stream',
      'ab',
    ],
    ['({ toResponse: (context) => context.path })', 200, HTML, '/'],
    ["(async function* () { yield 'a'; yield 'b'; })()", 200, 'application/octet-stream', 'ab'],
    ["new Map([['a', 1]]).values()", 200, 'application/json', [1]],
    ['undefined', 204, undefined, ''],
    ['new Response(null, { status: 202 })', 202, undefined, ''],
  ])('%s', async (value, status, type, body) => {
    const answer = await (await withRoutes(`Router.get('/', () => ${value});`)).send('/');
    expect([answer.status, answer['content-type'], answer.body]).toEqual([status, type, body]);
  });

  test.each([
    ["import('node:fs').then((fs) => fs.createReadStream('no such file'))", 500],
    ['(async function* () { throw new HttpError(403); })()', 403],
    ['(async function* () { yield { id: 1 }; })()', 500],
    ['(async function* () {})()', 200],
  ])('the stream %s, which gives nothing, is a %i', async (value, status) => {
    expect((await (await withRoutes(`Router.get('/', () => ${value});`)).send('/')).status).toBe(status);
  });

  test('a stream is closed if the client leaves before its first chunk', async () => {
    const { app, body, errors } = await withRoutes(`import { PassThrough } from 'node:stream';
      const idle = new PassThrough();
      Router.get('/', () => idle);
      Router.get('/closed', () => idle.destroyed);`);
    const client = new AbortController();
    const answer = app.fetch(new Request('http://site.test/', { signal: client.signal }));
    expect(await body('/closed')).toBe(false);
    client.abort();
    await answer;
    expect([await body('/closed'), errors]).toEqual([true, []]);
  });

  test("the context's status and headers are added, also to a response whose own are locked", async () => {
    const { app, send } = await withRoutes(`
      Router.get('/a', (_, context) => { context.status = 201; return text('made'); });
      Router.get('/b', (_, { headers }) => {
        headers.append('set-cookie', 'a=1');
        headers.append('set-cookie', 'b=2');
        return Response.redirect('http://site.test/a');
      });`);
    expect((await send('/a')).status).toBe(201);
    expect((await app.fetch(new Request('http://site.test/b'))).headers.getSetCookie()).toEqual([
      'a=1',
      'b=2',
    ]);
  });

  test("a response that is given twice does not carry the first client's headers", async () => {
    const { send } = await withRoutes(`const same = new Response(null, { status: 401 });
      Router.get('/{name}', ({ name }, { headers }) => { headers.append('set-cookie', name); return same; });`);
    await send('/a=1');
    expect((await send('/b=2'))['set-cookie']).toBe('b=2');
  });

  test("a download's name stays one header value", async () => {
    const { send } = await withRoutes(`Router.get('/', () => download('a', 'é"\\r\\n/x.pdf'));`);
    expect(await send('/')).toMatchObject({
      'content-type': 'application/pdf',
      'content-disposition': `attachment; filename="_____x.pdf"; filename*=UTF-8''%C3%A9%22___x.pdf`,
    });
  });
});

test('HEAD, OPTIONS, 405, a trailing slash and a bad escape', async () => {
  const { send } = await withRoutes("Router.get('/a', () => ({ é: 1 })); Router.post('/a', () => 1);");
  const allow = 'GET, HEAD, OPTIONS, POST';
  expect(await send('/a', { method: 'HEAD' })).toMatchObject({
    status: 200,
    'content-length': '8',
    body: '',
  });
  expect(await send('/a', { method: 'OPTIONS' })).toMatchObject({ status: 204, allow });
  expect(await send('/a', { method: 'PUT' })).toMatchObject({
    status: 405,
    allow,
    body: { error: { status: 405 } },
  });
  expect(await send('/a/?q=1')).toMatchObject({ status: 301, location: '/a?q=1' });
  expect(await send('/a/', { method: 'POST' })).toMatchObject({ status: 308, location: '/a' });
  expect((await send('/%E0%A4%A')).status).toBe(400);
});

describe('errors', () => {
  const routes = `
    const boom = (): never => { throw new Error('<secret> at postgres://u:pw@db/x'); };
    Router.get('/json', () => ({ a: boom() }));
    Router.get('/html', () => html\`\${boom()}\`);
    Router.get('/text', async () => text(boom()));
    Router.get('/xml', boom).type('xml');
    Router.get('/typed', 'Typed');
    Router.get('/unknown', boom);
    Router.get('/returned', () => new Error('secret'));
    Router.get('/known', () => { throw new HttpError(422, 'No <b>', { details: { a: 1 }, headers: { 'x-a': 'b' } }); });`;
  const files = {
    'app/controllers/typed.ts':
      "export default class { async index(): Promise<User[]> { throw new Error('secret'); } }",
  };

  test("come in the route's own type, and without internals in production", async () => {
    const { send, errors } = await withRoutes(routes, files);
    const types = {
      json: 'json',
      html: 'html',
      text: 'plain',
      xml: 'xml',
      typed: 'json',
      unknown: 'html',
      returned: 'html',
    };
    for (const [path, type] of Object.entries(types)) {
      const answer = await send(`/${path}`);
      expect([answer.status, answer['content-type']]).toEqual([500, expect.stringContaining(type)]);
      expect(JSON.stringify(answer)).not.toMatch(/secret|routes\.ts/);
    }
    expect(errors).toHaveLength(7);
  });

  test('follow Accept where the type is unknown, and show an HttpError', async () => {
    const { send, body, errors } = await withRoutes(routes, files);
    const headers = { accept: 'text/html;q=0.1, application/json' };
    expect(await body('/nowhere', { headers })).toEqual({ error: { status: 404, message: 'Not Found' } });
    expect(await send('/known', { headers })).toMatchObject({
      'x-a': 'b',
      body: { error: { status: 422, details: { a: 1 } } },
    });
    expect(await body('/known')).toContain('No &lt;b&gt;');
    expect(errors).toEqual([]);
  });

  test('that cannot be sent are a 500', async () => {
    const { send } = await withRoutes(
      "Router.get('/', () => { throw new HttpError(400, 'x', { headers: { a: 'b\\nc' } }); });",
    );
    expect((await send('/')).status).toBe(500);
  });

  test('show their place in development, escaped and without passwords', async () => {
    const page = await (await withRoutes(routes, files, { env: 'development' })).body('/html');
    expect(page).toMatch(/&lt;secret&gt; at postgres:\/\/u:\*\*\*@db.*routes\.ts:4/s);
    expect(page).not.toContain(':pw@');
  });
});

describe('queries and bodies', () => {
  const echo = (server = {}) =>
    withRoutes("Router.any('/', async (_, context) => ({ ...context.query, body: await context.body() }));", {
      'hz.config.json': { server },
    });
  const FORM = 'application/x-www-form-urlencoded';

  test.each([
    ['a=1&b=x+y%2B&c&d=100%', { a: '1', b: 'x y+', c: '', d: '100%' }],
    ['a=1&a=2&b[]=3', { a: ['1', '2'], b: ['3'] }],
    [
      'a[0][x]=1&a[1][x]=2&b[k]=3&c[99999999]=4',
      { a: [{ x: '1' }, { x: '2' }], b: { k: '3' }, c: { 99999999: '4' } },
    ],
    ['a.b=%C3%A9&c[=1', { 'a.b': 'é', 'c[': '1' }],
  ])('%s', async (text, fields) => {
    expect(await (await echo()).body(`/?${text}`, post(text, FORM))).toEqual({ ...fields, body: fields });
  });

  test('JSON, multipart forms and a declared character set are read', async () => {
    const { body } = await echo();
    const form = new FormData();
    form.append('a[b]', 'é');
    expect(await body('/', post('\uFEFF{"a":[1]}', 'Application/JSON; charset=utf-8'))).toEqual({
      body: { a: [1] },
    });
    expect(await body('/', post(form))).toEqual({ body: { a: { b: 'é' } } });
    expect(await body('/', post('a=%80', `${FORM}; charset=windows-1252`))).toEqual({ body: { a: '€' } });
  });

  test('any field name is plain data', async () => {
    const { send } = await echo();
    const part = fc.constantFrom(
      '__proto__',
      'constructor',
      'prototype',
      'x',
      '[',
      ']',
      '[]',
      '][',
      '=',
      '&',
      '0',
    );
    const harmless = fc.asyncProperty(fc.array(part, { maxLength: 15 }), async (parts) => {
      expect([200, 400]).toContain((await send(`/?${parts.join('')}&__proto__[x]=1`)).status);
      expect({}.x).toBeUndefined();
    });
    await fc.assert(harmless, { seed: 7, numRuns: 200 });
  });

  test.each([
    ['broken JSON', '{', 'application/json', 400],
    ['deep JSON', '['.repeat(101) + ']'.repeat(101), 'application/json', 400],
    ['a deep field', `a${'[b]'.repeat(21)}=1`, FORM, 400],
    ['a value that is also a group', 'a=1&a[b]=2', FORM, 400],
    ['an undeclared code page', 'a=%E9', FORM, 400],
    ['broken multipart', 'x', 'multipart/form-data; boundary=b', 400],
    ['too many fields', 'a=1&'.repeat(1001), FORM, 413],
    ['a large body', 'a'.repeat(2 ** 20 + 1), FORM, 413],
    ['an unknown type', '{}', 'text/plain', 415],
  ])('%s is refused', async (_, body, type, status) => {
    expect((await (await echo()).send('/', post(body, type))).status).toBe(status);
  });

  test('a body of exactly the limit passes, and an endless one is cut off', async () => {
    const { send } = await echo({ maxBodyBytes: 5 });
    const endless = new ReadableStream({ pull: (controller) => controller.enqueue(new Uint8Array(2)) });
    expect((await send('/', post('a=123', FORM))).status).toBe(200);
    expect((await send('/', post(endless, FORM))).status).toBe(413);
  });
});

describe('controllers', () => {
  test('Ajax and Api controllers get the data, and answer in JSON', async () => {
    const { body, send } = await webApp({
      'app/controllers/api.ts': `${HELPERS}export default class extends ApiController {
        echo() { this.sendJson({ ...this.data, token: this.bearerToken }, 201); }
        word() { return 'word'; }
        fail() { throw new HttpError(409); } }`,
    });
    const init = {
      ...post('{"b":2}'),
      headers: { 'content-type': 'application/json', authorization: 'Bearer t.1' },
    };
    expect(await send('/api/echo?a=1&b=1', init)).toMatchObject({
      status: 201,
      body: { a: '1', b: 2, token: 't.1' },
    });
    expect(await send('/api/word')).toMatchObject({ 'content-type': 'application/json', body: 'word' });
    expect(await body('/api/fail')).toEqual({ error: { status: 409, message: 'Conflict' } });
    expect((await send('/api/sendJson')).status).toBe(404);
  });

  test('hooks run around the action of a new instance, and beforeRoute can stop it', async () => {
    const { body, send } = await webApp({
      'app/controllers/a.ts': `export default class {
        steps = [];
        async beforeRoute({ query }) {
          this.steps.push('before');
          if (query.stop) return query.stop === 'false' ? false : 'stopped';
        }
        index(request, context) { return [...this.steps, request.method, context.path]; }
        afterRoute(result) { return [...result, 'after']; } }`,
    });
    await body('/a');
    expect(await body('/a')).toEqual(['before', 'GET', '/a', 'after']);
    expect(await body('/a?stop=1')).toBe('stopped');
    expect((await send('/a?stop=false')).status).toBe(403);
  });

  test('a module that two controllers need runs once, also when both are first asked for at once', async () => {
    const controller = "import { id } from '../../db.ts'; export default class { index() { return id; } }";
    const { body } = await webApp({
      'db.ts': 'await new Promise((resolve) => setTimeout(resolve, 20)); export const id = Math.random();',
      'app/controllers/a.ts': controller,
      'app/controllers/b.ts': controller,
    });
    const [a, b] = await Promise.all([body('/a'), body('/b')]);
    expect([typeof a, a]).toEqual(['number', b]);
  });
});

describe('middleware', () => {
  const files = {
    'hz.config.ts': `export default { middleware: { global: ['tag:global'], aliases: { tag: './lib/tag.ts', deny: () => false } } };`,
    'lib/tag.ts': `export class Tag {
      async handle(context, next, ...words) {
        context.headers.append('x-order', words.join('+'));
        context.headers.append('x-order', String((await next()).status));
      } }`,
  };

  test('runs outermost first, with its arguments, and sees errors as responses', async () => {
    const routes =
      "Router.group('/g', () => { Router.get('/', () => { throw new HttpError(418); }).middleware('tag:a, b'); }).middleware('tag:group');";
    const { send } = await withRoutes(routes, files);
    expect((await send('/g'))['x-order']).toBe('global, group, a+b, 418, 418, 418');
    expect((await send('/nowhere'))['x-order']).toBe('global, 404');
  });

  test.each([
    ["'deny'", 403],
    ["'missing'", 500],
    ['undefined', 500],
    ['() => {}', 500],
    ['() => null', 500],
  ])('%s keeps the handler from running', async (middleware, status) => {
    const { send } = await withRoutes(`Router.get('/', () => 'open').middleware(${middleware});`, files);
    expect((await send('/')).status).toBe(status);
  });

  test('that returns true lets the request pass', async () => {
    const { body } = await withRoutes("Router.get('/', () => 'open').middleware(() => true);");
    expect(await body('/')).toBe('open');
  });

  test('sees one path for every spelling', async () => {
    const { body } = await withRoutes("Router.get('/admin/{int:id}', (_, context) => context.path);");
    expect([await body('/%61dmin/007'), await body('/x/../admin/7')]).toEqual(['/admin/7', '/admin/7']);
  });
});

describe('redirects', () => {
  const routes = `Router.any('/go/now', (_, context) => context.redirect(context.query.to));
    Router.get('/out', (_, context) => context.redirect('https://other.test/a', { external: true, status: 307 }));
    Router.get('/{*rest}', () => 'any').name('any');`;

  test('go to paths and names, and elsewhere only when told to', async () => {
    const { send } = await withRoutes(routes);
    const to = (target, init) => send(`/go/now?to=${encodeURIComponent(target)}`, init);
    expect(await to('/é?a=1#b')).toMatchObject({ status: 302, location: '/%C3%A9?a=1#b' });
    expect(await to('@any?a=1', { method: 'POST' })).toMatchObject({ status: 303, location: '/?a=1' });
    expect((await to('http://site.test/a')).location).toBe('/a');
    expect((await to('//other.test')).status).toBe(400);
    expect(await send('/out')).toMatchObject({ status: 307, location: 'https://other.test/a' });
  });

  test.each([
    [{}, ''],
    [{ multilang: { languages: ['en'], migrate: true, global: '/go' } }, ''],
    [{}, '/shop'],
  ])('cannot be steered to another host (%j, base %j)', async (config, base) => {
    const { send } = await withRoutes(routes, { 'hz.config.json': config }, { base });
    const part = fc.constantFrom(
      '/',
      '//',
      '\\',
      '.',
      '..',
      '\t',
      '%2F',
      '%5C',
      'other.test',
      'https:',
      '/shop',
      ' ',
      '\r\n',
    );
    const staysHome = fc.asyncProperty(fc.array(part, { maxLength: 6 }), async (parts) => {
      const text = parts.join('');
      for (const path of [`/go/now?to=${encodeURIComponent(text)}`, `/${text}/`]) {
        const { location = '/', status } = await send(path);
        expect([new URL(location, 'http://site.test').origin, status < 500]).toEqual([
          'http://site.test',
          true,
        ]);
      }
    });
    await fc.assert(staysHome, { seed: 7, numRuns: 400 });
  });
});

describe('public files', () => {
  const setUp = () =>
    withRoutes("Router.get('/{slug}', () => 'page'); Router.get('/css/own.css', () => 'route');", {
      'public/robots.txt': '0123456789',
      'public/css/own.css': 'file',
      'public/css/é b.css': 'a{}',
      'public/css/empty.css': '',
      'public/my/docs/index.html': 'docs',
      'public/css/.env': 'secret',
      'public/.well-known/a.txt': 'known',
      'public-old/a.txt': 'secret',
      'secret.txt': 'secret',
    });

  test('are served with their type, before a route that takes anything and after other routes', async () => {
    const { send, body } = await setUp();
    expect(await send('/css/é b.css')).toMatchObject({
      'content-type': 'text/css; charset=utf-8',
      body: 'a{}',
    });
    const paths = [
      '/robots.txt',
      '/other',
      '/css/own.css',
      '/my/docs/',
      '/.well-known/a.txt',
      '/css/empty.css',
    ];
    expect(await Promise.all(paths.map((path) => body(path)))).toEqual([
      '0123456789',
      'page',
      'route',
      'docs',
      'known',
      '',
    ]);
    expect((await send('/my/docs')).location).toBe('/my/docs/');
    expect((await send('/css/empty.css', { method: 'POST' })).status).toBe(405);
  });

  test('answer conditions, ranges and HEAD', async () => {
    const { send } = await setUp();
    const ask = (headers) => send('/robots.txt', { headers });
    const first = await send('/robots.txt', { method: 'HEAD' });
    expect(first).toMatchObject({ 'content-length': '10', body: '' });
    expect((await ask({ 'if-none-match': `"x", W/${first.etag}` })).status).toBe(304);
    expect((await ask({ 'if-modified-since': first['last-modified'] })).status).toBe(304);
    expect(await ask({ range: 'bytes=2-3' })).toMatchObject({
      status: 206,
      'content-range': 'bytes 2-3/10',
      body: '23',
    });
    expect((await ask({ range: 'bytes=-2' })).body).toBe('89');
    expect((await ask({ range: 'bytes=2-3', 'if-range': '"old"' })).status).toBe(200);
    expect((await ask({ range: 'bytes=10-' })).status).toBe(416);
  });

  test('nothing outside the folder, and nothing hidden, is served', async () => {
    const { send, root } = await setUp();
    symlinkSync(join(root, 'secret.txt'), join(root, 'public/css/link.txt'));
    const paths = [
      'link.txt',
      '.env',
      '%2Eenv',
      '..%2F..%2Fsecret.txt',
      '..%5C..%5Csecret.txt',
      '..%2F..%2Fpublic-old/a.txt',
    ];
    for (const path of paths) expect((await send(`/css/${path}`)).status, path).toBe(404);
  });
});
