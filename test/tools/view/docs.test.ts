import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { BUILT_INS } from '../../../src/core/expression/functions/index.ts';
import { codeBlocks, commandsIn, documentedFiles } from '../../support/docs.ts';
import { project, ROOT } from '../../support/project.ts';
import { render } from './support.ts';

test.each(['docs/templates.md', 'docs/views.md'])('the commands of %s print what it shows', async (page) => {
  const { hz } = project(documentedFiles(page));
  for (const { code } of codeBlocks(page).filter(({ language }) => language === 'console')) {
    const { stdout, stderr } = await hz(...commandsIn(code)[0]);
    expect((stdout + stderr).trim()).toBe(code.slice(code.indexOf('\n')).trim());
  }
  expect(await hz('view', 'check')).toMatchObject({ code: 0 });
});

const expressions = readFileSync(join(ROOT, 'docs/expressions.md'), 'utf8');

test('the values in docs/expressions.md', async () => {
  for (const [, expression, printed] of expressions.matchAll(/^\| `(.+?)` +\| `(.+?)` +\|/gm)) {
    expect(await render(`{{ ${expression} }}`)).toBe(printed);
  }
});

test('docs/expressions.md lists exactly the built-in functions', () => {
  const table = expressions.slice(expressions.search(/^\| For +\| Functions/m)).split('\n\n')[0];
  expect([...table.matchAll(/`(\w+)`/g)].map(([, name]) => name).sort()).toEqual(
    [...BUILT_INS.keys()].sort(),
  );
});
