import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadConfig } from '../../src/core/config/config.ts';
import { checkAll } from '../../src/project/check/check.ts';
import { Manager } from '../../src/tools/schema/index.ts';
import { DATABASES } from '../support/databases.ts';
import { project } from '../support/project.ts';

const migration = (up, down) => `-- migrate:up\n${up};\n-- migrate:down\n${down};\n`;
const FIRST = {
  'db/migrate/1_a.sql': migration('CREATE TABLE a (id integer PRIMARY KEY, b text)', 'DROP TABLE a'),
};

test('one run reports a fault of each part, at its place', async () => {
  const site = project({
    ...FIRST,
    'db/migrate/2_drop.sql': migration('ALTER TABLE a DROP COLUMN b', 'ALTER TABLE a ADD COLUMN b text'),
    'routes.json': [{ route: '/', controller: 'Gone' }],
    'app/configs/rbac_permission.json': { global: { guest_deny: ['no.such'] } },
    'app/views/page.html': '{{ t(\'hello\') }}\n<include href="gone.html" />',
    'app/forms/a.json': { pages: [{ sections: [{ fields: [{ name: 'a', type: 'nonsense' }] }] }] },
    'app/i18n/trans/en/main.json': { hello: '' },
    'i18n-keys.d.ts': '// old',
  });
  const [text, github, json] = await Promise.all([
    site.hz('check'),
    site.hz('check', '--format', 'github', '--skip', 'migrations'),
    site.hz('check', '--json'),
  ]);
  const { ok, parts } = JSON.parse(json.stdout);
  expect([text.code, github.code, ok]).toEqual([3, 3, false]);
  expect(parts.map(({ name, problems }) => [name, problems[0].file])).toEqual([
    ['migrations', 'db/migrate/2_drop.sql'],
    ['routes', 'routes.json'],
    ['access', 'app/configs/rbac_permission.json'],
    ['views', 'app/views/page.html'],
    ['forms', 'app/forms/a.json'],
    ['translations', expect.stringMatching(/^app\//)],
    ['generated', 'i18n-keys.d.ts'],
  ]);
  expect(text.stdout).toMatch(
    /^app\/views\/page\.html:2: .*gone\.html.*^FOUND +views +1 problem in 1 view$/ms,
  );
  expect(github.stdout).toMatch(
    /^::error file=app\/views\/page\.html,line=2,title=hz check%3A views::.*^skipped +migrations$/ms,
  );
  expect(existsSync(join(site.root, 'db/app.sqlite'))).toBe(false);
});

test('a check that cannot be made, or nothing to check, is no success', async () => {
  const broken = project({ 'db/migrate/1_a.json': '{', 'app/views/a.html': 'a' });
  expect(await Promise.all([broken.hz('check'), project().hz('check')])).toMatchObject([
    { code: 1, stdout: expect.stringMatching(/^FAILED +migrations .*1_a\.json.*^ok +views/ms) },
    { code: 2 },
  ]);
});

test.each(DATABASES)(
  "on $name, the database's types are judged by the migrations, applied or not",
  async ({ create }) => {
    const [developed, empty] = [await create(), await create()];
    const site = project(FIRST);
    const config = await loadConfig({ cwd: site.root });
    const manager = new Manager(config, { url: developed.url });
    await manager.migrate();
    await manager.writeTypes();
    const judge = async ({ url }) => (await checkAll(config, { url, skip: ['migrations'] })).at(-1).status;
    expect([await judge(developed), await judge(empty)]).toEqual(['passed', 'passed']);
    site.write(
      'db/migrate/2_c.sql',
      migration('ALTER TABLE a ADD COLUMN c text', 'ALTER TABLE a DROP COLUMN c'),
    );
    expect([await judge(developed), await judge(empty)]).toEqual(['problems', 'problems']);
  },
);
