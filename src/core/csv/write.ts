export type CsvCell = string | number | null | undefined;

// Apostrophes count too, so that text which already starts with one comes back as it was.
const FORMULA = /^'*(?:\s*[=+\-@]|[\t\r])/;

/** Undoes what writing does to text that a spreadsheet would run as a formula. */
export function unescapeFormula(cell: string): string {
  return cell.startsWith("'") && FORMULA.test(cell) ? cell.slice(1) : cell;
}

function formatCell(cell: CsvCell): string {
  if (typeof cell !== 'string') return String(cell ?? '');
  const text = FORMULA.test(cell) ? `'${cell}` : cell;
  // Every likely separator is quoted, so that no reader has to guess which one is meant.
  return /["\r\n,;\t|]|^\s|\s$|^sep=/i.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** One line with its ending. Text that would be a formula gets an apostrophe before it; numbers stay numbers. */
export function formatCsvRow(cells: readonly CsvCell[], newline = '\n'): string {
  return cells.map(formatCell).join(',') + newline;
}

/** `forExcel` adds CRLF, and the byte-order mark without which Excel reads UTF-8 as a legacy code page. */
export function formatCsv(
  rows: readonly (readonly CsvCell[])[],
  options: { forExcel?: boolean } = {},
): string {
  const lines = rows.map((cells) => formatCsvRow(cells, options.forExcel ? '\r\n' : '\n'));
  return (options.forExcel ? '\uFEFF' : '') + lines.join('');
}
