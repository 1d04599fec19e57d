import type * as Resvg from '@resvg/resvg-js';
import { requirePackage } from '../../../core/require.ts';
import type { Graph } from './graph.ts';
import { type ImageOptions, renderSvg } from './svg.ts';

const FONTS = ['400Regular/Inter_400Regular.ttf', '600SemiBold/Inter_600SemiBold.ttf'];
/** Beyond Latin, Greek, Cyrillic and common signs, which the packaged font has. */
const OTHER_SCRIPTS = /[\u0530-\u1dff\u2200-\uffff]/;

/** Has two pixels for each of the width and height, to be sharp on dense screens. */
export function renderPng(graph: Graph, options: ImageOptions = {}): Uint8Array {
  const resvg: typeof Resvg = requirePackage('@resvg/resvg-js');
  const svg = renderSvg(graph, options);
  const font = {
    fontFiles: FONTS.map((file) => requirePackage.resolve(`@expo-google-fonts/inter/${file}`)),
    defaultFontFamily: 'Inter',
    loadSystemFonts: OTHER_SCRIPTS.test(svg),
  };
  return new resvg.Resvg(svg, { font, fitTo: { mode: 'zoom', value: 2 } }).render().asPng();
}
