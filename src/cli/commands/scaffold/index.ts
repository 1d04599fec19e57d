import { type Command, examples } from '../../command.ts';
import { addFormScaffold } from './form.ts';
import { addModel } from './model.ts';

export function addScaffoldCommands(program: Command): void {
  const scaffold = program
    .command('scaffold')
    .helpGroup('Web:')
    .description('write code for a table of the live database')
    .addHelpText('after', examples('hz scaffold model --table posts'));
  addModel(scaffold);
  addFormScaffold(scaffold);
}
