import { execFileSync } from 'node:child_process';
import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { codeBlocks, commandsIn, documentedFiles } from '../../support/docs.ts';
import { project, ROOT } from '../../support/project.ts';

/** Runs the commands of a page in order, and gives what the last one printed. */
async function runPage(page, { hz }) {
  let result;
  for (const { code } of codeBlocks(page).filter(({ language }) => language === 'sh')) {
    for (const args of commandsIn(code)) {
      result = await hz(...args);
      expect(result, args.join(' ')).toMatchObject({ code: 0, stderr: '' });
    }
  }
  return result.stdout;
}

test('the commands for metrics and graphs work', async () => {
  const folder = project();
  await runPage('docs/metric.md', folder);
  expect(await runPage('docs/metric-graphs.md', folder)).toBe('Wrote app.html\n');
});

test('the files to ingest give the export that is shown', async () => {
  const page = 'docs/metric-exchange.md';
  const shown = codeBlocks(page).find(({ language, title }) => language === 'csv' && !title);
  expect(await runPage(page, project(documentedFiles(page)))).toBe(shown.code);
});

test('the library example works', () => {
  const { root, read } = project(documentedFiles('docs/metric.md'));
  mkdirSync(join(root, 'node_modules'));
  symlinkSync(ROOT, join(root, 'node_modules/hz'), 'junction');
  expect(execFileSync(process.execPath, ['record.mjs'], { cwd: root, encoding: 'utf8' })).toContain('87');
  expect(read('shop.svg')).toContain('87 ms');
});
