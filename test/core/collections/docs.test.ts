import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { TrackedMap } from '../../../src/core/collections/index.ts';
import { evaluateModule } from '../../../src/core/modules.ts';
import { documentedFiles } from '../../support/docs.ts';
import { project, ROOT } from '../../support/project.ts';

const examples = { ...documentedFiles('docs/collections.md'), ...documentedFiles('docs/retry.md') };

test.each(Object.entries(examples))('%s gives what its comments say', async (name, code) => {
  const checked = code.replace(/^(.*); \/\/ (.*)$/gm, 'shown.push([$1, $2]);');
  const { shown } = await evaluateModule(`export const shown = [];\n${checked}`, join(project().root, name));
  expect(shown.length).toBeGreaterThan(0);
  for (const [actual, documented] of shown) expect(actual).toEqual(documented);
});

test('the table of ways to combine is right', () => {
  const page = readFileSync(join(ROOT, 'docs/collections.md'), 'utf8');
  const parse = (text) => new Function(`return ${text}`)();
  const [, start, given] = /Each row starts from `(.*?)`, and is given `(.*?)`/.exec(page);
  const rows = [...page.matchAll(/^\| `(\w+)` +\| `(\{ a: .*?)` /gm)];
  expect(rows).toHaveLength(5);
  for (const [, method, result] of rows) {
    expect(new TrackedMap(parse(start))[method](parse(given)).toObject(), method).toEqual(parse(result));
  }
});

test('the examples, and the uses in the fixture, have the right types', { timeout: 180_000 }, () => {
  const { root } = project({ ...examples, 'package.json': { type: 'module' } });
  const { config } = ts.readConfigFile(join(ROOT, 'tsconfig.json'), ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, ROOT);
  const fixture = (name) => join(import.meta.dirname, 'fixtures', name);
  // The real `hz` would bring in the types of every tool, which take long to read.
  const paths = {
    hz: [fixture('wrappers.ts')],
    'hz/collections': [join(ROOT, 'src/core/collections/index.ts')],
  };
  const files = [fixture('usage.ts'), ...Object.keys(examples).map((name) => join(root, name))];
  const program = ts.createProgram(files, {
    ...options,
    paths,
    typeRoots: [join(ROOT, 'node_modules/@types')],
  });
  const problems = files.flatMap((file) => program.getSemanticDiagnostics(program.getSourceFile(file)));
  expect(ts.formatDiagnostics(problems, ts.createCompilerHost(options))).toBe('');
});
