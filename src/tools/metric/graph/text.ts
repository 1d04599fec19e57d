import { Canvas, DOTS } from './canvas.ts';
import type { Graph } from './graph.ts';
import { LEGEND_LABELS, type Line, legendFigures, panelsOf, stretchesOf } from './plot.ts';
import { periodLabel, timeTicks } from './time-axis.ts';
import { type ValueAxis, valueAxis } from './value-axis.ts';

type Paint = (text: string) => string;

export interface TextOptions {
  /** In characters. Default: 80. */
  width?: number | undefined;
  /** The most rows of one panel's plot. Default: 13, and fewer for several panels. */
  height?: number | undefined;
  /** The most lines in all, which lowers the panels as far as they can go. */
  lines?: number | undefined;
  ascii?: boolean | undefined;
  /** Gives each series its own panel. Without colours that is the default, as nothing else tells lines apart. */
  split?: boolean | undefined;
  colors?: { series: Paint[]; faint: Paint; strong: Paint } | undefined;
}

const UNICODE = {
  axis: '│',
  tick: '┤',
  corner: '╰',
  rule: '─',
  mark: '┬',
  grid: '┈',
  key: '●',
  dot: '·',
  cut: '…',
};
const ASCII = {
  axis: '|',
  tick: '+',
  corner: '+',
  rule: '-',
  mark: '+',
  grid: ' ',
  key: '*',
  dot: '-',
  cut: '~',
};
const LEAST_WIDTH = 20;
const LEAST_ROWS = 3;
const COLUMNS_PER_TIME = 11;
const WIDE = /[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\uff00-\uff60]/g;

const plain: Paint = (text) => text;

function widthOf(text: string): number {
  return text.length + (text.match(WIDE)?.length ?? 0);
}

function padded(text: string, width: number): string {
  return text + ' '.repeat(Math.max(0, width - widthOf(text)));
}

class TextDrawing {
  readonly #graph: Graph;
  readonly #ascii: boolean;
  readonly #glyphs: typeof UNICODE;
  readonly #colors: NonNullable<TextOptions['colors']>;
  readonly #width: number;
  readonly #rows: number;
  readonly #panels: { lines: Line[]; axis: ValueAxis }[];
  /** The width of the value labels, and of the plot beside them. */
  readonly #margin: number;
  readonly #columns: number;

  constructor(graph: Graph, options: TextOptions) {
    this.#graph = graph;
    this.#ascii = options.ascii ?? false;
    this.#glyphs = this.#ascii ? ASCII : UNICODE;
    this.#colors = options.colors ?? { series: [plain], faint: plain, strong: plain };
    this.#width = Math.max(LEAST_WIDTH, options.width ?? 80);
    const panels = panelsOf(graph, options.split ?? !options.colors);
    const spare = (options.lines ?? Number.POSITIVE_INFINITY) - 2 - graph.series.length;
    const wanted = options.height ?? [13, 9, 7][panels.length - 1] ?? 5;
    this.#rows = Math.max(LEAST_ROWS, Math.min(wanted, Math.floor(spare / panels.length) - 3));
    const intervals = Math.min(
      6,
      this.#rows > 7 ? Math.floor((this.#rows - 1) / 2) : Math.min(4, this.#rows - 1),
    );
    this.#panels = panels.map((lines) => ({ lines, axis: valueAxis(lines, intervals) }));
    const labels = this.#panels.flatMap(({ axis }) => axis.ticks.map(({ label }) => widthOf(label)));
    this.#margin = Math.min(Math.floor(this.#width / 2), Math.max(1, ...labels));
    this.#columns = this.#width - this.#margin - 2;
  }

