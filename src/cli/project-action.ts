import { action, type Context } from './command.ts';

/** Like `action`, for commands that run the user's code, which may leave timers or connections open. */
export function projectAction<Flags = object>(run: (context: Context<Flags>) => Promise<void>) {
  return action<Flags>(async (context) => {
    // What that code logs must not get into the result.
    if (context.flags.json) console.log = console.info = console.debug = console.error;
    try {
      await run(context);
    } finally {
      const flush = () => process.stdout.write('', () => process.stderr.write('', () => process.exit()));
      setTimeout(flush, 200).unref();
    }
  });
}
