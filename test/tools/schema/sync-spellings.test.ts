import { expect, test } from 'vitest';
import { respell } from '../../../src/tools/schema/sync/sheet-spellings.ts';

function respelt(family, cells) {
  const rows = cells.map((cell, index) => ({ line: index + 2, cells: [cell] }));
  respell(rows, [{ name: 'v', type: { family } }], 'a.csv');
  return rows.map(({ cells: [cell] }) => cell);
}

test.each([
  ['number', ['1,234', '0,5', '1.234', '-7', ''], ['1.234', '0.5', '1234', '-7', '']],
  ['number', ['1,234', '2.5'], ['1234', '2.5']],
  ['number', ['1\u202F234,5', '12345678901234567890,12'], ['1234.5', '12345678901234567890.12']],
  ['float', ["1'234.5", '1e3', '::t(id):a=1,b=2'], ['1234.5', '1e3', '::t(id):a=1,b=2']],
  ['number', ['1.234', '1.5'], ['1.234', '1.5']],
  ['other', ['1,5', '31.12.2024'], ['1,5', '31.12.2024']],
  ['time', ['12/31/2024 12:05 AM', '1/2/2024 1:05:09 pm'], ['2024-12-31 00:05', '2024-01-02 13:05:09']],
  ['time', ['3-Feb-2024', 'September 1, 2024', '2024/1/2'], ['2024-02-03', '2024-09-01', '2024-01-02']],
  ['time', ['13/01/2024', '01/13/2024'], ['13/01/2024', '01/13/2024']],
  ['time', ['3 Feb 2024', '01/02/2024', '31/12/24'], ['2024-02-03', '01/02/2024', '31/12/24']],
  ['time', ['30 Feb 2024', '2024-12-31T08:00Z'], ['30 Feb 2024', '2024-12-31T08:00Z']],
])('cells of a %s column, %j, are %j', (family, cells, expected) => {
  expect(respelt(family, cells)).toEqual(expected);
});

test('both decimal marks in one file are refused', () => {
  expect(() => respelt('number', ['1.5', '2,5'])).toThrow('"2,5" has a comma');
});
