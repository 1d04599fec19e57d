import { expect, test } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import { createProgram } from '../../src/cli/program.ts';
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

test("every command's help has an example", () => {
  const everyCommand = (command) => [command, ...command.commands.flatMap(everyCommand)];
  for (const command of everyCommand(createProgram())) {
    const parts = [];
    command.configureOutput({ writeOut: (text) => parts.push(text) }).outputHelp();
    expect(parts.join(''), command.name()).toMatch(/Examples?:\n {2}.*hz /);
  }
});
