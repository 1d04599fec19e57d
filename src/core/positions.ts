/** Turns many offsets of one text into lines and columns, both counted from 1. */
export function positionFinder(text: string): (offset: number) => { line: number; column: number } {
  const starts = [0];
  const lineEnd = text.includes('\n') ? '\n' : '\r';
  for (let at = text.indexOf(lineEnd); at >= 0; at = text.indexOf(lineEnd, at + 1)) starts.push(at + 1);
  return (offset) => {
    const index = lastIndexUpTo(starts.length, (line) => (starts[line] ?? 0) <= offset);
    return { line: index + 1, column: offset - (starts[index] ?? 0) + 1 };
  };
}

/** The last index below `length` for which `holds` does, or else 0. It must hold for all before that one. */
export function lastIndexUpTo(length: number, holds: (index: number) => boolean): number {
  let low = 0;
  let high = length - 1;
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (holds(middle)) low = middle;
    else high = middle - 1;
  }
  return low;
}
