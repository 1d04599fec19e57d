import { type Command, examples } from '../../command.ts';
import { addClearCommand } from './clear.ts';

export function addCacheCommands(program: Command): void {
  const cache = program
    .command('cache')
    .helpGroup('Web:')
    .description("manage the app's cache")
    .addHelpText('after', examples('hz cache clear'));
  addClearCommand(cache);
}
