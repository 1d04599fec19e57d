import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { compileExpression } from '../../../src/core/expression/compile.ts';
import { parseExpression } from '../../../src/core/expression/parse.ts';
import { ExpressionError } from '../../../src/core/expression/tree.ts';

const evaluate = (source, variables = {}, options = {}) => compileExpression(source, options)(variables);
const SEEDED = { seed: 8, numRuns: 500 };

describe('as a library for other tools', () => {
  test('takes positional variables, and gives plain values', () => {
    expect([1, 2, 3].map((item) => evaluate('$_0 & 1', { _0: item }))).toEqual([1, 0, 1]);
    expect(evaluate("[2.0, '<b>', ['k' => '&', 'l' => [1.0]]]")).toEqual([2, '<b>', { k: '&', l: [1] }]);
  });

  test('reads bare words as variables when asked to', () => {
    const data = { age: '20', address: { country: 'NZ' }, a: 1, b: 2 };
    const options = { bareVariables: true };
    expect(evaluate("age >= 18 && address.country == 'NZ' && true", data, options)).toBe(true);
    expect(evaluate('a | b', data, options)).toBe(3);
    expect(() => evaluate('age')).toThrow('A variable is written @age');
  });

  test('calls registered functions with plain values', () => {
    const functions = { kinds: (...args) => args.map((arg) => typeof arg).join() };
    expect(evaluate("kinds('<', 1.0, ['a' => 1])", {}, { functions })).toBe('string,number,object');
  });

  test('gives each node its place, counted from an offset', () => {
    expect(parseExpression(" t('a.' . @b)", { offset: 100 })).toMatchObject({
      kind: 'call',
      start: 101,
      end: 113,
      args: [{ left: { value: 'a.', start: 103, end: 107 }, right: { name: 'b', start: 110, end: 112 } }],
    });
  });
});

describe('reach', () => {
  class Account {
    name = 'Ann';
    close() {}
  }
  const data = {
    text: 'a',
    list: [1],
    object: {},
    call: () => 1,
    account: new Account(),
    map: new Map(),
    day: new Date(),
  };

  test.each(Object.keys(data))('no prototype is in reach through @%s', (name) => {
    for (const key of [
      'constructor',
      '__proto__',
      'prototype',
      'toString',
      'length',
      'call',
      'close',
      'size',
    ]) {
      expect(evaluate(`@${name}['${key}']`, data)).toBeNull();
      expect(() => evaluate(`@${name}->${key}()`, data)).toThrow(ExpressionError);
    }
  });

  test.each(['process', 'globalThis', 'constructor', '__proto__', 'require', 'eval', 'links', 'scope'])(
    '%s is neither a variable nor a function',
    (name) => {
      expect(evaluate(`@${name}`)).toBeNull();
      expect(() => evaluate(`${name}('1')`)).toThrow('there is no function');
    },
  );

  test('assigning to __proto__ makes a plain key', () => {
    expect(evaluate('[@object.__proto__.x = 1, json_encode(@object)]', data)).toEqual([
      1,
      '{"__proto__":{"x":1}}',
    ]);
    expect({}.x).toBeUndefined();
    expect(data.object).toEqual({});
  });

  test('data cannot choose the function that runs', () => {
    expect(() => evaluate('@name(1)', { name: 'raw' })).toThrow('a string cannot be called');
    expect(() => evaluate('array_map(@name, [1])', { name: 'raw' })).toThrow('a string cannot be called');
  });
});

describe('any input', () => {
  test('a quoted string is its text, whatever it holds', () => {
    const character = fc.constantFrom(...'\'"\\`${}@a\n\u2028*/;)😀');
    fc.assert(
      fc.property(fc.string({ unit: character }), (text) => {
        expect(evaluate(`'${text.replace(/['\\]/g, '\\$&')}'`)).toBe(text);
      }),
      SEEDED,
    );
  });

  test('gives a value or an ExpressionError', () => {
    const piece = fc.constantFrom(
      ...`@a @l @l[] 1 2.5 'x' "@a" null ( ) [ ] , => ? : ?? + - ++ * ** / . = += == ! | && -> fn(@x)=> count( isset( (int) raw`.split(
        ' ',
      ),
    );
    fc.assert(
      fc.property(fc.array(piece, { maxLength: 7 }), (pieces) => {
        let thrown = new ExpressionError('none');
        try {
          evaluate(pieces.join(' '), { a: 1, l: [1] });
        } catch (error) {
          thrown = error;
        }
        expect(thrown).toBeInstanceOf(ExpressionError);
      }),
      { ...SEEDED, numRuns: 5000 },
    );
  });

  test.each(['(', '[', '!', '1+', '@a=', 'f(', '@a?1:', '@a[0]['])(
    'refuses %s repeated without end',
    (piece) => {
      expect(() => parseExpression(piece.repeat(100_000))).toThrow('more than 250 deep');
    },
  );

  test.each([
    "str_repeat('ab', 1e9)",
    'range(1, 1e12)',
    "str_pad('', 1e9)",
    'array_fill(0, 1e9, 0)',
    "sprintf('%999999999d', 1)",
  ])('refuses the size of %s', (source) => expect(() => evaluate(source)).toThrow('limit of 1,000,000'));
});
