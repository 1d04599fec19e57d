import { type Command, examples } from '../../command.ts';
import { i18nAction } from './shared.ts';

const BAR_WIDTH = 25;

export function addStatusCommand(i18n: Command): void {
  i18n
    .command('status')
    .description('show how much of each language is translated')
    .addHelpText('after', examples('hz i18n status'))
    .action(
      i18nAction(async ({ out }, settings) => {
        const { coverageOf } = await import('../../../tools/i18n/status.ts');
        const { formatTable } = await import('../../table.ts');
        const { groupDigits } = await import('../../../core/words.ts');
        const languages = coverageOf(settings);
        const { style } = out;
        const rows = languages.map(({ language, translated, total, percent }) => {
          const filled = Math.floor((percent * BAR_WIDTH) / 100);
          const paint = percent === 100 ? style.green : style.yellow;
          return [
            style.bold(language),
            paint('█'.repeat(filled)) + style.dim('░'.repeat(BAR_WIDTH - filled)),
            `${percent}%`.padStart(4),
            `${groupDigits(translated).padStart(groupDigits(total).length)} of ${groupDigits(total)}`,
          ];
        });
        const isEmpty = languages.every(({ total }) => total === 0);
        out.result({ languages }, () =>
          isEmpty ? 'There are no keys yet. Run hz i18n extract.' : formatTable(rows),
        );
      }),
    );
}
