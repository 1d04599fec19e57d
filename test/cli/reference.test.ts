import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { commandReference } from '../../scripts/command-reference.js';
import { createProgram } from '../../src/cli/program.ts';
import { ROOT } from '../support/project.ts';

test('the command reference is up to date', () => {
  const page = readFileSync(join(ROOT, 'docs/commands.md'), 'utf8');
  expect(page, 'Run "npm run docs:commands"').toBe(commandReference(createProgram()));
});
