import { type Command, examples } from '../../command.ts';
import { addCheckCommand } from './check.ts';
import { addPreviewCommand } from './preview.ts';

export function addFormCommands(program: Command): void {
  const form = program
    .command('form')
    .helpGroup('Web:')
    .description('check and preview forms')
    .addHelpText('after', examples('hz form check', 'hz form preview contact'));
  addCheckCommand(form);
  addPreviewCommand(form);
}
