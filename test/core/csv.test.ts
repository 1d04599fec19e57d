import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CsvReader, parseCsv } from '../../src/core/csv/read.ts';
import { formatCsv, unescapeFormula } from '../../src/core/csv/write.ts';
import { StreamDecoder } from '../../src/core/text-stream.ts';

const cellsOf = ({ columns, rows }) => [columns, ...rows.map((row) => row.cells)];
const parse = (text, options) => cellsOf(parseCsv(text, 'x.csv', options));

function stream(bytes, size, encoding) {
  const rows = [];
  const reader = new CsvReader('x.csv', { header() {}, row: (row) => rows.push(row) });
  const decoder = new StreamDecoder('x.csv', encoding, () => reader.line);
  for (let at = 0; at < bytes.length; at += size) reader.write(decoder.write(bytes.subarray(at, at + size)));
  reader.end(decoder.end());
  return rows;
}

test.each([
  ['commas', 'name,price\ntea,"1,5"\ncafé,\n'],
  ['semicolons and decimal commas', 'name;price\r\ntea;1,5\r\ncafé;'],
  ['tabs and old Mac line ends', 'name\tprice\rtea\t1,5\rcafé\r'],
  ['bars', 'name|price\ntea|1,5\ncafé|\n'],
  ['a sep= line', 'sep=:\nname:price\ntea:1,5\ncafé:\n'],
  ['titles and empty rows', 'Prices, by name\n\nAs of today;\n name ; price ;\ntea;1,5;\n;;\n\ncafé;;\n'],
  ['a comment', '# made by a script, daily\nname,price\ntea,"1,5"\ncafé,\n'],
  ['quotes on everything', '"name"; "price"\n"tea"; "1,5" \n"café";""\n'],
])('reads %s', (_kind, text) => {
  expect(parse(text)).toEqual([
    ['name', 'price'],
    ['tea', '1,5'],
    ['café', ''],
  ]);
});

test('a single column keeps separators that are part of its text', () => {
  expect(parse('name\nsalt; pepper\ntea\n')).toEqual([['name'], ['salt; pepper'], ['tea']]);
});

test('the caller can tell the header from a title that looks like one', () => {
  const isHeader = (cells) => cells.includes('id');
  expect(parse('Made,today\nid,n\n1,2\n', { isHeader })[0]).toEqual(['id', 'n']);
  expect(() => parse('a,b\n1,2\n', { isHeader })).toThrow('x.csv:1: there is no header row');
});

test('rows know their line, and which cells were quoted', () => {
  expect(parseCsv('a,b\n"x\r\ny",\n\n1,""\n', 'x.csv').rows).toEqual([
    { line: 2, cells: ['x\r\ny', ''], quoted: [0] },
    { line: 5, cells: ['1', ''], quoted: [1] },
  ]);
});

test.each([
  ['a,b\n1,2\n3,"4\n5,6\n', 'x.csv:3: a quote is opened and never closed'],
  ['a,"b\n1,2\n', 'x.csv:1: a quote is opened and never closed'],
  ['a,b\n1,"2"x\n', 'x.csv:2: text follows a closing quote'],
  ['a,b\n1,2\n1,2,3\n', 'x.csv:3: the row has 3 cells, but the header has 2'],
  ['\n\n', 'x.csv:1: there is no header row'],
])('names the fault in %j', (text, message) => {
  expect(() => parse(text)).toThrow(message);
});

test('a stream refuses a row that never ends', () => {
  const bytes = Buffer.from(`a,b\n${'1,2\n'.repeat(200)}"${'x'.repeat(5_000_000)}`);
  expect(() => stream(bytes, 65_536)).toThrow('x.csv:202: the row does not end within 4 MB');
});

test('encodings are streamed, and a wrong one is named with its line', () => {
  const text = `a,b\n${'1,2\n'.repeat(200)}é,2\n`;
  const legacy = Buffer.from(text, 'latin1');
  expect(stream(Buffer.from(`\uFEFF${text}`, 'utf16le'), 64).at(-1).cells).toEqual(['é', '2']);
  expect(stream(legacy, 64, 'windows-1252').at(-1).cells).toEqual(['é', '2']);
  expect(() => stream(legacy, 64)).toThrow('x.csv:202: the text is not valid UTF-8');
});

test('no text is written as a formula, and numbers stay numbers', () => {
  expect(formatCsv([['=1+1', '@x', '-y', ' +z', -5, null]])).toBe("'=1+1,'@x,'-y,' +z,-5,\n");
  expect(formatCsv([['a']], { forExcel: true })).toBe('\uFEFFa\r\n');
});

test('what is written reads back the same, wherever the stream is cut', () => {
  const cell = fc.string({ unit: fc.constantFrom(...'a1é€😀 ,;|\t"\'\r\n=-'), maxLength: 6 });
  const rows = fc.array(fc.tuple(fc.constant('key'), cell, cell), { maxLength: 130, size: 'max' });
  const encoding = fc.constantFrom('utf8', 'utf16le');
  const property = fc.property(rows, fc.integer({ min: 1, max: 300 }), encoding, (table, size, saved) => {
    const text = formatCsv([['a', 'b', 'c'], ...table], { forExcel: true });
    const whole = parseCsv(text.slice(1), 'x.csv').rows;
    expect(whole.map((row) => row.cells.map(unescapeFormula))).toEqual(table);
    expect(stream(Buffer.from(text, saved), size)).toEqual(whole);
  });
  fc.assert(property, { seed: 6, numRuns: 60 });
});
