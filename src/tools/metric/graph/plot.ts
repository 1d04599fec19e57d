import { groupBy } from '../../../core/values.ts';
import type { Graph, GraphSeries } from './graph.ts';
import { formatValue, type ValueAxis } from './value-axis.ts';

/** A series with its place among all, which gives it its colour. */
export type Line = GraphSeries & { index: number };

/** Series of different units cannot share an axis, so each unit gets a panel. */
export function panelsOf(graph: Graph, split: boolean): Line[][] {
  const lines = graph.series.map((series, index) => ({ ...series, index }));
  return [...groupBy(lines, ({ unit, index }) => (split ? index : unit)).values()];
}

/** The rows that fall on one column of dots or pixels. Keeping the extremes is what lets peaks survive. */
export interface Column {
  x: number;
  first: number;
  min: number;
  max: number;
  last: number;
}

/** The unbroken stretches of a series across `width` columns. A gap shows once it is a column wide. */
export function stretchesOf(values: readonly (number | null)[], width: number): Column[][] {
  const stretches: Column[][] = [];
  const scale = values.length > 1 ? (width - 1) / (values.length - 1) : 0;
  let stretch: Column[] = [];
  let column: Column | undefined;
  let previousRow = 0;
  for (let row = 0; row < values.length; row++) {
    const value = values[row] ?? null;
    if (value === null) continue;
    const x = scale ? Math.round(row * scale) : Math.floor(width / 2);
    if (column?.x === x) {
      if (value < column.min) column.min = value;
      if (value > column.max) column.max = value;
      column.last = value;
    } else {
      if (!column || (row > previousRow + 1 && x > column.x + 1)) {
        stretch = [];
        stretches.push(stretch);
      }
      column = { x, first: value, min: value, max: value, last: value };
      stretch.push(column);
    }
    previousRow = row;
  }
  return stretches;
}

export const LEGEND_LABELS = ['min', 'avg', 'max', 'last'] as const;

/** The figures under `LEGEND_LABELS`, or none for a series with no data. */
export function legendFigures({ summary, unit }: GraphSeries, axis: ValueAxis): string[] {
  if (!summary) return [];
  const figures = [summary.min, summary.average, summary.max, summary.last];
  return figures.map((value) => formatValue(value, unit, Math.max(4, axis.digits)));
}
