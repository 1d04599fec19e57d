import { openInBrowser } from '../../browser.ts';
import { type Command, examples, wholeNumber } from '../../command.ts';
import { stopSignal } from '../../signals.ts';
import { i18nAction } from './shared.ts';

export function addEditCommand(i18n: Command): void {
  i18n
    .command('edit')
    .description('edit the translations in the browser')
    .option('-p, --port <number>', 'listen on this port (default: any free one)', wholeNumber(0, 65_535))
    .option('--no-open', 'only print the address')
    .addHelpText('after', examples('hz i18n edit', 'hz i18n edit --port 4000 --no-open'))
    .action(
      i18nAction<{ port?: number; open: boolean }>(async ({ flags, out }, settings) => {
        const { serveEditor } = await import('../../../tools/i18n/editor/server.ts');
        const stopped = stopSignal();
        const { url, close } = await serveEditor(settings, flags.port ?? 0, (error) =>
          out.error(String(error)),
        );
        out.result({ url }, () => `Editing at ${url}`);
        out.info('Press Ctrl+C to stop.');
        if (flags.open && out.interactive)
          await openInBrowser(url, () => out.info('Open that address in a browser.'));
        await stopped;
        await close();
      }),
    );
}