  toString(): string {
    const panels = this.#panels.flatMap(({ lines, axis }) => [
      '',
      ...this.#plot(lines, axis),
      ...this.#timeAxis(),
      ...this.#legend(lines, axis),
    ]);
    return `${[...this.#heading(), ...panels].map((line) => line.trimEnd()).join('\n')}\n`;
  }

  /** Text from outside the drawing: no control characters, and no longer than `width`. */
  #fit(text: string, width: number): string {
    let shown = text.replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, '?');
    if (this.#ascii)
      shown = shown
        .replace('–', '-')
        .replace('µ', 'u')
        .replace('°', ' ')
        .replace(/[^ -~]/g, '?');
    if (widthOf(shown) <= width) return shown;
    shown = shown.slice(0, width);
    while (shown && widthOf(shown) >= width) shown = shown.slice(0, -1);
    return shown + this.#glyphs.cut;
  }

  #heading(): string[] {
    const { faint, strong } = this.#colors;
    const title = this.#fit(this.#graph.title, this.#width);
    const parts = [periodLabel(this.#graph), this.#graph.resolution].filter(Boolean);
    const whole = parts.join(` ${this.#glyphs.dot} `);
    if (widthOf(whole) > this.#width)
      return [strong(title), ...parts.map((part) => faint(this.#fit(part, this.#width)))];
    const details = this.#fit(whole, this.#width);
    const gap = this.#width - widthOf(title) - widthOf(details);
    return gap >= 2 ? [strong(title) + ' '.repeat(gap) + faint(details)] : [strong(title), faint(details)];
  }

  #paintOf(index: number): Paint {
    return this.#colors.series[index % this.#colors.series.length] ?? plain;
  }

  #plot(lines: Line[], axis: ValueAxis): string[] {
    const { faint } = this.#colors;
    if (lines.every(({ summary }) => !summary)) {
      const notice = ['', 'no data'.padStart(Math.floor(this.#columns / 2) + 3), ''];
      return notice.map((text) => faint(`${' '.repeat(this.#margin)} ${this.#glyphs.axis}${text}`));
    }
    // Each round value gets a row of its own, and lies level with its label.
    const intervals = axis.ticks.length - 1;
    const rowsApart = Math.max(1, Math.floor((this.#rows - 1) / intervals));
    const rows = intervals * rowsApart + 1;
    const yOf = (value: number) => Math.round(2 + (1 - axis.place(value)) * (rows - 1) * DOTS.down);
    const canvas = new Canvas(this.#columns, rows);
    for (const { values, index } of lines) {
      for (const stretch of stretchesOf(values, this.#columns * DOTS.across))
        canvas.draw(stretch, yOf, index);
    }
    return Array.from({ length: rows }, (_, row) => {
      const tick = row % rowsApart === 0 ? axis.ticks[intervals - row / rowsApart] : undefined;
      const label = this.#fit(tick?.label ?? '', this.#margin);
      const edge = `${' '.repeat(this.#margin - widthOf(label))}${label} ${tick ? this.#glyphs.tick : this.#glyphs.axis}`;
      const isInnerZero = tick?.value === 0 && row < rows - 1;
      return faint(edge) + this.#row(canvas, row, isInnerZero ? this.#glyphs.grid : ' ');
    });
  }

  #row(canvas: Canvas, row: number, background: string): string {
    const runs: { text: string; owner: number | undefined }[] = [];
    for (let column = 0; column < this.#columns; column++) {
      const { glyph = background, owner } = canvas.at(column, row, this.#ascii) ?? {};
      const run = runs.at(-1);
      if (run && run.owner === owner) run.text += glyph;
      else runs.push({ text: glyph, owner });
    }
    const paintBackground = background === ' ' ? plain : this.#colors.faint;
    return runs
      .map(({ text, owner }) => (owner === undefined ? paintBackground : this.#paintOf(owner))(text))
      .join('');
  }

  #timeAxis(): string[] {
    const rule = new Array<string>(this.#columns).fill(this.#glyphs.rule);
    let labels = '';
    for (const { place, label } of timeTicks(this.#graph, this.#columns / COLUMNS_PER_TIME)) {
      const column = Math.floor(Math.round(place * (this.#columns * DOTS.across - 1)) / DOTS.across);
      const start = Math.min(
        this.#margin + 2 + column - Math.floor(label.length / 2),
        this.#width - label.length,
      );
      if (labels && start <= labels.length) continue;
      rule[column] = this.#glyphs.mark;
      labels = labels.padEnd(start) + label;
    }
    const axis = `${' '.repeat(this.#margin)} ${this.#glyphs.corner}${rule.join('')}`;
    return (labels ? [axis, labels] : [axis]).map((line) => this.#colors.faint(line));
  }

  #legend(lines: Line[], axis: ValueAxis): string[] {
    const { faint } = this.#colors;
    const table = lines.map((line) =>
      legendFigures(line, axis).map((figure) => this.#fit(figure, this.#width - 7)),
    );
    const widths = LEGEND_LABELS.map((_, column) =>
      Math.max(...table.map((figures) => widthOf(figures[column] ?? ''))),
    );
    const nameWidth = Math.min(this.#width - 2, Math.max(...lines.map(({ name }) => widthOf(name))));
    const needed = widths.reduce((sum, width) => sum + width + 7, nameWidth + 3);
    const indent = needed + this.#margin + 2 <= this.#width ? this.#margin + 2 : 0;

    return lines.flatMap((line, row) => {
      const name = padded(this.#fit(line.name, nameWidth), nameWidth);
      const output = [`${' '.repeat(indent)}${this.#paintOf(line.index)(this.#glyphs.key)} ${name}`];
      let used = indent + 2 + nameWidth;
      const add = (label: string, figure: string) => {
        const length = label.length + 1 + widthOf(figure);
        const wraps = used + 3 + length > this.#width;
        output.push(`${wraps ? '  ' : `${output.pop()}   `}${faint(label)} ${figure}`);
        used = (wraps ? 2 : used + 3) + length;
      };
      if (!line.summary) add('no data', '');
      table[row]?.forEach((figure, column) => {
        add(LEGEND_LABELS[column] ?? '', padded(figure, widths[column] ?? 0));
      });
      return output;
    });
  }
}

/** Draws for a terminal, with braille characters or in ASCII. */
export function renderText(graph: Graph, options: TextOptions = {}): string {
  return new TextDrawing(graph, options).toString();
}
