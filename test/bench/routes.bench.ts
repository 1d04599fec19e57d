import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import FindMyWay from 'find-my-way';
import { HZ, inTemporaryFolder, type Result, race, timeCommand } from './measure.ts';

const range = (length) => Array.from({ length }, (_, index) => index);
const LOOKUPS = 100_000;
const CONNECTIONS = 16;
const PIPELINE = 16;
const REQUESTS = 12_800;

/** 1,000 routes: 200 resources with two fixed paths, two with one parameter, and one with two. */
const ROUTES = range(200).flatMap((index) =>
  ['', '/search', '/{int:id}', '/{int:id}/comments', '/{int:id}/tags/{tag}'].map(
    (tail) => `/api/things${index}${tail}`,
  ),
);
const withColons = (path) => path.replace(/\{(?:int:)?(\w+)\}/g, ':$1');

function write(root, name, text) {
  mkdirSync(dirname(join(root, name)), { recursive: true });
  writeFileSync(join(root, name), text);
}

async function lookups(root): Promise<Result> {
  const { loadConfig } = await import('../../dist/index.js');
  const { loadRoutes } = await import('../../dist/routes.js');
  const table = await loadRoutes(await loadConfig({ cwd: root }));
  const peer = FindMyWay();
  for (const path of ROUTES) peer.on('GET', withColons(path), () => {});
  const asked = ROUTES.map((path, index) =>
    Buffer.from(path.replace('{int:id}', String(index)).replace('{tag}', 'news')),
  );

  function rate(router, method) {
    // New strings each time, as a server has them: V8 would remember the hash of one that it has seen.
    const paths = range(LOOKUPS).map((index) => asked[(index * 7919) % asked.length].toString());
    const start = performance.now();
    for (const path of paths) if (!router[method]('GET', path)) throw new Error(`Nothing matches ${path}`);
    return LOOKUPS / (performance.now() - start) / 1000;
  }
  const rates = await race(21, { hz: () => rate(table, 'match'), peer: () => rate(peer, 'find') });
  return {
    name: 'Lookups among 1,000 routes',
    unit: 'M/s',
    hz: rates.hz,
    peer: ['find-my-way', rates.peer],
    atLeast: 0.8,
  };
}

/** Pipelines over plain sockets, so that the server and not the client sets the pace. */
async function requestsPerSecond(port): Promise<number> {
  const batch = Buffer.from('GET /api/things100/42 HTTP/1.1\r\nHost: localhost\r\n\r\n'.repeat(PIPELINE));
  const ending = '{"id":42,"ok":true}';
  const batches = Math.floor(REQUESTS / CONNECTIONS / PIPELINE);
  const start = performance.now();
  await Promise.all(
    range(CONNECTIONS).map(async () => {
      const socket = connect(port, '127.0.0.1').setEncoding('latin1');
      socket.setTimeout(10_000, () => socket.destroy(new Error('The expected answers did not come.')));
      socket.write(batch);
      let answered = 0;
      let rest = '';
      for await (const chunk of socket) {
        const parts = (rest + chunk).split(ending);
        rest = parts.pop();
        answered += parts.length;
        if (answered === batches * PIPELINE) return;
        if (parts.length > 0 && answered % PIPELINE === 0) socket.write(batch);
      }
      throw new Error('The server closed the connection.');
    }),
  );
  return (batches * PIPELINE * CONNECTIONS * 1000) / (performance.now() - start);
}

const honoServer = (paths) => `
  import { serve } from '@hono/node-server';
  import { Hono } from 'hono';
  const app = new Hono();
  for (const path of ${JSON.stringify(paths.map(withColons))}) {
    app.get(path, (c) => c.json({ id: Number(c.req.param('id')), ok: true }));
  }
  serve({ fetch: app.fetch, port: 0, hostname: '127.0.0.1' }, ({ port }) => console.log(port));`;

