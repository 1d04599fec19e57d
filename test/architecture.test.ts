import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from './support/project.ts';

const SOURCE = join(ROOT, 'src');
const LAYERS = ['index.ts', 'cli', 'project', 'web', 'tools', 'core'];

const files = readdirSync(SOURCE, { recursive: true })
  .filter((path) => path.endsWith('.ts'))
  .map((path) => ({ path: path.split(sep).join('/'), text: readFileSync(join(SOURCE, path), 'utf8') }));

const imports = files.flatMap(({ path, text }) =>
  [...text.matchAll(/(?:from |import\(|requirePackage\()'([^']+)'/g)].map(([, name]) => ({
    from: path,
    name,
    to: name.startsWith('.')
      ? relative(SOURCE, join(SOURCE, dirname(path), name))
          .split(sep)
          .join('/')
      : undefined,
  })),
);
const internal = imports.filter(({ to }) => to?.endsWith('.ts'));

const layerOf = (path) => LAYERS.indexOf(path.split('/')[0]);
const toolOf = (path) => /^(?:web|tools)\/[^/]+/.exec(path)?.[0];
const show = ({ from, name }) => `${from} imports ${name}`;

test('imports point down the layers', () => {
  expect(internal.length).toBeGreaterThan(0);
  expect(internal.filter(({ from, to }) => layerOf(to) < layerOf(from)).map(show)).toEqual([]);
});

test('no two tools, and no two sibling folders, import each other', () => {
  const edges = new Set();
  for (const { from, to } of internal) {
    const [a, b] = [dirname(from).split('/'), dirname(to).split('/')];
    const fork = a.findIndex((folder, depth) => folder !== b[depth]);
    if (fork < 0 || fork >= b.length) continue;
    edges.add(`${a.slice(0, fork + 1).join('/')} > ${b.slice(0, fork + 1).join('/')}`);
  }
  const mutual = [...edges].filter((edge) => edges.has(edge.split(' > ').reverse().join(' > ')));
  expect(mutual).toEqual([]);
});

test('a tool reaches another only through its index', () => {
  const crossing = internal.filter(
    ({ from, to }) => toolOf(from) && toolOf(to) && toolOf(from) !== toolOf(to),
  );
  expect(crossing.filter(({ to }) => to !== `${toolOf(to)}/index.ts`).map(show)).toEqual([]);
});

test('only the command line knows commander, chalk and ora', () => {
  const outside = imports.filter(({ from }) => !from.startsWith('cli/'));
  expect(outside.filter(({ name }) => ['commander', 'chalk', 'ora'].includes(name)).map(show)).toEqual([]);
});
