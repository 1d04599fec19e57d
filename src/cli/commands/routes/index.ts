import type { Command } from '../../command.ts';
import { addBuild } from './build.ts';
import { addCheck } from './check.ts';
import { addList } from './list.ts';
import { addMatch } from './match.ts';
import { addOpenapi } from './openapi.ts';
import { addScaffold } from './scaffold.ts';
import { addServe } from './serve.ts';

export function addRoutesCommands(program: Command): void {
  const routes = addList(program).helpGroup('Web:');
  for (const add of [addMatch, addCheck, addBuild, addOpenapi, addScaffold]) add(routes);
  addServe(program).helpGroup('Web:');
}
