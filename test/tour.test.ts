import { execFile } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { cleanEnvironment, project, ROOT } from './support/project.ts';

test("the tour shows five tools in 80 columns, ends with a graph, and leaves the user's things alone", async () => {
  // The tour's folder is made inside this project.
  const { root } = project({ 'hz.config.json': { dbi: { default: { url: 'sqlite:configured.sqlite' } } } });
  const env = {
    ...cleanEnvironment(),
    TMPDIR: root,
    TEMP: root,
    DATABASE_URL: `sqlite:${join(root, 'mine.sqlite')}`,
    HZ_WARLOCK_STORE: `sqlite:${join(root, 'jobs.sqlite')}`,
  };
  // This waits for all that holds the pipes, so also for a daemon that was left running.
  const { stdout, stderr } = await promisify(execFile)(process.execPath, [join(ROOT, 'scripts/tour.js')], {
    cwd: root,
    env,
  });

  expect(stdout.match(/(?<=^# )\w+/gm)).toEqual(['Schema', 'Routes', 'I18n', 'Warlock', 'Metric']);
  expect(stdout).toMatch(/^1 .*done/m);
  expect(stdout.split('$ hz metric graph').at(-1)).toMatch(/[\u2801-\u28ff]{5}/);
  const lines = (stdout + stderr).split('\n');
  expect(lines.filter(({ length }) => length > 80)).toEqual([]);
  expect(lines.length).toBeLessThan(80);
  expect(readdirSync(root)).toEqual(['hz.config.json']);
}, 120_000);
