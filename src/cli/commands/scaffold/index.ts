import { type Command, examples } from '../../command.ts';
import { addAuth } from './auth.ts';
import { addFormScaffold } from './form.ts';
import { addModel } from './model.ts';

export function addScaffoldCommands(program: Command): void {
  const scaffold = program
    .command('scaffold')
    .helpGroup('Web:')
    .description('write a model or a form for a table, or pages for signing in')
    .addHelpText('after', examples('hz scaffold model --table posts'));
  addModel(scaffold);
  addFormScaffold(scaffold);
  addAuth(scaffold);
}
