import type { Column } from './plot.ts';

export const DOTS = { across: 2, down: 4 } as const;

/** The bit of each dot in a braille character, row by row. */
const BRAILLE_BITS = [0x01, 0x08, 0x02, 0x10, 0x04, 0x20, 0x40, 0x80];
const BRAILLE_BLANK = 0x2800;
const [TOP, UPPER, LOWER, BOTTOM] = [0x09, 0x12, 0x24, 0xc0];

function asciiGlyph(bits: number): string {
  const has = (row: number) => (bits & row) !== 0;
  const rows = [TOP, UPPER, LOWER, BOTTOM].filter(has).length;
  if (has(TOP) && has(BOTTOM)) return '|';
  if (rows > 2) return ':';
  if (has(TOP)) return "'";
  if (has(BOTTOM)) return rows === 1 ? '_' : '.';
  return '-';
}

/** A grid of characters to draw on dot by dot. A character has the colour of the last line through it. */
export class Canvas {
  readonly #columns: number;
  readonly #bits: Uint8Array;
  readonly #owners: Uint16Array;

  constructor(columns: number, rows: number) {
    this.#columns = columns;
    this.#bits = new Uint8Array(columns * rows);
    this.#owners = new Uint16Array(columns * rows);
  }

  /** `yOf` gives the row of dots for a value. */
  draw(stretch: Column[], yOf: (value: number) => number, owner: number): void {
    let previous: Column | undefined;
    for (const column of stretch) {
      if (previous) this.#connect(previous.x, yOf(previous.last), column.x, yOf(column.first), owner);
      this.#connect(column.x, yOf(column.min), column.x, yOf(column.max), owner);
      previous = column;
    }
    if (stretch.length > 1 || !previous) return;
    // A lone dot is easy to miss, so it gets the rest of its quarter of the character.
    const [left, top] = [previous.x & ~1, yOf(previous.last) & ~1];
    for (const y of [top, top + 1]) this.#connect(left, y, left + 1, y, owner);
  }

  /** The character at a place, and whose it is, unless it is blank. */
  at(column: number, row: number, ascii: boolean): { glyph: string; owner: number } | undefined {
    const cell = row * this.#columns + column;
    const bits = this.#bits[cell];
    if (!bits) return undefined;
    return {
      glyph: ascii ? asciiGlyph(bits) : String.fromCharCode(BRAILLE_BLANK + bits),
      owner: this.#owners[cell] ?? 0,
    };
  }

  #connect(fromX: number, fromY: number, toX: number, toY: number, owner: number): void {
    const steps = Math.max(1, toX - fromX, Math.abs(toY - fromY));
    for (let step = 0; step <= steps; step++) {
      const x = Math.round(fromX + ((toX - fromX) * step) / steps);
      const y = Math.round(fromY + ((toY - fromY) * step) / steps);
      const cell = Math.floor(y / DOTS.down) * this.#columns + Math.floor(x / DOTS.across);
      const bit = BRAILLE_BITS[(y % DOTS.down) * DOTS.across + (x % DOTS.across)] ?? 0;
      this.#bits[cell] = (this.#bits[cell] ?? 0) | bit;
      this.#owners[cell] = owner;
    }
  }
}
