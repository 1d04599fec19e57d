import { timeZone } from '../../../core/time/zone.ts';
import type { Graph } from './graph.ts';
import { HOVER_SCRIPT } from './html-script.ts';
import { escapeMarkup } from './markup.ts';
import { type ImageOptions, layOutImage, renderSvg } from './svg.ts';
import { FONT_FAMILY, THEMES, type ThemeName } from './theme.ts';
import { rowCount } from './time-axis.ts';
import { unitSuffix } from './value-axis.ts';

const STYLE = `
body { margin: 0; padding: 4vh 16px; background: var(--background); color: var(--text); font: 13px ${FONT_FAMILY}; }
figure { position: relative; margin: auto; border-radius: 12px; touch-action: pan-y; cursor: crosshair; user-select: none; }
svg { display: block; width: 100%; height: auto; }
#cursor i, #tip { position: absolute; pointer-events: none; }
.rule { border-left: 1px dashed var(--faint); }
.dot { width: 8px; height: 8px; margin: -6px; border: 2px solid var(--background); border-radius: 50%; }
#tip { display: grid; grid-template-columns: auto auto auto; align-items: center; gap: 5px 8px; white-space: nowrap; }
#tip { padding: 10px 12px; border: 1px solid var(--axis); border-radius: 8px; background: var(--background); }
#tip { box-shadow: 0 6px 20px #0002; font-variant-numeric: tabular-nums; }
#tip[hidden] { display: none; }
#tip time { grid-column: 1 / -1; color: var(--faint); font-size: 12px; }
#tip b { padding-left: 12px; font-weight: 600; text-align: right; }
.key { width: 10px; height: 10px; border-radius: 3px; }`;

function themeStyle(name: ThemeName): string {
  const { series, ...colors } = THEMES[name];
  const variables = [...Object.entries(colors), ...series.map((color, index) => [`series-${index}`, color])];
  const declarations = variables.map(([variable, color]) => `--${variable}: ${color};`).join(' ');
  return `:root { color-scheme: ${name}; ${declarations} } figure > div { display: none; } figure > .${name} { display: block; }`;
}

/** The rows from which each offset of the zone holds, so that the page shows the same times everywhere. */
function offsetsOf(graph: Graph): [row: number, offset: number][] {
  const zone = timeZone(graph.timezone);
  const offsets: [number, number][] = [];
  for (let row = 0; row < rowCount(graph); row++) {
    const offset = zone.offsetAt((graph.start + row * graph.step) * 1000);
    if (offset !== offsets.at(-1)?.[1]) offsets.push([row, offset]);
  }
  return offsets;
}

/** A page that needs nothing else, and shows the values under the pointer. */
export function renderHtml(graph: Graph, options: ImageOptions = {}): string {
  const { width, panels } = layOutImage(graph, options);
  const data = {
    width,
    start: graph.start,
    step: graph.step,
    rows: rowCount(graph),
    offsets: offsetsOf(graph),
    panels: panels.map(({ box, axis, lines }) => ({
      box,
      low: axis.ticks[0]?.value,
      high: axis.ticks.at(-1)?.value,
      digits: axis.digits,
      lines: lines.map(({ name, unit, values, index }) => {
        return { name, suffix: unitSuffix(unit), values, color: index % THEMES.light.series.length };
      }),
    })),
  };
  const fixed = options.theme === 'auto' ? undefined : options.theme;
  const themes: ThemeName[] = fixed ? [fixed] : ['light', 'dark'];
  const followSystem = `@media (prefers-color-scheme: dark) { ${themeStyle('dark')} figure > .light { display: none; } }`;

  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escapeMarkup(graph.title)}</title>
<style>
${themeStyle(fixed ?? 'light')}
${fixed ? '' : followSystem}${STYLE}
</style>
<figure tabindex="0" style="max-width: ${width}px">
${themes.map((theme) => `<div class="${theme}">${renderSvg(graph, { ...options, theme })}</div>`).join('\n')}
<span id="cursor"></span><output id="tip" hidden></output>
</figure>
<script id="data" type="application/json">${JSON.stringify(data).replaceAll('<', '\\u003c')}</script>
<script type="module">${HOVER_SCRIPT}</script>
</html>
`;
}
