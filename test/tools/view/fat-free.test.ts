import { expect, test } from 'vitest';
import cases from './fixtures/fat-free.json' with { type: 'json' };
import { viewsOf } from './support.ts';

test.each(cases)('as in Fat-Free 3.9.1: $name', async ({ files, data, expect: expected }) => {
  for (const production of [false, true]) {
    expect(await viewsOf(files, { production }).views.render('main.htm', data)).toBe(expected);
  }
});
