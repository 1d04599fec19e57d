import { extname } from 'node:path';
import { UsageError } from '../../../core/errors.ts';
import { renderHtml } from '../../../tools/metric/graph/html.ts';
import { renderPng } from '../../../tools/metric/graph/png.ts';
import { renderSvg } from '../../../tools/metric/graph/svg.ts';
import type { Graph, ImageOptions } from '../../../tools/metric/index.ts';
import { writeOutput } from './output-file.ts';

const RENDERERS = new Map<string, (graph: Graph, options: ImageOptions) => string | Uint8Array>([
  ['.svg', renderSvg],
  ['.png', renderPng],
  ['.html', renderHtml],
  ['.htm', renderHtml],
]);

export function drawFile(graph: Graph, options: ImageOptions, path: string): void {
  const render = RENDERERS.get(extname(path).toLowerCase());
  if (!render) throw new UsageError('bad_usage', `${path} must end in .svg, .png or .html.`);
  writeOutput(path, render(graph, options));
}
