import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { Eta } from 'eta';
import { inTemporaryFolder, type Result, race } from './measure.ts';

// Node loads the built package itself, as it does for a user.
const { Views } = createRequire(import.meta.url)('../../dist/view.js');

const ROW = {
  hz: `<tr class="{{ @n % 2 ? 'odd' : 'even' }}"><td>{{ @row.id }}</td><td>{{ @row.name }}</td><td>{{ @row.email }}</td><td>{{ @row.note }}</td></tr>`,
  eta: `<tr class="<%= n % 2 ? 'odd' : 'even' %>"><td><%= row.id %></td><td><%= row.name %></td><td><%= row.email %></td><td><%= row.note %></td></tr>`,
};
const hzTable = (row) =>
  `<h1>{{ @title }}</h1><table><repeat group="{{ @rows }}" value="{{ @row }}" counter="{{ @n }}">${row}</repeat></table>`;
const etaTable = (row) =>
  `<h1><%= it.title %></h1><table><% let n = 0; for (const row of it.rows) { n++ %>${row}<% } %></table>`;

const FILES = {
  'table.html': hzTable(ROW.hz),
  'table.eta': etaTable(ROW.eta),
  'included.html': hzTable('<include href="row.html" />'),
  'included.eta': etaTable("<%~ include('row', { row, n }) %>"),
  'row.html': ROW.hz,
  'row.eta': `<% const { row, n } = it %>${ROW.eta}`,
};

function tableData(note: string) {
  const rows = Array.from({ length: 100 }, (_, id) => ({
    id,
    name: `Customer ${id}`,
    email: `customer${id}@example.com`,
    note: `${note} ${id}`,
  }));
  return { title: 'Customers', rows };
}

/** Renders a second. Measuring the bytes makes V8 join the string, as sending it would. */
async function rate(render): Promise<number> {
  const start = performance.now();
  let count = 0;
  for (; performance.now() - start < 200; count++) Buffer.byteLength(await render());
  return (count * 1000) / (performance.now() - start);
}

export default () =>
  inTemporaryFolder(async (folder): Promise<Result[]> => {
    for (const [name, text] of Object.entries(FILES)) writeFileSync(join(folder, name), text);
    const views = new Views({ root: folder, production: true });
    const eta = new Eta({ views: folder, cache: true });

    async function compare(name: string, view: string, data: object, atLeast?: number): Promise<Result> {
      assert.equal(await views.render(view, data), eta.render(view, data));
      const rates = await race(9, {
        hz: () => rate(() => views.render(view, data)),
        eta: () => rate(() => eta.render(view, data)),
      });
      return { name, unit: 'renders/s', hz: rates.hz, peer: ['Eta', rates.eta], atLeast };
    }
    const marked = tableData('Said "<b>R&D</b>"');
    return [
      await compare('100-row escaped table', 'table', marked, 1),
      await compare('The same, with nothing to escape', 'table', tableData('Paid in full')),
      await compare('The same, with an include for each row', 'included', marked),
    ];
  });
