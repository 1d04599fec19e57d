import { type Command, examples } from '../../command.ts';

export function addScaffoldCommands(program: Command): Command {
  const scaffold = program
    .command('scaffold')
    .helpGroup('Web:')
    .description('write code for a table of the live database')
    .addHelpText('after', examples('hz scaffold model --table posts'));
  return scaffold;
}
