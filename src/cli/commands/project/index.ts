import type { Command } from '../../command.ts';
import { addCheck } from './check.ts';
import { addDoctor } from './doctor.ts';
import { addInit } from './init.ts';

export function addProjectCommands(program: Command): void {
  for (const add of [addInit, addCheck, addDoctor]) add(program).helpGroup('Project:');
}
