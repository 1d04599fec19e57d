import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseJson } from '../../src/core/json.ts';
import { decodeText, readText } from '../../src/core/text.ts';
import { parseDuration } from '../../src/core/time/duration.ts';
import { project } from '../support/project.ts';

const SEEDED = { seed: 11, numRuns: 300 };

test('text reads the same in every Unicode encoding', () => {
  const readsBack = (rest) => {
    const text = `a${rest}`;
    const wide = (content) => Buffer.from(content, 'utf16le');
    const encodings = [
      Buffer.from(text),
      Buffer.from(`\uFEFF${text}`),
      wide(`\uFEFF${text}`),
      wide(`\uFEFF${text}`).swap16(),
      wide(text),
    ];
    for (const bytes of encodings) expect(decodeText(bytes, 'file')).toBe(text);
  };
  fc.assert(fc.property(fc.string({ unit: 'grapheme' }), readsBack), SEEDED);
});

test('a code page is not guessed, but can be named', () => {
  const bytes = Uint8Array.of(0x61, 0x0a, 0x80, 0xe9);
  expect(() => decodeText(bytes, 'file')).toThrow('file:2: the text is not valid UTF-8');
  expect(decodeText(bytes, 'file', 'windows-1252')).toBe('a\n€é');
});

test('a file past the limit is refused', () => {
  const { root } = project({ big: 'x'.repeat(2 ** 20 + 1) });
  expect(() => readText(`${root}/big`, { maxBytes: 2 ** 20 })).toThrow('larger than the limit of 1 MB');
});

test('JSON with a comment gives what JSON.parse gives without it', () => {
  const agrees = (text) => {
    expect(parseJson(text, 'file')).toEqual(JSON.parse(text));
    expect(parseJson(`// why\n${text}`, 'file')).toEqual(JSON.parse(text));
  };
  fc.assert(fc.property(fc.json(), agrees), SEEDED);
});

test('JSON that is too deep is refused, and __proto__ is a plain key', () => {
  expect(() => parseJson(`${'['.repeat(100_000)}${']'.repeat(100_000)}`, 'file')).toThrow(
    'file:1:101: malformed JSON: nested deeper',
  );
  expect(Object.keys(parseJson('{"__proto__": {"admin": true},}', 'file'))).toEqual(['__proto__']);
});

test('durations are seconds, or have units', () => {
  expect([1.5, '90', '500ms', '1h 30m', '2 days'].map(parseDuration)).toEqual([
    1500, 90_000, 500, 5_400_000, 172_800_000,
  ]);
  for (const wrong of ['', '5 parsecs', '5m!', -1])
    expect(() => parseDuration(wrong)).toThrow('is not a duration');
});
