import { type Command, examples } from '../../command.ts';
import { projectAction } from '../../project-action.ts';

export function addRunCommand(program: Command): void {
  program
    .command('run')
    .helpGroup('Web:')
    .description("run one of the app's own commands, or list them")
    .argument('[controller/method]', 'a public method of a CliController')
    .argument('[arguments...]', 'its --option=value, --flag and other words')
    .allowUnknownOption()
    .addHelpText('after', examples('hz run', 'hz run users/add --login=ann --admin'))
    .action(
      projectAction(async (context) => {
        const { listAppCommands, runAppCommand } = await import('./run.ts');
        await (context.args.length === 0 ? listAppCommands(context) : runAppCommand(context));
      }),
    );
}
