import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { createServer, request } from 'node:http';
import { connect } from 'node:net';
import { basename, join } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test, vi } from 'vitest';
import { documentedFiles } from '../../support/docs.ts';
import { project, ROOT, until } from '../../support/project.ts';
import { sendRaw, startServing, webApp } from '../../support/web.ts';
import { END, HEADERS, multipart, PNG, partHead } from './support.ts';

const FILES = {
  ...documentedFiles('docs/uploads.md'),
  'hz.config.json': { uploads: { tempDir: 'waiting', maxFiles: 3 } },
  'waiting/.keep': '',
  'routes.ts': `
    import { once } from 'node:events';
    import { basename } from 'node:path';
    import { setTimeout } from 'node:timers/promises';
    import { Router } from 'hz/routes';
    import { uploads } from 'hz/uploads';

    const post = (path, handler) => Router.post(path, (_params, context) => handler(context));
    const first = async (from, options) => (await uploads(from, options).files())[0];
    Router.post('/photos', 'Photos::add');
    post('/count', (context) => uploads(context.request).count());
    post('/keep', async (context) => basename(await (await first(context)).moveTo('public/kept')));
    post('/fail', async (context) => { await first(context); throw new Error('failed'); });
    post('/echo', async function* (context) {
      const file = await first(context);
      yield 'echo ';
      await setTimeout(20);
      yield* file.stream();
    });
    post('/outlast', async (context) => {
      const file = await first(context);
      console.error('received');
      await once(context.request.signal, 'abort');
      await setTimeout(20);
      await file.moveTo('outlasted');
    });
    post('/body-first', async (context) => [Object.keys(await context.body()), await uploads(context).count()]);
    post('/body-last', async (context) => [await uploads(context).count(), await context.body()]);
    post('/large', async (context) => {
      const before = process.resourceUsage().maxRSS;
      const { size } = await first(context, { maxFileBytes: 2 ** 31 });
      return { size, grownBytes: (process.resourceUsage().maxRSS - before) * 1024 };
    });
  `,
};

const form = (...parts) => ({ method: 'POST', headers: HEADERS, body: multipart(parts) });
const waitingIn = ({ root }) => readdirSync(join(root, 'waiting')).filter((name) => name !== '.keep');

/** Sends `body` on a socket that stays open, and declares `length`. */
function begin(url, path, body, length) {
  const socket = connect(new URL(url).port, '127.0.0.1').on('error', () => {});
  socket.write(
    `POST ${path} HTTP/1.1\r\nHost: site.test\r\nContent-Type: ${HEADERS['content-type']}\r\nContent-Length: ${length}\r\n\r\n`,
  );
  socket.write(body);
  onTestFinished(() => socket.destroy());
  return socket;
}

async function serving() {
  const site = project(FILES);
  const server = await startServing(site);
  const post = (path, ...parts) => fetch(server.url + path, form(...parts));
  return { site, server, post, cleared: () => until(() => waitingIn(site).length === 0) };
}

test("serves the manual's example, but never the facts beside a file, nor an upload as a page", async () => {
  const { site, server, post, cleared } = await serving();
  const parts = [
    ['p[]', PNG, 'ü.png'],
    ['p[]', 'text', 'x.png'],
    ['q', '', ''],
  ];
  const [kept, ...refused] = await (await post('/photos', ...parts)).json();
  expect(refused).toEqual([
    { field: 'p[]', error: 'Send an image.' },
    { field: 'q', error: 'No file was chosen.' },
  ]);
  expect(await sendRaw(server.url, kept.url)).toMatchObject({ status: 200, 'content-type': 'image/png' });
  await cleared();

  const name = basename(kept.url);
  expect(site.read(`public/photos/.${name}.json`)).toContain('ü.png');
  // It stands in for the short name that Windows gives.
  symlinkSync(`.${name}.json`, join(site.root, 'public/photos/SHORT~1.JSO'));
  const starts = [
    '.',
    '%2e',
    '%2E',
    '%252e',
    '/.',
    './.',
    'x/../.',
    'x%2f..%2f.',
    'x\\..\\.',
    '%5c.',
    '../.well-known/../photos/.',
    '',
  ];
  const ends = ['.json', '.JSON', '.json/', '.json.', '.json%20', '.json%00', '.json?x', '.json::$DATA'];
  for (const spelling of [
    'SHORT~1.JSO',
    'SHORT%7E1.JSO',
    ...starts.flatMap((start) => ends.map((end) => start + name + end)),
  ]) {
    expect([400, 404], spelling).toContain((await sendRaw(server.url, `/photos/${spelling}`)).status);
  }

  for (const [content, fileName] of [
    ['<html><script>1</script>', 'index.html'],
    ['<svg onload="1"/>', 'a.svg'],
  ]) {
    const stored = await (await post('/keep', ['a', content, fileName, 'text/html'])).text();
    expect(await sendRaw(server.url, `/kept/${stored}`)).toMatchObject({
      'content-type': 'text/plain; charset=utf-8',
      'x-content-type-options': 'nosniff',
      body: content,
    });
  }
});

