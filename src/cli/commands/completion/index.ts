import { action, type Command, commander, examples } from '../../command.ts';
import type { Shell } from './scripts.ts';

const SHELLS: Shell[] = ['bash', 'zsh', 'fish'];

export function addCompletionCommand(program: Command): void {
  const completion = program
    .command('completion')
    .helpGroup('Project:')
    .description('print a script for Tab completion in a shell')
    .usage('[options] <shell>')
    .addArgument(new commander.Argument('<shell>', 'the shell to write it for').choices(SHELLS))
    .addHelpText(
      'after',
      examples(
        'eval "$(hz completion bash)"   # in ~/.bashrc',
        'eval "$(hz completion zsh)"    # in ~/.zshrc, after compinit',
        'hz completion fish > ~/.config/fish/completions/hz.fish',
      ),
    )
    .action(
      action(async ({ args, out }) => {
        const { SCRIPTS } = await import('./scripts.ts');
        const shell = args[0] as Shell;
        out.document({ shell, script: SCRIPTS[shell] }, SCRIPTS[shell]);
      }),
    );

  // Users keep copies of the scripts, so this command and the form of its answer must stay as they are.
  completion
    .command('query', { hidden: true })
    .argument('[word...]')
    .action(
      action(async ({ args, out }) => {
        const { complete, formatAnswer } = await import('./complete.ts');
        const answer = complete(program, args);
        out.result(answer, () => formatAnswer(answer));
      }),
    );
}
