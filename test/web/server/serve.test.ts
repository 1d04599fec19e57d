import { once } from 'node:events';
import { connect } from 'node:net';
import express from 'express';
import { Hono } from 'hono';
import { describe, expect, onTestFinished, test } from 'vitest';
import { project, until } from '../../support/project.ts';
import { ROUTER, sendRaw, startServing, webApp } from '../../support/web.ts';

const routes = `${ROUTER}import { existsSync } from 'node:fs';
  import { setTimeout } from 'node:timers/promises';
  setInterval(() => {}, 1000).unref();
  Router.get('/hello', (_, context) => ({ address: context.address, self: context.urlFor('hello') })).name('hello');
  Router.post('/echo', (_, context) => context.body());
  Router.get('/boom', () => { Promise.reject(new Error('forgotten')); throw new Error('boom'); });
  Router.get('/slow', async () => {
    console.error('slow began');
    while (!existsSync('go')) await setTimeout(10);
    return 'finished';
  });`;
const json = (body) => ({ method: 'POST', body, headers: { 'content-type': 'application/json' } });

describe('hz serve', () => {
  test('listens on loopback, logs requests and errors, and outlives them', async () => {
    const big = 'x'.repeat(300_000);
    const { url, output, text } = await startServing(
      project({ 'routes.ts': routes, 'public/big.txt': big }),
      '--env',
      'production',
    );
    expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+$/);
    expect(await text('/boom')).not.toContain('boom');
    expect((await fetch(`${url}/echo`, json('1'.repeat(2 ** 20 + 1)))).status).toBe(413);
    expect(await (await fetch(`${url}/echo`, json('[1]'))).json()).toEqual([1]);
    expect(await text('/big.txt')).toBe(big);
    expect((await fetch(`${url}/hello`, { method: 'HEAD' })).headers.get('content-length')).toBe('39');
    expect(JSON.parse(await text('/hello?token=secret')).address).toBe('127.0.0.1');

    await until(() => /GET \/hello 200 \d+ ms/.test(output.stderr));
    expect(output.stderr).toMatch(/GET \/boom: Error: boom\n.*routes\.ts:7/);
    expect(output.stderr).toContain('forgotten');
    expect(output.stderr).not.toContain('secret');
  });

  test('gives nothing outside public/ for paths that a browser would not send', async () => {
    const { url } = await startServing(project({ 'routes.ts': routes, 'public/a.txt': 'a' }));
    for (const path of [
      '/../routes.ts',
      '/%2e%2e/routes.ts',
      '/..\\routes.ts',
      '//routes.ts',
      '/a.txt%00',
      '/%',
    ]) {
      expect([400, 404], path).toContain((await sendRaw(url, path)).status);
    }
  });

  test('finishes running requests when told to stop, and does not wait for idle connections', async () => {
    const site = project({ 'routes.ts': routes });
    const { url, child, output, exited, text } = await startServing(site);
    const idle = connect(Number(new URL(url).port), '127.0.0.1').on('error', () => {});
    await once(idle, 'connect');
    const slow = text('/slow');
    await until(() => output.stderr.includes('slow began'));
    child.kill('SIGTERM');
    await until(() => output.stderr.includes('Stopping'));
    site.write('go', '');
    expect(await slow).toBe('finished');
    expect((await exited).code).toBe(0);
  });

  test('says so, and exits with 1, when it has to cut a request off', async () => {
    const site = project({ 'routes.ts': routes, 'hz.config.json': { server: { stopTimeout: '50ms' } } });
    const { child, output, exited, text } = await startServing(site);
    const slow = text('/slow').catch(() => 'cut');
    await until(() => output.stderr.includes('slow began'));
    child.kill('SIGINT');
    expect(await slow).toBe('cut');
    expect(await exited).toMatchObject({ code: 1, stderr: expect.stringContaining('cut off') });
  });

  test('warns of broken routes, and reports a port that is in use', async () => {
    const site = project({ 'routes.json': [{ route: '/', controller: 'Gone' }] });
    const { url, output } = await startServing(site);
    await until(() => output.stderr.includes('there is no controller "Gone"'));
    expect(await site.hz('serve', '--port', new URL(url).port)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('the port is in use'),
    });
  });

  test('--watch follows code and .env on one port, and outlives a broken file', async () => {
    const says = (code) => `${ROUTER}Router.get('/', () => ${code});`;
    const site = project({ 'routes.ts': says("'one'"), '.env': 'WORD=two' });
    const { url, child, output, exited, text } = await startServing(site, '--watch');
    const serves = (word) => until(async () => (await sendRaw(url, '/')).body === word);
    expect(await text('/')).toBe('one');

    site.write('routes.ts', says('('));
    await until(() => output.stderr.includes('Still serving the previous code'));
    site.write('routes.ts', says('process.env.WORD'));
    await serves('two');
    site.write('.env', 'WORD=three');
    await serves('three');

    child.kill('SIGTERM');
    expect((await exited).code).toBe(0);
    await expect(sendRaw(url, '/')).rejects.toThrow('ECONNREFUSED');
  });

  const withJob = (exec = 'greet') => ({
    'routes.ts': routes,
    '.env': 'WORD=one',
    'app/jobs/greet.js': 'export default ({ log }) => log(`said ${process.env.WORD}`);',
    'hz.config.json': {
      server: { jobs: true },
      warlock: { schedule: [{ when: '0 0 29 2 *', exec, atStart: true }] },
    },
  });

  test('server.jobs runs one daemon, which --watch hands over, and stops it', async () => {
    const site = project(withJob());
    const { child, output, exited } = await startServing(site, '--watch');
    await until(() => output.stderr.includes('said one'));
    site.write('.env', 'WORD=two');
    await until(() => output.stderr.includes('said two'));

    const second = await startServing(site);
    await until(() => second.output.stderr.includes('leaves the jobs to it'));
    child.kill('SIGTERM');
    const { code, stderr } = await exited;
    expect(code).toBe(0);
    expect(stderr.match(/(?<=info +)(Started|Stopped)/g)).toEqual([
      'Started',
      'Stopped',
      'Started',
      'Stopped',
    ]);
  });

  test('does not serve if its daemon cannot start', async () => {
    expect(await project(withJob('')).hz('serve', '--port', '0')).toMatchObject({
      code: 2,
      stdout: '',
      stderr: expect.stringContaining('warlock.schedule[0]'),
    });
  });
});

describe('mounted', () => {
  async function expectShop(request) {
    expect((await (await request('/shop/hello')).json()).self).toBe('/shop/hello');
    expect(await (await request('/shop/echo', json('{"a":1}'))).json()).toEqual({ a: 1 });
    expect((await request('/shop/hello/?a=1', { redirect: 'manual' })).headers.get('location')).toBe(
      '/shop/hello?a=1',
    );
    expect(await (await request('/own')).text()).toBe('host');
  }

  test('in Hono', async () => {
    const { app } = await webApp({ 'routes.ts': routes }, { base: '/shop' });
    const hono = new Hono().get('/own', (context) => context.text('host')).mount('/shop', app.fetch);
    await expectShop(hono.request);
  });

  test('in Express', async () => {
    const { app } = await webApp({ 'routes.ts': routes }, { base: '/shop' });
    const host = express()
      .use('/shop', app.listener)
      .get('/own', (_, response) => response.send('host'));
    const server = host.listen(0, '127.0.0.1');
    onTestFinished(() => server.close().closeAllConnections());
    await once(server, 'listening');
    await expectShop((path, init) => fetch(`http://127.0.0.1:${server.address().port}${path}`, init));
  });
});
