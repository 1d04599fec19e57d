import { messageOf } from '../../../core/errors.ts';
import { openInBrowser } from '../../browser.ts';
import { action, type Command, examples, wholeNumber } from '../../command.ts';
import { stopSignal } from '../../signals.ts';

interface Flags {
  port?: number;
  lang?: string;
  open: boolean;
}

const preview = action<Flags>(async ({ args: [name = ''], flags, out, config }) => {
  const { previewForm } = await import('../../../web/forms/preview.ts');
  const stopped = stopSignal();
  const { url, close } = await previewForm(await config(), name, {
    port: flags.port ?? 0,
    language: flags.lang,
    onSave: (data) => out.info(`Saved, in memory only: ${JSON.stringify(data, null, 2)}`),
    onError: (error) => out.error(messageOf(error)),
  });
  out.result({ url }, () => `Previewing at ${url}`);
  out.info('Reload the page to see changes. Press Ctrl+C to stop.');
  if (flags.open && out.interactive)
    await openInBrowser(url, () => out.info('Open that address in a browser.'));
  await stopped;
  await close();
});

export function addPreviewCommand(form: Command): void {
  form
    .command('preview')
    .description('serve one form, and print what it would save')
    .argument('<name>', 'a form in app/forms')
    .option('-p, --port <number>', 'listen on this port (default: any free one)', wholeNumber(0, 65_535))
    .option('--lang <language>', "translate it to this language (default: the browser's)")
    .option('--no-open', 'only print the address')
    .addHelpText(
      'after',
      examples('hz form preview contact', 'hz form preview contact --port 4000 --no-open'),
    )
    .action(preview);
}
