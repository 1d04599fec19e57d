// `npm run docs:commands`. It reads the source, so it needs no build.
import { writeFileSync } from 'node:fs';
import { createJiti } from 'jiti';
import { commandReference } from './command-reference.js';

const { createProgram } = await createJiti(import.meta.url).import('../src/cli/program.ts');
writeFileSync(new URL('../docs/commands.md', import.meta.url), commandReference(createProgram()));
