import { UsageError } from '../../../core/errors.ts';
import { suggest } from '../../../core/words.ts';
import { action, type Command, type Context } from '../../command.ts';
import { STOP_SIGNALS } from '../../signals.ts';

/** The action of `hz warlock` itself. */
export function runDaemon(command: Command) {
  return action(async (context) => {
    const [word] = context.args;
    if (word === undefined) return runInForeground(context);
    const names = command.commands.map((child) => child.name());
    throw new UsageError('bad_usage', `There is no command "warlock ${word}". ${suggest(word, names)}`);
  });
}

/** Starts a daemon in this process, which logs to stderr. */
export async function startLogging(context: Context<unknown>) {
  const { flags } = context;
  const [{ startDaemon }, { readSettings }, { DaemonLog }] = await Promise.all([
    import('../../../tools/warlock/daemon/daemon.ts'),
    import('../../../tools/warlock/settings.ts'),
    import('./daemon-log.ts'),
  ]);
  const config = await context.config();
  const log = new DaemonLog({
    json: flags.json || readSettings(config).logFormat === 'json',
    quiet: flags.quiet,
  });
  const starting = startDaemon({
    file: flags.config,
    env: flags.env,
    onLog: (entry) => log.entry(entry),
    onAttempt: (event) => log.attempt(event),
  });
  return { starting, log };
}

export async function runInForeground(context: Context<unknown>): Promise<void> {
  const { starting, log } = await startLogging(context);

  // Failures are reported below, by those who wait for the start and the stop.
  const stop = () => starting.then((daemon) => daemon.stop()).catch(() => {});
  const reload = () => starting.then((daemon) => daemon.reload()).catch(() => {});
  const handlers = new Map<NodeJS.Signals, () => void>([['SIGHUP', reload]]);
  for (const signal of STOP_SIGNALS) handlers.set(signal, stop);
  for (const [signal, handler] of handlers) process.on(signal, handler);
  try {
    const daemon = await starting;
    log.flush();
    // `start --detach` waits for this, and so can a process manager.
    process.send?.('ready', () => {});
    await daemon.stopped;
  } finally {
    log.flush();
    for (const [signal, handler] of handlers) process.off(signal, handler);
  }
  context.out.result({ stopped: true }, () => '');
}
