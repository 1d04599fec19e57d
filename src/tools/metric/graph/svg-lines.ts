import { element, rounded } from './markup.ts';
import { type Column, type Line, stretchesOf } from './plot.ts';
import type { ValueAxis } from './value-axis.ts';

export interface Box {
  left: number;
  top: number;
  width: number;
  height: number;
}

export interface LineStyle {
  color: string;
  background: string;
  /** How strongly the area between the line and zero is tinted, from 0 to 1. */
  tint: number;
  /** Unique within a page that may hold several graphs. */
  gradientId: string;
}

/** Columns of data for each pixel, which keeps lines sharp on dense screens. */
const DENSITY = 2;
const ROOM_FOR_MARKERS = 18;

export function yIn(box: Box, axis: ValueAxis, value: number): number {
  return box.top + (1 - axis.place(value)) * box.height;
}

/** The points of a stretch, with each column's values in the order that draws the shortest line through them. */
function pointsOf(
  stretch: Column[],
  xOf: (column: Column) => number,
  yOf: (value: number) => number,
): string {
  let points = '';
  for (const column of stretch) {
    const { first, min, max, last } = column;
    const start = `L${xOf(column)} `;
    const near = first <= last ? min : max;
    const far = first <= last ? max : min;
    points += start + yOf(first);
    if (near !== first) points += start + yOf(near);
    if (far !== near) points += start + yOf(far);
    if (last !== far) points += start + yOf(last);
  }
  return points.slice(1);
}

/** Fades from the line's extremes to nothing at zero, or at the edge that is nearest to zero. */
function gradient(style: LineStyle, top: number, base: number, bottom: number): string {
  const stop = (offset: number, opacity: number) =>
    element('stop', {
      offset: offset.toFixed(3),
      'stop-color': style.color,
      'stop-opacity': opacity.toFixed(2),
    });
  const zero = bottom > top ? (base - top) / (bottom - top) : 1;
  const stops = stop(0, zero > 0 ? style.tint : 0) + stop(zero, 0.01) + stop(1, zero < 1 ? style.tint : 0);
  const place = { gradientUnits: 'userSpaceOnUse', x1: 0, x2: 0, y1: top, y2: bottom };
  return element('linearGradient', { id: style.gradientId, ...place }, stops);
}

export function drawLine({ values, summary }: Line, box: Box, axis: ValueAxis, style: LineStyle): string {
  if (!summary) return '';
  const { color } = style;
  const xOf = ({ x }: Column) => rounded(box.left + x / DENSITY);
  const yOf = (value: number) => rounded(yIn(box, axis, value));
  const base = yOf(0);
  const hasMarkers = box.width / values.length >= ROOM_FOR_MARKERS;
  const stretches = stretchesOf(values, Math.round(box.width * DENSITY) + 1);
  let outline = '';
  let area = '';
  let dots = '';

  for (const stretch of stretches) {
    const points = pointsOf(stretch, xOf, yOf);
    if (points.includes('L')) outline += `M${points}`;
    const [from, to] = [stretch[0], stretch.at(-1)];
    if (from && to && from !== to) area += `M${xOf(from)} ${base}L${points}L${xOf(to)} ${base}Z`;
    // With no neighbour to draw a line to, a value would not show.
    for (const column of hasMarkers || stretch.length === 1 ? stretch : []) {
      dots += element('circle', {
        cx: xOf(column),
        cy: yOf(column.last),
        r: stretches.length > 150 ? 1.3 : 2.4,
      });
    }
  }

  const end = stretches.at(-1)?.at(-1);
  const stroke = {
    stroke: color,
    'stroke-width': values.length > box.width ? 1.3 : 1.8,
    'stroke-linejoin': 'round',
  };
  const isTinted = area !== '' && style.tint > 0;
  const parts = [
    isTinted && gradient(style, Math.min(base, yOf(summary.max)), base, Math.max(base, yOf(summary.min))),
    isTinted && element('path', { d: area, fill: `url(#${style.gradientId})` }),
    outline && element('path', { d: outline, fill: 'none', ...stroke, 'stroke-linecap': 'round' }),
    dots && element('g', { fill: color }, dots),
    end &&
      element('circle', {
        cx: xOf(end),
        cy: yOf(end.last),
        r: 3.8,
        fill: color,
        stroke: style.background,
        'stroke-width': 1.5,
      }),
  ];
  return parts.filter(Boolean).join('\n');
}
