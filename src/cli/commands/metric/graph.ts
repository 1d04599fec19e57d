import { action, addFormerSpelling, type Command, commander, examples, wholeNumber } from '../../command.ts';
import type { DrawingFlags } from './drawing.ts';
import { addRangeOptions, openMetric, type RangeFlags, rangeOf } from './options.ts';

type Flags = RangeFlags & DrawingFlags & { title?: string; unit?: string };

export function addDrawingOptions(command: Command): Command {
  const theme = new commander.Option(
    '--theme <name>',
    "of an image (default: light; a page follows the viewer's)",
  );
  return addFormerSpelling(command, '--output <file>', 'out')
    .option('-o, --out <file>', 'write an image: .svg, .png, or .html with values on hover')
    .addOption(theme.choices(['light', 'dark', 'auto']))
    .addOption(new commander.Option('--dark', 'the same as --theme dark').conflicts('theme'))
    .option('--watch', 'keep the graph live until Ctrl-C')
    .option('--ascii', 'draw without braille characters')
    .option(
      '--width <n>',
      "in characters, or an image's pixels (default: the terminal's, or 960)",
      wholeNumber(20),
    )
    .option('--height <n>', "of one panel, in lines, or an image's pixels", wholeNumber(3));
}

export function addGraph(parent: Command): void {
  addDrawingOptions(addRangeOptions(parent.command('graph')))
    .description('draw sources in the terminal, or as SVG, PNG or HTML')
    .argument('<file>')
    .argument('[source...]', 'default: all')
    .option('--split', 'give each source its own panel (default: one for each unit)')
    .option('--title <text>', "default: the file's name")
    .option('--unit <text>', "stands in for the sources' units")
    .addHelpText(
      'after',
      examples(
        'hz metric graph app.hzm',
        'hz metric graph app.hzm cpu --from -1h --watch',
        'hz metric graph app.hzm --from -7d -o week.png --dark',
      ),
    )
    .action(
      action<Flags>(async ({ args: [file, ...sources], flags, out }) => {
        const [metric, { draw }] = await Promise.all([openMetric(file), import('./drawing.ts')]);
        const options = { ...rangeOf(flags), title: flags.title, unit: flags.unit };
        await draw(() => metric.graph(sources, options), flags, out);
      }),
    );
}
