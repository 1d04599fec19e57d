export interface Theme {
  background: string;
  border: string;
  grid: string;
  axis: string;
  text: string;
  faint: string;
  series: string[];
}

export type ThemeName = 'light' | 'dark';

// Blue and orange come first, because they differ under every common form of colour blindness.
export const THEMES: Record<ThemeName, Theme> = {
  light: {
    background: '#ffffff',
    border: '#e2e6ec',
    grid: '#edf0f4',
    axis: '#c3cad5',
    text: '#18202e',
    faint: '#667085',
    series: ['#2970e8', '#ec7211', '#0e9f76', '#d6387f', '#8250df', '#0b9bb8', '#b08800', '#64748b'],
  },
  dark: {
    background: '#11151c',
    border: '#272e3a',
    grid: '#1e2530',
    axis: '#3d4757',
    text: '#e8ecf2',
    faint: '#8e99ab',
    series: ['#5ca2ff', '#ffa14a', '#3ad6a0', '#f977b3', '#b18cff', '#3fd0ea', '#e8ca4a', '#a3b0c2'],
  },
};

export const FONT_FAMILY =
  "Inter, system-ui, -apple-system, 'Segoe UI', Roboto, 'Helvetica Neue', Arial, sans-serif";

export function seriesColor(theme: Theme, index: number): string {
  return theme.series[index % theme.series.length] ?? theme.text;
}
