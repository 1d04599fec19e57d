import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { compileExpression } from '../../../src/core/expression/compile.ts';
import { ExpressionError } from '../../../src/core/expression/tree.ts';
import recorded from './fixtures/php.json' with { type: 'json' };

// `php` is what PHP 8.2's var_export gave for each expression, in UTC and with these variables; null if it threw.
const variables = {
  s: 'word',
  n: null,
  l: [3, 1, 2],
  m: { b: 2, a: 1 },
  rows: [
    { id: 1, n: 'x' },
    { id: 2, n: 'y' },
  ],
};

beforeAll(() => void vi.stubEnv('TZ', 'UTC'));
afterAll(() => void vi.unstubAllEnvs());

test.each(recorded)('as in PHP: $expression', ({ expression, php }) => {
  const data = structuredClone(variables);
  const run = compileExpression(`var_export(${expression})`, { strict: true });
  if (php === null) expect(() => run(data)).toThrow(ExpressionError);
  else expect(run(data)).toBe(php);
  expect(data).toEqual(variables);
});
