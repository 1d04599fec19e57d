import { action, type Command, examples } from '../../command.ts';
import { printable } from '../../output.ts';
import { withWarlock } from './shared.ts';

export function addLogs(parent: Command): void {
  parent
    .command('logs')
    .argument('<id>')
    .description("show a job's output and errors, attempt by attempt")
    .addHelpText('after', examples('hz warlock logs 42'))
    .action(
      action(async (context) => {
        const { out, args } = context;
        const [id = ''] = args;
        const logs = await withWarlock(context, (warlock) => warlock.logs(id));
        const hasHeadings = logs.length > 1 || logs.some((log) => log.attempt > 1);
        const lines = logs.flatMap(({ attempt, output, error }) => [
          hasHeadings ? out.style.bold(`Attempt ${attempt}`) : '',
          printable(output.replace(/\n$/, '')),
          error === null ? '' : out.style.red(`Failed: ${printable(error)}`),
        ]);
        out.result(logs, () => lines.filter(Boolean).join('\n'));
        if (logs.length === 0) out.info(`Job ${id} has no output.`);
      }),
    );
}
