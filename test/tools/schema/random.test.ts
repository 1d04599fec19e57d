import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { arbitraryEdit, columnNames, rowsSql, schemaSql, tableName } from './random-schema.ts';
import { ENGINES, NO_RENAME, team } from './support.ts';

// HZ_TEST_SEED and HZ_TEST_RUNS widen the search.
const seed = Number(process.env.HZ_TEST_SEED ?? 20261220);

describe.each(ENGINES.filter((engine) => !engine.isMissing?.()))(
  'random schemas and edits on $name',
  (engine) => {
    const numRuns = Number(process.env.HZ_TEST_RUNS ?? (engine.dialect === 'sqlite' ? 60 : 8));
    const edits = fc.sample(arbitraryEdit(engine.dialect), {
      seed: seed + ENGINES.indexOf(engine),
      numRuns,
      unbiased: true,
    });

    test.each(edits.map((edit, index) => [index, edit]))('edit %i', async (_index, { before, after }) => {
      const [oldSql, newSql] = [schemaSql(before, engine.dialect), schemaSql(after, engine.dialect)];
      const story = `From:\n${oldSql}\n\nTo:\n${newSql}\n`;
      const kept = before.tables.flatMap((table, at) => {
        const next = after.tables[at];
        if (!table || !next) return [];
        const columns = [
          'id',
          `parent${at}`,
          ...columnNames(table).filter((name) => columnNames(next).includes(name)),
        ];
        return [{ from: tableName(table, at), to: tableName(next, at), columns }];
      });
      async function expectRows(database, side) {
        for (const table of kept) {
          const rows = await database.rows(
            `SELECT ${table.columns.map((name) => `CAST(${name} AS text) AS ${name}`)} FROM ${table[side]} ORDER BY 1`,
          );
          expect(
            rows.map((row) => [...new Set(Object.values(row))]),
            story,
          ).toEqual([['1'], ['2']]);
        }
      }

      const { dev, prod, rebuilt } = await team(engine.create);
      await dev.exec(oldSql);
      await dev.hz.snapshot('before');
      await prod.hz.migrate();
      await prod.exec(rowsSql(before));

      const edited = await rebuilt(newSql);
      const plain = (name) => name.replace(/^"(\w+)"$/, '$1');
      const renames = kept
        .filter(({ from, to }) => from !== to)
        .map(({ from, to }) => `${plain(from)}=${plain(to)}`);
      const shipping = edited.hz.snapshot('after', { ...NO_RENAME, renames }).then(() => prod.hz.migrate());
      const { applied } = await shipping.catch((error) => expect.unreachable(`${error.message}\n${story}`));
      expect(await engine.describe(prod), story).toEqual(await engine.describe(edited));
      await expectRows(prod, 'to');

      if (applied.length > 0) await edited.hz.rollback();
      expect(await engine.describe(edited), story).toEqual(await engine.describe(dev));
    });
  },
);
