import { escapeHtml } from '../../../core/html.ts';

type Attributes = Record<string, string | number | undefined>;

export function escapeMarkup(text: string): string {
  // XML has no way to write control characters or half a surrogate pair.
  return escapeHtml(text.replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, '\ufffd'));
}

/** A coordinate, to a tenth of a pixel. */
export function rounded(value: number): number {
  return Math.round(value * 10) / 10;
}

/** `children` is markup already. */
export function element(name: string, attributes: Attributes, children?: string): string {
  const written = Object.entries(attributes).map(([key, value]) => {
    if (value === undefined) return '';
    return ` ${key}="${typeof value === 'number' ? rounded(value) : escapeMarkup(value)}"`;
  });
  return `<${name}${written.join('')}${children === undefined ? '/>' : `>${children}</${name}>`}`;
}

/** The viewer chooses the font, so this can only be an estimate, on the wide side. */
export function textWidth(text: string, size: number): number {
  return [...text].reduce((sum, letter) => sum + (letter > '\u2e7f' ? 1 : 0.6), 0) * size;
}

export function shortened(text: string, size: number, width: number): string {
  if (textWidth(text, size) <= width) return text;
  const letters = [...text].slice(0, width / size / 0.6);
  while (letters.length > 0 && textWidth(`${letters.join('')}…`, size) > width) letters.pop();
  return `${letters.join('')}…`;
}
