import type { Settings } from '../../../tools/i18n/settings.ts';
import { action, type Context, commander } from '../../command.ts';

/** An action that is also handed the `i18n` settings. */
export function i18nAction<Flags = object>(
  run: (context: Context<Flags>, settings: Settings) => Promise<void>,
) {
  return action<Flags>(async (context) => {
    const { readSettings } = await import('../../../tools/i18n/settings.ts');
    await run(context, readSettings(await context.config()));
  });
}

export function formatOption(description: string) {
  return new commander.Option('--format <format>', description).choices(['po', 'xliff', 'csv', 'php']);
}
