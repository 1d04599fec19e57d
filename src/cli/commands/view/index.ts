import { type Command, examples } from '../../command.ts';
import { addCheckCommand } from './check.ts';
import { addRenderCommand } from './render.ts';

export function addViewCommands(program: Command): void {
  const view = program
    .command('view')
    .helpGroup('Views:')
    .description('render and check templates')
    .addHelpText('after', examples('hz view render app/views/home.html --data home.json', 'hz view check'));
  addRenderCommand(view);
  addCheckCommand(view);
}