async function serving(root): Promise<Result[]> {
  symlinkSync(join(import.meta.dirname, 'node_modules'), join(root, 'node_modules'), 'junction');
  write(root, 'hono.mjs', honoServer(ROUTES));
  write(root, 'hono-one.mjs', honoServer(['/api/things100/{id}']));
  const commands = {
    hz: [HZ, 'serve', '--port', '0', '--quiet'],
    logging: [HZ, 'serve', '--port', '0'],
    hono: ['hono.mjs'],
    honoOne: ['hono-one.mjs'],
  };
  const children = [];
  try {
    const contenders = {};
    for (const [name, args] of Object.entries(commands)) {
      const child = spawn(process.execPath, args, { cwd: root, stdio: ['ignore', 'pipe', 'ignore'] });
      children.push(child);
      const [line] = await once(createInterface(child.stdout), 'line', {
        signal: AbortSignal.timeout(60_000),
      });
      contenders[name] = () => requestsPerSecond(Number(/\d+$/.exec(line)[0]));
    }
    const { hz, logging, hono, honoOne } = await race(21, contenders);
    const unit = 'requests/s';
    return [
      { name: 'A JSON route among 1,000', unit, hz, peer: ['Hono', hono], atLeast: 0.9 },
      { name: 'The same, where Hono has only that route', unit, hz, peer: ['Hono', honoOne] },
      { name: 'The same among 1,000, where only hz logs', unit, hz: logging, peer: ['Hono', hono] },
    ];
  } finally {
    for (const child of children) child.kill();
  }
}

const ACTIONS = ['index', 'show', 'store', 'update'];

function controller(index, decorated) {
  const actions = ACTIONS.map(
    (action) => `
  ${decorated ? `@Route('/things${index}/${action}/{int:id}', { name: 'things${index}.${action}' })` : ''}
  async ${action}(id: number) {
    const row = await store.find({ id, kind: '${action}' });
    if (!row) throw new HttpError(404);
    return { id, row };
  }`,
  );
  return `import { Route } from 'hz/routes';
import { Controller, HttpError } from 'hz/server';
import { store } from '../store.ts';

export default class Things${index} extends Controller {${actions.join('\n')}\n}\n`;
}

async function listing(root, type): Promise<Result[]> {
  for (const index of range(500))
    write(root, `app/controllers/things${index}.ts`, controller(index, type === 'attribute'));
  write(root, 'hz.config.json', JSON.stringify({ router: { type } }));
  const imports = range(500).map(
    (index) => `import Things${index} from './app/controllers/things${index}.js';`,
  );
  const routes = range(500).flatMap((index) =>
    ACTIONS.map(
      (action) => `Router.get('/things${index}/${action}/{int:id}', [Things${index}, '${action}']);`,
    ),
  );
  write(root, 'routes.ts', ["import { Router } from 'hz/routes';", ...imports, ...routes].join('\n'));
  let round = 0;
  const list = (cache) =>
    timeCommand(process.execPath, [HZ, 'routes'], {
      cwd: root,
      env: { ...process.env, XDG_CACHE_HOME: join(root, `.cache${cache}`) },
    });
  const times = await race(5, {
    cold: () => list(++round),
    warm: () => list(round),
    node: () => timeCommand(process.execPath, ['-e', '0']),
  });
  const name = `\`hz routes\`, 500 controllers with 4 actions each (${type})`;
  const rest = { unit: 'ms', peer: ['`node -e 0`', times.node], atMost: 10 };
  return [
    { name, hz: times.warm, ...rest },
    { name: 'The same on the first run, or after a change', hz: times.cold, ...rest },
  ];
}

export default async function bench(): Promise<Result[]> {
  const results = await inTemporaryFolder(async (root) => {
    const declare = `for (const path of ${JSON.stringify(ROUTES)}) Router.get(path, ({ id }) => ({ id, ok: true }));`;
    write(root, 'routes.ts', `import { Router } from 'hz/routes';\n${declare}`);
    return [await lookups(root), ...(await serving(root))];
  });
  for (const type of ['attribute', 'file'])
    results.push(...(await inTemporaryFolder((root) => listing(root, type))));
  return results;
}
