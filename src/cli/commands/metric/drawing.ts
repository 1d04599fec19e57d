import { UsageError } from '../../../core/errors.ts';
import { renderText } from '../../../tools/metric/graph/text.ts';
import type { Graph } from '../../../tools/metric/index.ts';
import { type Output, printable } from '../../output.ts';
import { repeat, terminalWidth, watch } from './terminal.ts';

export interface DrawingFlags {
  out?: string;
  width?: number;
  height?: number;
  ascii?: boolean;
  split?: boolean;
  theme?: 'light' | 'dark' | 'auto';
  dark?: boolean;
  watch?: boolean;
}

// Mid tones, which show on both dark and light terminals, and the nearest of the sixteen basic colours.
const TONES = [33, 208, 36, 205, 135, 38, 178, 245];
const BASIC_TONES = ['blue', 'yellow', 'green', 'magenta', 'cyan', 'red'] as const;
const MOST_CHARACTERS = 1000;

function drawText(graph: Graph, flags: DrawingFlags, { style }: Output): string {
  const series =
    style.level > 1 ? TONES.map((tone) => style.ansi256(tone)) : BASIC_TONES.map((tone) => style[tone]);
  return renderText(graph, {
    width: Math.min(MOST_CHARACTERS, flags.width ?? terminalWidth()),
    height: flags.height && Math.min(MOST_CHARACTERS, flags.height),
    lines: flags.watch && process.stdout.rows ? process.stdout.rows - 1 : undefined,
    ascii: flags.ascii,
    split: flags.split,
    colors: style.level > 0 ? { series, faint: style.dim, strong: style.bold } : undefined,
  });
}

/** Draws what `read` gives, where and as often as the flags say. */
export async function draw(read: () => Graph, flags: DrawingFlags, out: Output): Promise<void> {
  const { out: output } = flags;
  if (flags.watch && out.flags.json) throw new UsageError('bad_usage', '--watch cannot be used with --json.');
  if (output === undefined) {
    if (flags.watch) return watch(() => drawText(read(), flags, out));
    const graph = read();
    return out.result(graph, () => drawText(graph, flags, out));
  }

  const { drawFile } = await import('./image.ts');
  const { width, height, split } = flags;
  const options = { width, height, split, theme: flags.dark ? 'dark' : flags.theme };
  let drawn = '';
  const write = () => {
    const graph = read();
    const content = flags.watch ? JSON.stringify(graph) : 'once';
    if (content === drawn) return;
    drawFile(graph, options, output);
    drawn = content;
    out.done({ file: output }, () => `Wrote ${printable(output)}`);
  };
  return flags.watch ? repeat(write) : write();
}
