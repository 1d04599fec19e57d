import { indent } from '../../../../core/words.ts';
import type { TableDescription } from '../../../schema/index.ts';
import type { Blueprint } from '../blueprint.ts';
import { object, quote } from '../source-text.ts';
import type { ModelRequest } from './model.ts';
import { SampleRows, sampleOf } from './samples.ts';
import type { ResourceShape } from './shape.ts';

export interface TestRequest extends Pick<ModelRequest, 'table' | 'db'> {
  /** The tables that new rows must refer to, by name. */
  parents: ReadonlyMap<string, TableDescription>;
}

/** Changes a field that is free to change, preferably a text, which the answer can be searched for. */
function changeStep({ key, writable }: ResourceShape, table: TableDescription, api: boolean): string {
  const bound = [
    ...key.map(({ column }) => column.name),
    ...table.foreignKeys.flatMap(({ columns }) => columns),
  ];
  const free = writable.filter(({ name }) => !bound.includes(name));
  const text = free.find(({ kind, values, maxLength = 99 }) => kind === 'text' && !values && maxLength > 8);
  const column = text ?? free.find(({ kind }) => kind !== 'other');
  const value = column ? sampleOf(column, 1, { place: writable.indexOf(column) }) : '';
  const changed = `assert.equal((await send('PATCH', item, ${object(column ? [[column.name, value]] : [])})).status, ${api ? 200 : 303});`;
  const read = text
    ? `assert.ok((await (await send('GET', item)).text()).includes(${value}));`
    : "assert.equal((await send('GET', item)).status, 200);";
  return `${changed}\n${read}`;
}

/** A test that is valid JavaScript and TypeScript alike, and leaves the database as it was. */
export function formatTableTest(
  { prefix, title, api }: Blueprint,
  shape: ResourceShape,
  { table, db, parents }: TestRequest,
  runner: 'vitest' | 'node:test',
): string {
  const url = (action: string) => `app.routes.url('${prefix}.${action}')`;
  const database = db === undefined ? 'db' : `db.named(${quote(db)})`;
  const rows = new SampleRows(parents, database);
  const required = shape.writable.filter((column) => column.required);
  const values = rows.valuesFor(table, required);
  const notes =
    table.checks.length > 0
      ? ['// If a CHECK constraint refuses these values, put in some that it takes.']
      : [];
  const setUp = [...rows.statements, ...notes].map((line) => `${line}\n`).join('');
  const lifeCycle = `${setUp}const created = await send('POST', ${url('store')}, ${object([...values], 30)});
assert.equal(created.status, ${api ? 201 : 303}, await created.text());
const item = created.headers.get('location') ?? '';

${changeStep(shape, table, api)}

assert.equal((await send('DELETE', item)).status, ${api ? 204 : 303});
assert.equal((await send('GET', item)).status, 404);`;

  const tests = [
    `testAndUndo('${title} are listed in pages', async () => {
  assert.equal((await send('GET', ${url('index')})).status, 200);
  assert.equal((await send('GET', \`\${${url('index')}}?page=0\`)).status, 422);
});`,
    rows.isCircular
      ? `// A new row needs others that in turn need it, so only you can say where to start.\ntest.todo('${title} can be created, changed and deleted');`
      : `testAndUndo('${title} can be created, changed and deleted', async () => {\n${indent(lifeCycle)}\n});`,
  ];
  if (required.length > 0) {
    tests.push(`testAndUndo('${title} need their required fields', async () => {
  assert.equal((await send('POST', ${url('store')}, {})).status, 422);
});`);
  }
  return `import assert from 'node:assert/strict';
import { test } from '${runner}';
import { db } from 'hz/model';
import { createApp } from 'hz/server';

// These tests are about what the controller does, not about who may reach it.
const app = await createApp({ guard: false });

/** A test whose changes to the database are taken back. */
function testAndUndo(name = '', work = async () => {}) {
  test(name, () => ${database}.transaction(work, { rollback: true }));
}

async function send(method = 'GET', path = '/', fields = {}) {
  const body = method === 'GET' ? null : JSON.stringify(fields);
  const headers = { 'content-type': 'application/json' };
  return app.fetch(new Request(\`http://localhost\${path}\`, { method, headers, body }));
}

${tests.join('\n\n')}
`;
}
