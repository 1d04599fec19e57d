import { type Command, examples, wholeNumber } from '../../command.ts';
import { projectAction } from '../../project-action.ts';
import type { ServeFlags } from './serve-run.ts';

const serve = projectAction<ServeFlags>(async (context) => {
  if (context.flags.watch) await (await import('./serve-watch.ts')).serveAndWatch(context);
  else await (await import('./serve-run.ts')).serveUntilStopped(context);
});

export function addServe(program: Command): Command {
  return program
    .command('serve')
    .description('serve the routes and public/ over HTTP')
    .option(
      '-p, --port <number>',
      'listen on this port, or with 0 on any free one (default: 3000)',
      wholeNumber(0, 65_535),
    )
    .option('--host <address>', 'listen on this address (default: 127.0.0.1)')
    .option('--watch', 'start again when code or settings change')
    .addHelpText(
      'after',
      examples('hz serve --watch', 'hz serve --env production --host 0.0.0.0 --port 8080'),
    )
    .action(serve);
}
