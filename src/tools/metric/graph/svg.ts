import { crc32 } from 'node:zlib';
import type { Graph } from './graph.ts';
import { element, escapeMarkup, shortened, textWidth } from './markup.ts';
import { LEGEND_LABELS, type Line, legendFigures, panelsOf } from './plot.ts';
import { type Box, drawLine, yIn } from './svg-lines.ts';
import { FONT_FAMILY, seriesColor, THEMES, type Theme, type ThemeName } from './theme.ts';
import { periodLabel, timeTicks } from './time-axis.ts';
import { type ValueAxis, valueAxis } from './value-axis.ts';

export interface ImageOptions {
  /** In pixels, from 400 to 4000. Default: 960. */
  width?: number | undefined;
  /** Of one panel's plot, in pixels, from 60 to 2000. Default: 280, and less for several panels. */
  height?: number | undefined;
  /** `auto` follows the viewer's system, and in a PNG is light. Default: light, and for a page `auto`. */
  theme?: ThemeName | 'auto' | undefined;
  /** Gives each series its own panel. */
  split?: boolean | undefined;
}

export interface Panel {
  lines: Line[];
  axis: ValueAxis;
  box: Box;
}

interface Layout {
  width: number;
  height: number;
  panels: Panel[];
}

const PADDING = 28;
const HEADING_HEIGHT = 88;
const TIME_AXIS_HEIGHT = 36;
const LEGEND_ROW = 22;
const PANEL_GAP = 26;
const PIXELS_PER_TIME = 84;
const SMALL = 12;
const FOLLOW_SYSTEM =
  '@media (prefers-color-scheme: dark) { .hz-light { display: none } .hz-dark { display: inline } }';

function within(value: number, least: number, most: number): number {
  return Math.round(Math.max(least, Math.min(most, value)));
}

export function layOutImage(graph: Graph, options: ImageOptions): Layout {
  const groups = panelsOf(graph, options.split ?? false);
  const width = within(options.width ?? 960, 400, 4000);
  const height = within(options.height ?? [280, 170][groups.length - 1] ?? 120, 60, 2000);
  const scaled = groups.map((lines) => ({
    lines,
    axis: valueAxis(lines, Math.min(8, Math.floor(height / 30))),
  }));
  const labels = scaled.flatMap(({ axis }) => axis.ticks.map(({ label }) => textWidth(label, SMALL)));
  const left = PADDING + within(Math.max(...labels) + 8, 16, width / 3);

  let top = HEADING_HEIGHT;
  const panels = scaled.map((panel) => {
    const box = { left, top, width: width - PADDING - left, height };
    top += height + TIME_AXIS_HEIGHT + panel.lines.length * LEGEND_ROW + PANEL_GAP;
    return { ...panel, box };
  });
  return { width, height: top - PANEL_GAP + PADDING - 8, panels };
}

function text(content: string, attributes: Parameters<typeof element>[1]): string {
  return element('text', attributes, escapeMarkup(content));
}

/** Half a pixel off, a line of one pixel is sharp. */
function crisp(position: number): number {
  return Math.round(position) + 0.5;
}

function drawAxes(graph: Graph, { lines, axis, box }: Panel, theme: Theme): string[] {
  const bottom = box.top + box.height;
  const right = box.left + box.width;
  const isEmpty = lines.every(({ summary }) => !summary);
  const rule = (y: number, stroke: string) =>
    element('path', { d: `M${box.left} ${crisp(y)}H${right}`, stroke });

  const times = timeTicks(graph, box.width / PIXELS_PER_TIME).flatMap(({ place, label, isMajor }) => {
    const x = box.left + place * box.width;
    const emphasis = isMajor ? { fill: theme.text, 'font-weight': 600 } : {};
    return [
      element('path', {
        d: `M${crisp(x)} ${box.top}V${bottom + 5}`,
        stroke: isMajor ? theme.border : theme.grid,
      }),
      text(label, { x, y: bottom + 21, 'text-anchor': 'middle', ...emphasis }),
    ];
  });
  if (isEmpty) {
    const centre = { x: box.left + box.width / 2, y: box.top + box.height / 2 + 5 };
    const halo = { stroke: theme.background, 'stroke-width': 10, 'paint-order': 'stroke' };
    const notice = text('No data', { ...centre, ...halo, 'text-anchor': 'middle', 'font-size': 14 });
    return [...times, rule(box.top, theme.grid), rule(bottom, theme.axis), notice];
  }
  const values = axis.ticks.flatMap(({ value, label }) => {
    const y = yIn(box, axis, value);
    const shown = shortened(label, SMALL, box.left - PADDING);
    return [
      rule(y, value === 0 ? theme.axis : theme.grid),
      text(shown, { x: box.left - 10, y: y + 4.5, 'text-anchor': 'end' }),
    ];
  });
  return [...times, ...values];
}

