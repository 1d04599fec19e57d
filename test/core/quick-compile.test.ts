import { join } from 'node:path';
import { expect, test } from 'vitest';
import { importModule, importModuleWith } from '../../src/core/modules.ts';
import { quickCompile } from '../../src/core/quick-compile.ts';
import { project } from '../support/project.ts';

const FILES = {
  'counter.ts': 'export let count = 0; export const add = () => count++; export default "main";',
  'fails.ts': 'throw new Error("A module of types was run.");',
};

/** What a script passes to `report`, by the quick way and by Babel's. */
async function reports(source) {
  const path = join(project({ ...FILES, 'a.ts': source }).root, 'a.ts');
  const results = [];
  globalThis.report = (...values) => results.push(values);
  await importModuleWith(path, new Map());
  await importModule(path);
  return results;
}

test.each([
  [
    "import main, { add, count as n } from './counter.js'; const old = n; add(); report(main, n - old);",
    ['main', 1],
  ],
  [
    "report(all.default, { main }); import * as all from './counter.ts'; import main from './counter';",
    ['main', { main: 'main' }],
  ],
  ["import main from './counter.ts'; report(((main: number) => main)(1), main);", [1, 'main']],
  [
    "import { Row } from './fails.ts'; import type { T } from './fails.ts'; const a: Row = { Row: 1 }; report(a.Row);",
    [1],
  ],
  [
    'const same = <T,>(a: T): T => a; report(same<number>((1 + 2) as number) * 2, [4][0]!, ({} satisfies object));',
    [6, 4, {}],
  ],
  ['let a = 1\ninterface A { b: 1 }\n[a] = [2]\nconst b = a as number\n(report)(b)', [2]],
  [
    'report(await Promise.resolve("é😀" as string), (function () { return this; })(), /a/.source);',
    ['é😀', undefined, 'a'],
  ],
  [
    "import './counter.ts';\r\ntype A = {\r\n};\r\nreport(/a\\.ts:(\\d+)/.exec(new Error().stack!)![1]); // end",
    ['4'],
  ],
])('%j runs as under Babel', async (source, expected) => {
  expect(quickCompile(source, 'a.ts')).toBeDefined();
  expect(await reports(source)).toEqual([expected, expected]);
});

test.each([
  'enum A { B = 1 } report(A.B);',
  'report(((a?: number) => a ?? 1)());',
  'report(new (class { private a = 1 })().a);',
  'declare const b: 2; report(1);',
  'report(import.meta.url && 1);',
  '  export const a = 1; report(a);',
])('%j is left to Babel', async (source) => {
  expect(quickCompile(source, 'a.ts')).toBeUndefined();
  expect(await reports(source)).toEqual([[1], [1]]);
});
