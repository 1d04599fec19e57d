import fc from 'fast-check';
import { expect, test } from 'vitest';
import { jsonMigrationText } from '../../../src/tools/schema/files/write.ts';
import * as schema from '../../../src/tools/schema/index.ts';
import { order } from '../../../src/tools/schema/plan/order.ts';
import { dollarQuoted, literal } from '../../../src/tools/schema/postgres/names.ts';
import { quoteName, quoteText } from '../../../src/tools/schema/sql/compose.ts';
import { splitStatements } from '../../../src/tools/schema/sql/split.ts';
import { postgresDatabase } from '../../support/databases.ts';

const SEEDED = { seed: 7, numRuns: 300 };
const awkward = fc.string({
  unit: fc.constantFrom(...`;'"\\$-/*\n()é`, 'END', ' BEGIN ', '$body$'),
  maxLength: 12,
});

test.each(['postgres', 'sqlite'])('%s scripts split only between statements', (dialect) => {
  const quotings = dialect === 'postgres' ? [literal, dollarQuoted, quoteName] : [quoteText, quoteName];
  const value = fc.tuple(awkward, fc.constantFrom(...quotings)).map(([text, quote]) => quote(text));
  const bodyStart =
    dialect === 'postgres' ? 'CREATE FUNCTION f() BEGIN ATOMIC' : 'CREATE TRIGGER t AFTER INSERT ON a BEGIN';
  const statement = fc.oneof(
    value.map((text) => `SELECT /* ; */ ${text} -- ;'\n+ 1`),
    value.map((text) => `${bodyStart} SELECT CASE WHEN 1 THEN ${text} END; SELECT 2; END`),
  );
  const splits = (statements) => {
    expect(splitStatements(statements.join(';\n;'), dialect).map(({ sql }) => sql)).toEqual(statements);
  };
  fc.assert(fc.property(fc.array(statement), splits), SEEDED);
});

test('PostgreSQL reads quoted text back as it was', async () => {
  const texts = fc.sample(awkward, SEEDED);
  const database = await postgresDatabase();
  const values = texts.map((text) => `(${literal(text)}, ${dollarQuoted(text)})`);
  expect(await database.rows(`VALUES ${values.join(', ')}`)).toEqual(
    texts.map((text) => ({ column1: text, column2: text })),
  );
});

test('formatting a migration changes none of its values', () => {
  const keepsValues = (up) => {
    const text = jsonMigrationText({ number: 1, comment: '', up, down: [] }, { root: '/', dir: '/' });
    expect(JSON.parse(text).up).toEqual(JSON.parse(JSON.stringify(up)));
  };
  fc.assert(fc.property(fc.array(fc.jsonValue()), keepsValues), SEEDED);
});

test('steps come after what they need, unless a cycle is reported', () => {
  const graph = fc.array(
    fc.record({ rank: fc.nat(3), needs: fc.array(fc.nat(11).map(String), { maxLength: 2 }) }),
    { maxLength: 12 },
  );
  const isOrdered = (nodes) => {
    const steps = nodes.map((node, index) => ({
      ...node,
      provides: [String(index)],
      removes: [],
      releases: [],
    }));
    const { sorted, cyclic } = order(steps);
    expect(sorted.length === steps.length).toBe(cyclic.length === 0);
    sorted.forEach((step, position) => {
      for (const needed of step.needs.flatMap((key) => steps[key] ?? []))
        expect(sorted.slice(0, position + 1)).toContain(needed);
    });
  };
  fc.assert(fc.property(graph, isOrdered), SEEDED);
});

test('hz/schema exports only the manager', () => {
  expect(Object.keys(schema)).toEqual(['Manager']);
});
