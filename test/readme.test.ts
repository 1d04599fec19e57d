import { existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { expect, test } from 'vitest';
import { codeBlocks, commandsIn, documentedFiles } from './support/docs.ts';
import { project, ROOT } from './support/project.ts';

const blocksIn = (wanted) => codeBlocks('README.md').filter(({ language }) => language === wanted);
const withoutVersions = (text) => text.replace(/\d{14}/g, 'VERSION');

test('the transcript in the README is what hz prints', async () => {
  const { root, hz } = project();
  mkdirSync(join(root, 'db'));
  const [{ code }] = blocksIn('console');
  for (const [, command, shown] of code.matchAll(/^\$ (.*)\n((?:(?!\$ ).*\n)*)/gm)) {
    const [, file, sql] = /^sqlite3 (\S+) "(.*)"$/.exec(command) ?? [];
    if (sql) {
      new Sqlite(join(root, file)).exec(sql).close();
    } else {
      const { stdout } = await hz(...commandsIn(command)[0]);
      expect(withoutVersions(stdout)).toBe(withoutVersions(shown));
    }
  }
});

test('the commands of the README run', async () => {
  const { hz } = project(documentedFiles('README.md'));
  for (const args of blocksIn('sh').flatMap(({ code }) => commandsIn(code))) {
    expect(await hz(...args), args.join(' ')).toMatchObject({ code: 0 });
  }
});

const pages = readdirSync(join(ROOT, 'docs'))
  .filter((name) => name.endsWith('.md'))
  .map((name) => `docs/${name}`);

function linksOf(page) {
  const prose = readFileSync(join(ROOT, page), 'utf8').replace(/^```.*?^```$|`[^`\n]*`/gms, '');
  return [...prose.matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].map(([, path, anchor]) => ({
    file: path ? join(ROOT, dirname(page), path) : join(ROOT, page),
    anchor,
  }));
}

function anchorsOf(file) {
  const headings = [...readFileSync(file, 'utf8').matchAll(/^#+ (.*)$/gm)].map(([, text]) => text);
  return headings.map((text) =>
    text
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );
}

test('every link in the manual leads somewhere', () => {
  const broken = ['README.md', ...pages]
    .flatMap(linksOf)
    .filter(({ file, anchor }) => !existsSync(file) || (anchor && !anchorsOf(file).includes(anchor)));
  expect(broken).toEqual([]);
});

test('the README links to every page', () => {
  const linked = linksOf('README.md').map(({ file }) => file);
  expect(pages.filter((page) => !linked.includes(join(ROOT, page)))).toEqual([]);
});
