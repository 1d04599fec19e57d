import { stripVTControlCharacters } from 'node:util';

/** Lines up rows of cells, which may be coloured, in columns two spaces apart. */
export function formatTable(rows: readonly (readonly string[])[]): string {
  const widths: number[] = [];
  for (const row of rows) {
    row.forEach((cell, column) => {
      widths[column] = Math.max(widths[column] ?? 0, visibleWidth(cell));
    });
  }
  const pad = (cell: string, column: number) => cell + ' '.repeat((widths[column] ?? 0) - visibleWidth(cell));
  return rows.map((row) => row.map(pad).join('  ').trimEnd()).join('\n');
}

function visibleWidth(cell: string): number {
  return /^[ -~]*$/.test(cell) ? cell.length : [...stripVTControlCharacters(cell)].length;
}
