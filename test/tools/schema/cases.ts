import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { ROOT } from '../../support/project.ts';
import { NO_RENAME, team } from './support.ts';

/** Runs the folders of migrations-fixtures/cases for one engine; see the README there. */
export function describeCases(engine, isChosen = () => true) {
  const folder = join(ROOT, 'migrations-fixtures/cases', engine.dialect);

  describe.skipIf(engine.isMissing?.())(`schema changes on ${engine.name}`, () => {
    test.each(readdirSync(folder).filter(isChosen))('%s', async (name) => {
      const read = (file) =>
        existsSync(join(folder, name, file)) ? readFileSync(join(folder, name, file), 'utf8') : undefined;
      const { prod, rebuilt, ...rest } = await team(engine.create);
      let { dev } = rest;

      async function ship() {
        const wanted = await engine.describe(dev);
        await dev.hz.snapshot(name, { ...NO_RENAME, strict: true });
        await prod.hz.migrate();
        expect(await engine.describe(prod)).toEqual(wanted);
        expect((await prod.hz.snapshot('', { test: true })).changes).toEqual([]);
        return wanted;
      }

      let previous = await engine.describe(dev);
      await dev.exec(read('before.sql'));
      const before = await ship();

      if (read('change.sql') ?? read('after.sql')) {
        previous = before;
        await prod.exec(read('rows.sql') ?? '');
        if (read('after.sql')) dev = await rebuilt(read('after.sql'));
        else await dev.exec(read('change.sql'));
        await ship();
        if (read('check.sql')) expect(Object.values((await prod.rows(read('check.sql')))[0])).toEqual(['ok']);
      }

      const script = await engine.create();
      await script.exec(await dev.hz.getSchemaSql());
      expect(await engine.describe(script)).toEqual(await engine.describe(dev));

      await dev.hz.rollback();
      expect(await engine.describe(dev)).toEqual(previous);
    });
  });
}
