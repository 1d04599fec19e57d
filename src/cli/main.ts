import { codeOf, HzError, maskSecrets, messageOf, UsageError } from '../core/errors.ts';
import { commander, EXIT } from './command.ts';
import { Output } from './output.ts';
import { createProgram } from './program.ts';

export async function main(args: string[]): Promise<void> {
  for (const stream of [process.stdout, process.stderr]) stream.on('error', onOutputError);
  try {
    await createProgram(args[0]).parseAsync(args, { from: 'user' });
  } catch (error) {
    process.exitCode = await report(error, args);
  }
}

/** A closed pipe, as in `hz schema | head`, is no failure, and must not cut a migration short either. */
function onOutputError(error: Error): void {
  if (codeOf(error) !== 'EPIPE') process.exitCode = EXIT.failed;
}

async function report(thrown: unknown, args: string[]): Promise<number> {
  let error = thrown;
  if (error instanceof commander.CommanderError) {
    if (error.exitCode === 0) return EXIT.done;
    const reason =
      error.code === 'commander.help' ? 'Name a command.' : error.message.replace(/^error: /, '');
    error = new UsageError('bad_usage', reason, { hint: 'Add --help to see the usage.' });
  }

  // Parsing may have failed before it reached these flags.
  const flags = args.includes('--') ? args.slice(0, args.indexOf('--')) : args;
  const out = new Output({
    json: flags.includes('--json'),
    verbose: flags.includes('--verbose'),
    color: !flags.includes('--no-color'),
  });
  const known = error instanceof HzError ? error : undefined;
  const message = maskSecrets(messageOf(error));
  const hint = known?.hint && maskSecrets(known.hint);

  out.error(message, known || out.flags.verbose ? hint : 'Add --verbose to see where it happened.');
  for (let link = error; link instanceof Error; link = link.cause) out.debug(link.stack ?? '');
  out.result({ error: { code: known?.code ?? 'unexpected', message, hint } }, () => '');
  return error instanceof UsageError ? EXIT.usage : EXIT.failed;
}
