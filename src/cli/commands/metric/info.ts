import { action, type Command, examples } from '../../command.ts';
import { addZoneOption, openMetric } from './options.ts';

export function addInfo(parent: Command): void {
  addZoneOption(parent.command('info'))
    .description("check a file's checksums, and list its sources and archives")
    .argument('<file>')
    .addHelpText('after', examples('hz metric info app.hzm'))
    .action(
      action<{ tz?: string }>(async ({ args: [file], flags, out }) => {
        const info = (await openMetric(file)).info();
        const { showInfo } = await import('./show.ts');
        out.result(info, () => showInfo(info, out, flags.tz));
      }),
    );
}