function drawLegend({ lines, axis, box }: Panel, theme: Theme, figureWidth: number): string[] {
  const right = box.left + box.width;
  // In a narrow image, the name and the figures both give way.
  const cell = Math.min(figureWidth + 58, (right - PADDING - 70) / LEGEND_LABELS.length);
  const figuresLeft = right - cell * LEGEND_LABELS.length;
  const left = figuresLeft - box.left > 120 ? box.left : PADDING;
  const isRoomy = cell >= figureWidth + 40;

  return lines.flatMap((line, row) => {
    const y = box.top + box.height + TIME_AXIS_HEIGHT + row * LEGEND_ROW + 14;
    const figures = legendFigures(line, axis).map((figure, column) => {
      const label = element('tspan', { fill: theme.faint }, `${LEGEND_LABELS[column]}\u2002`);
      const place = { x: figuresLeft + (column + 1) * cell, y, 'text-anchor': 'end' };
      const size = isRoomy ? undefined : Math.min(SMALL, (SMALL * cell) / (figureWidth + 40));
      return element('text', { ...place, fill: theme.text, 'font-size': size }, label + escapeMarkup(figure));
    });
    const name = shortened(line.name, 13, figuresLeft - left - 14);
    return [
      element('rect', {
        x: left,
        y: y - 9.5,
        width: 10,
        height: 10,
        rx: 3,
        fill: seriesColor(theme, line.index),
      }),
      text(name, { x: left + 17, y, fill: theme.text, 'font-size': 13 }),
      ...(figures.length > 0 ? figures : [text('no data', { x: right, y, 'text-anchor': 'end' })]),
    ];
  });
}

function drawCard(
  graph: Graph,
  options: ImageOptions,
  { width, height, panels }: Layout,
  theme: Theme,
): string {
  const details = [periodLabel(graph), graph.resolution]
    .filter(Boolean)
    .join('  ·  ')
    .replaceAll('  ', '\u2002');
  const figures = panels.flatMap(({ lines, axis }) => lines.flatMap((line) => legendFigures(line, axis)));
  const figureWidth = Math.max(0, ...figures.map((figure) => textWidth(figure, SMALL)));
  const id = crc32(JSON.stringify([options, graph.title, graph.start, figures])).toString(36);

  const body = panels.flatMap((panel) => [
    ...drawAxes(graph, panel, theme),
    ...panel.lines.map((line) =>
      drawLine(line, panel.box, panel.axis, {
        color: seriesColor(theme, line.index),
        background: theme.background,
        // Tints that overlap turn muddy.
        tint: line === panel.lines[0] ? ([0.24, 0.14][panel.lines.length - 1] ?? 0) : 0,
        gradientId: `hz-${id}-${line.index}`,
      }),
    ),
    ...drawLegend(panel, theme, figureWidth),
  ]);
  const card = { x: 0.5, y: 0.5, width: width - 1, height: height - 1, rx: 12 };
  const room = width - 2 * PADDING;
  const content = [
    element('rect', { ...card, fill: theme.background, stroke: theme.border }),
    text(shortened(graph.title, 18, room), {
      x: PADDING,
      y: 40,
      fill: theme.text,
      'font-size': 18,
      'font-weight': 600,
    }),
    text(shortened(details, 11, room), { x: PADDING, y: 61 }),
    ...body.filter(Boolean),
  ];
  return content.join('\n');
}

/** Both themes, of which a viewer that knows no media queries shows the light one. */
function drawBoth(graph: Graph, options: ImageOptions, layout: Layout): string {
  const cards = (['light', 'dark'] as const).map((name) => {
    const theme = THEMES[name];
    const attributes = {
      class: `hz-${name}`,
      fill: theme.faint,
      display: name === 'dark' ? 'none' : undefined,
    };
    return element('g', attributes, drawCard(graph, { ...options, theme: name }, layout, theme));
  });
  return [element('style', {}, FOLLOW_SYSTEM), ...cards].join('\n');
}

export function renderSvg(graph: Graph, options: ImageOptions = {}): string {
  const theme = THEMES[options.theme === 'auto' ? 'light' : (options.theme ?? 'light')];
  const layout = layOutImage(graph, options);
  const { width, height } = layout;
  const content = [
    element('title', {}, escapeMarkup(graph.title)),
    options.theme === 'auto' ? drawBoth(graph, options, layout) : drawCard(graph, options, layout, theme),
  ];
  const size = { width, height, viewBox: `0 0 ${width} ${height}` };
  const font = { 'font-family': FONT_FAMILY, 'font-size': SMALL, fill: theme.faint };
  return `${element('svg', { xmlns: 'http://www.w3.org/2000/svg', ...size, role: 'img', ...font }, `\n${content.join('\n')}\n`)}\n`;
}