test('however a request ends, nothing is left and the server goes on', async () => {
  const { site, server, post, cleared } = await serving();
  const file = ['a', 'content', 'a.txt'];
  expect((await post('/fail', file)).status).toBe(500);
  expect(await (await post('/echo', file)).text()).toBe('echo content');
  expect((await post('/count', file, file, file, ['big', Buffer.alloc(3_000_000), 'b'])).status).toBe(413);
  await cleared();

  const whole = multipart([
    ['a', PNG, 'a.png'],
    ['b', Buffer.alloc(200_000), 'b'],
  ]);
  const half = whole.subarray(0, 100_000);
  for (const leave of ['destroy', 'resetAndDestroy', 'end']) {
    const socket = begin(server.url, '/photos', half, whole.length);
    await until(() => waitingIn(site).length > 0);
    socket[leave]();
    await cleared();
  }
  const truncated = await fetch(`${server.url}/photos`, { ...form(), body: half });
  expect(await truncated.json()).toEqual(
    ['a', 'b'].map((field) => ({ field, error: 'The upload was cut short.' })),
  );
  expect(existsSync(join(site.root, 'public'))).toBe(false);

  const [refusal] = await once(begin(server.url, '/count', '', 2 ** 40), 'data');
  expect(String(refusal)).toMatch(/^HTTP\/1.1 413/);

  // A handler keeps its files although the client has left.
  const socket = begin(server.url, '/outlast', whole, whole.length);
  await until(() => server.output.stderr.includes('received'));
  socket.destroy();
  await cleared();
  expect(readdirSync(join(site.root, 'outlasted'))).toHaveLength(2);
  expect(await (await post('/count', file, file)).json()).toBe(2);
});

test('a large upload passes through little memory', async () => {
  const { server } = await serving();
  const pieces = [partHead('a', 'large'), ...Array(256).fill(Buffer.alloc(2 ** 20, 1)), `\r\n${END}`];
  const upload = request(`${server.url}/large`, { method: 'POST', headers: HEADERS });
  const [[response]] = await Promise.all([once(upload, 'response'), pipeline(Readable.from(pieces), upload)]);
  const { size, grownBytes } = JSON.parse(Buffer.concat(await response.toArray()));
  expect(size).toBe(256 * 2 ** 20);
  expect(grownBytes).toBeLessThan(100e6);
});

test('works through fetch alone, and beside context.body()', async () => {
  const site = await webApp(FILES);
  const init = form(['a', 'content', 'a.txt'], ['t', 'text']);
  expect(await site.body('/echo', init)).toBe('echo content');
  expect(await site.body('/body-first', init)).toEqual([['a', 't'], 1]);
  expect((await site.send('/body-last', init)).status).toBe(500);
  expect(site.errors[0].message).toContain('fields()');
  await site.app.fetch(new Request('http://site.test/count', init));
  await until(() => waitingIn(site).length === 0);
});

test("the manual's Express example removes its files too", async () => {
  const site = project(FILES);
  mkdirSync(join(site.root, 'node_modules'));
  symlinkSync(ROOT, join(site.root, 'node_modules/hz'));
  symlinkSync(join(ROOT, 'node_modules/express'), join(site.root, 'node_modules/express'));
  const { default: app } = await import(pathToFileURL(join(site.root, 'express.mjs')).href);
  vi.stubEnv('TMPDIR', join(site.root, 'waiting'));
  const server = createServer(app).listen(0, '127.0.0.1');
  onTestFinished(() => {
    vi.unstubAllEnvs();
    server.close();
  });
  await once(server, 'listening');
  const response = await fetch(`http://127.0.0.1:${server.address().port}`, form(['a', 'x', 'a']));
  expect(await response.json()).toEqual({ files: 1 });
  await until(() => waitingIn(site).length === 0);
});
