import type { Blueprint } from './blueprint.ts';

/** A test that is valid JavaScript and TypeScript alike, for Vitest or for `node --test`. */
export function formatTest(
  { prefix, title, resource, api }: Blueprint,
  runner: 'vitest' | 'node:test',
): string {
  const url = (action: string, params = '') =>
    `app.routes.url('${prefix}.${action}'${params && `, ${params}`})`;
  const created = api
    ? `  assert.equal(created.status, 201);
  const item = ${url('show', '{ id: JSON.parse(await created.text()).id }')};`
    : `  assert.equal(created.status, 303);
  const item = created.headers.get('location') ?? '';`;

  const lifeCycle = `
test('${title} can be created, changed and deleted', async () => {
  const created = await send('POST', ${url('store')}, { name: 'First' });
${created}

  await send('PUT', item, { name: 'Second' });
  assert.match(await (await send('GET', item)).text(), /Second/);

  await send('DELETE', item);
  assert.equal((await send('GET', item)).status, 404);
});

test('${title} need a name', async () => {
  assert.equal((await send('POST', ${url('store')}, { name: ' ' })).status, 422);
});
`;
  return `import assert from 'node:assert/strict';
import { test } from '${runner}';
import { createApp } from 'hz/server';

// These tests are about what the controller does, not about who may reach it.
const app = await createApp({ guard: false });

async function send(method = 'GET', path = '/', fields = {}) {
  const body = method === 'GET' ? null : new URLSearchParams(fields);
  return app.fetch(new Request(\`http://localhost\${path}\`, { method, body }));
}

test('${title} can be opened', async () => {
  const response = await send('GET', ${url('index')});
  assert.equal(response.status, 200);
  assert.match(response.headers.get('content-type') ?? '', /${api ? 'json' : 'html'}/);
});
${resource ? lifeCycle : ''}`;
}
