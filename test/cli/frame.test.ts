import { expect, test } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import { project } from '../support/project.ts';

test('--version prints the version of the package', async () => {
  expect(await project().hz('--version')).toMatchObject({ code: 0, stdout: `${manifest.version}\n` });
});

test('wrong usage exits with 2, and is one JSON value with --json', async () => {
  const { code, stdout, stderr } = await project().hz('--json', '--nonsense');
  expect(code).toBe(2);
  expect(JSON.parse(stdout).error.code).toBe('bad_usage');
  expect(stderr).toContain("unknown option '--nonsense'");
});
