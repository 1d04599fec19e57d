import { type CsvHandler, type CsvHeader, CsvReader, type CsvRow } from '../../../core/csv/read.ts';
import { codeOf, HzError, messageOf } from '../../../core/errors.ts';
import {
  type Context,
  findSource,
  findTimeLabel,
  leaveOut,
  locate,
  simplify,
  type TextReader,
} from './context.ts';
import { plainLineReader, SKIPPED_COLUMN, TIME_COLUMN } from './plain-lines.ts';

/** Which half of a time a column may hold, as "Date" and "Time (UTC)" do. */
function partOf(label: string): string | undefined {
  return /^(date|time)(_utc|_gmt)?$/.exec(simplify(label))?.[1];
}

/** For each column, the index of its source, or a marker. */
function mapColumns(context: Context, columns: string[]): number[] {
  const { names } = context.batch;
  const targets = columns.map((label) => {
    const source = findSource(names, label);
    return source < 0 ? SKIPPED_COLUMN : source;
  });
  // The first column holds the times even if a source is called "time" or the like.
  if (!targets.includes(SKIPPED_COLUMN) && findTimeLabel(columns.slice(0, 1))) targets[0] = SKIPPED_COLUMN;
  const others = columns.filter((_, column) => targets[column] === SKIPPED_COLUMN);
  const timeLabel = findTimeLabel(others) ?? others[0];
  if (timeLabel === undefined) throw new HzError('bad_csv', 'The header has no column for the time.');
  const halves = ['date', 'time'].map((part) => others.find((label) => partOf(label) === part));
  const timeLabels = halves.includes(undefined) ? [timeLabel] : halves;

  columns.forEach((label, column) => {
    const target = targets[column] ?? SKIPPED_COLUMN;
    if (target >= 0 && targets.indexOf(target) < column) {
      throw new HzError('bad_csv', `Two columns name the source "${names[target]}".`);
    }
    if (target >= 0) return;
    if (timeLabels.includes(label) && columns.indexOf(label) === column) {
      targets[column] = TIME_COLUMN;
      context.times.noteLabel(label);
    }
    // Data frames write their row numbers in a first column that has no name.
    else if (label !== '' || column > 0) leaveOut(context, label);
  });
  return targets;
}

export function csvReader(context: Context): TextReader {
  const { batch, numbers, times } = context;
  let columns: string[] = [];
  let targets: number[] = [];

  function header(found: CsvHeader): void {
    columns = found.columns;
    try {
      targets = mapColumns(context, columns);
    } catch (error) {
      throw locate(error, context.name, found.line);
    }
    numbers.expectsComma = found.separator === ';';
    handler.shortcut = plainLineReader(context, targets, found.separator);
  }

  function row({ cells, line }: CsvRow): void {
    const values = batch.startRow();
    let time: number;
    try {
      let timeText = '';
      cells.forEach((cell, column) => {
        const target = targets[column] ?? SKIPPED_COLUMN;
        if (target === TIME_COLUMN) timeText = timeText ? `${timeText} ${cell.trim()}` : cell.trim();
        else if (target >= 0) batch.cells[values + target] = numbers.read(cell, columns[column] ?? '');
      });
      time = times.read(timeText);
    } catch (error) {
      // Comments, and the header again where files were joined, are no rows.
      const isHeaderAgain = cells.every((cell, column) => cell.trim() === columns[column]);
      if (!isHeaderAgain && !cells[0]?.startsWith('# ')) context.badRow(error, line);
      return;
    }
    context.finishRow(time, line);
  }

  const handler: CsvHandler = { header, row, misfit: (error) => context.badRow(error) };
  const isHeader = (cells: string[]) =>
    cells.filter((cell) => cell.trim()).length + Number(cells[0] === '') > 1 &&
    cells.some((cell) => findSource(batch.names, cell) >= 0) &&
    !cells[0]?.startsWith('# ');
  const reader = new CsvReader(context.name, handler, { isHeader });

  function explained(read: () => void): void {
    try {
      read();
    } catch (cause) {
      if (codeOf(cause) !== 'bad_csv' || columns.length > 0) throw cause;
      const hint = `It must name a time column and at least one source, as in: time,${batch.names.join(',')}`;
      throw new HzError('bad_csv', messageOf(cause), { hint, cause });
    }
  }

  return {
    get line() {
      return reader.line;
    },
    write: (text) => explained(() => reader.write(text)),
    end: (text) => explained(() => reader.end(text)),
  };
}
