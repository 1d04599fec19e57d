import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { compareScalars, readScalar } from '../../../src/web/forms/definition/scalars.ts';
import { formApp, pagesOf } from './support.ts';

const ACCEPTED = [
  [{}, ' <b>é😀 ', ' <b>é😀 '],
  [{}, '', null],
  [{ keepEmpty: true }, '', ''],
  [{ maxLength: 2 }, '😀😀', '😀😀'],
  [{ format: 'email' }, 'zoë@example.com', 'zoë@example.com'],
  [{ type: 'multi-line' }, '\na\r\nb', '\na\nb'],
  [{ type: 'number', min: 0, required: true }, '0', 0],
  [{ type: 'number' }, ' -1,5 ', -1.5],
  [{ type: 'number' }, '1e21', 1e21],
  [{ type: 'integer' }, '12.0', 12],
  [{ type: 'decimal', scale: 2 }, '12345678901234567890.10', '12345678901234567890.10'],
  [{ type: 'boolean' }, ['', 'true'], true],
  [{ type: 'boolean', default: true }, '', false],
  [{ type: 'date' }, '2024-02-29', '2024-02-29'],
  [{ type: 'time', max: '10:00' }, '10:00:00', '10:00:00'],
  [{ type: 'datetime' }, '2030-01-02T03:04', '2030-01-02 03:04:00'],
  [{ type: 'select', options: [0, 1], required: true }, '0', 0],
  [{ type: 'select', options: [true, false], required: true }, 'false', false],
  [{ type: 'select', options: { constructor: 'Builder' } }, 'constructor', 'constructor'],
  [{ type: 'multiselect', options: ['a', 2] }, ['', '2', 'a', 'a'], [2, 'a']],
  [{ type: 'multiselect', options: ['a'], default: ['a'] }, '', []],
  [{ type: 'hidden', default: 5 }, '6', 5],
];

const REFUSED = [
  [{ required: true }, '  ', 'Fill in this field.'],
  [{ minLength: 3 }, 'ab', 'Use 3 or more characters.'],
  [{ maxLength: 1, message: 'At most :max!' }, 'ab', 'At most 1!'],
  [{ pattern: 'a|b' }, 'ab', 'This is not in the expected format.'],
  [{}, 'a\0', 'This text has a character that cannot be saved.'],
  [{ format: 'email' }, 'a@b', 'Enter an email address, such as name@example.com.'],
  [{ format: 'url' }, 'javascript:1', 'Enter an address that starts with https:// or http://.'],
  ...['1,500', '0x10', 'Infinity', '.'].map((text) => [
    { type: 'number' },
    text,
    'Enter a number, such as 1234.5.',
  ]),
  ...['9007199254740993', '1e999', '1e-999'].map((text) => [
    { type: 'number' },
    text,
    'This number has too many digits.',
  ]),
  [{ type: 'number', min: 0.5 }, '0.49', 'Enter 0.5 or more.'],
  [{ type: 'integer' }, '1.5', 'Enter a whole number, such as 1234.'],
  [{ type: 'decimal', max: 1 }, '1.00000000000000000001', 'Enter 1 or less.'],
  [{ type: 'decimal', scale: 2 }, '1.005', 'Use 2 or fewer decimal places.'],
  [{ type: 'boolean', required: true }, '', 'Tick this box to go on.'],
  [{ type: 'date' }, '2023-02-29', 'Enter a date, such as 2030-12-31.'],
  [{ type: 'date', min: '2030-01-01' }, '2029-12-31', 'Enter 2030-01-01 or later.'],
  [{ type: 'time' }, '24:00', 'Enter a time, such as 14:30.'],
  [{ type: 'select', options: ['a'] }, 'b', 'Choose one of the options.'],
  [{ type: 'multiselect', options: ['a', 'b'], maxItems: 1 }, ['a', 'b'], 'Choose 1 or fewer.'],
  [{ type: 'array', required: true }, [], 'Add 1 or more.'],
  [{ type: 'file', required: true }, '../secret', 'Choose a file.'],
];

const column = (cases, index) => Object.fromEntries(cases.map((row, number) => [`f${number}`, row[index]]));

test('each type gives its value, and unknown fields are dropped', async () => {
  const { press, saved } = await formApp({ fields: column(ACCEPTED, 0) });
  const { errors } = await press('save', {
    ...column(ACCEPTED, 1),
    admin: '1',
    '__proto__[x]': '1',
    'f0[x]': '1',
  });
  expect([errors, saved]).toEqual([{}, [column(ACCEPTED, 2)]]);
});

test('each broken rule has its message, and nothing is saved', async () => {
  const { press, saved } = await formApp({ fields: column(REFUSED, 0) });
  const { status, errors } = await press('save', column(REFUSED, 1));
  expect([status, errors, saved]).toEqual([422, column(REFUSED, 2), []]);
});

test('any double is read back as itself, and keeps its order', () => {
  const double = fc.double({ noNaN: true, noDefaultInfinity: true });
  fc.assert(
    fc.property(double, double, (a, b) => {
      const [x, y] = [a, b].map((value) => readScalar('number', String(value)));
      expect([Number(x), compareScalars('number', x, y)]).toEqual([a + 0, Number(a > b) - Number(a < b)]);
    }),
    { seed: 1, numRuns: 300 },
  );
});

describe('loading', () => {
  test('takes a row as a database gives it, and saves it unchanged', async () => {
    const cases = [
      [{ type: 'boolean' }, 1, true],
      [{ type: 'select', options: [true, false] }, 0, false],
      [{ type: 'date' }, new Date(2030, 0, 2), '2030-01-02'],
      [{ type: 'date' }, new Date('2030-01-02'), '2030-01-02'],
      [{ type: 'datetime' }, new Date(2030, 0, 2, 3, 4, 5, 6), '2030-01-02 03:04:05.006'],
      [{ type: 'decimal' }, 2n ** 70n, String(2n ** 70n)],
      [
        { type: 'array', fields: { id: { type: 'hidden' }, a: {} } },
        '[{"id":3,"a":"x"}]',
        [{ id: 3, a: 'x' }],
      ],
      [{ type: 'group', fields: { constructor: {} } }, null, { constructor: null }],
      [{ default: 'a' }, null, null],
      [{ default: 'a' }, undefined, 'a'],
      [{ type: 'file' }, 'old/a.pdf', { name: 'a.pdf', type: '', size: 0, path: 'old/a.pdf' }],
    ];
    const { press, saved } = await formApp({ fields: column(cases, 0) }, { load: () => column(cases, 1) });
    await press('save');
    expect(saved).toEqual([column(cases, 2)]);
  });

  test('shows what an input of its type would drop', async () => {
    const { first } = await formApp(
      { fields: { a: {}, b: { type: 'date' }, c: { type: 'select', options: ['x'] }, d: { type: 'time' } } },
      { load: () => ({ a: 'two\nlines', b: 'soon', c: '<gone>', d: '10:00:00.123456' }) },
    );
    expect(first.body).toContain('>\ntwo\nlines</textarea>');
    expect(first.body).toMatch(/<input type="text"[^>]*value="soon">/);
    expect(first.body).toMatch(/<input type="text"[^>]*value="10:00:00.123456">/);
    expect(first.body).toContain('<option value="&lt;gone&gt;" selected>');
  });

  test('refuses a value of the wrong shape', async () => {
    const { first, errors } = await formApp(
      { fields: { tags: { type: 'array' } } },
      { load: () => ({ tags: [{}] }) },
    );
    expect([first.status, errors[0].message]).toEqual([
      500,
      'The value for tags[0] must be text, a number or a date.',
    ]);
  });

  test('takes options from the controller', async () => {
    const { press, saved } = await formApp(
      { fields: { owner: { type: 'select', options: 'people' } } },
      { options: async (list, { id }) => [{ value: id, label: list }] },
    );
    expect((await press('save', { owner: '8' })).status).toBe(422);
    await press('save', { owner: '7' });
    expect(saved).toEqual([{ owner: 7 }]);
  });
});

describe('conditions', () => {
  const fields = {
    late: { required: true, show: "pet == 'cat'" },
    has: { type: 'boolean' },
    pet: { required: true, show: '@has' },
    mine: { show: 'params.id == 8' },
  };

  test('what is hidden is not required, not saved, and null to other conditions', async () => {
    const { press, saved } = await formApp({ fields });
    await press('save', { has: '', pet: 'cat', late: 'x', mine: 'x' });
    expect(saved).toEqual([{ has: false }]);
  });

  test('fields that turn up are shown before the form goes on', async () => {
    const { press, saved } = await formApp({ fields });
    expect((await press('save', { has: 'true' })).notice).toBe(
      'Your answers have added fields to this page.',
    );
    expect((await press('save')).errors).toEqual({ pet: 'Fill in this field.' });
    await press('save', { pet: 'dog' });
    expect(saved).toEqual([{ has: true, pet: 'dog' }]);
  });

  test('each item has its own, which also sees the form', async () => {
    const item = { age: { type: 'integer' }, school: { show: 'age < limit && count(kids) > 1' } };
    const kids = [5, 30].map((age) => ({ age, school: 'x' }));
    const { press, saved } = await formApp(
      {
        fields: {
          limit: { type: 'integer' },
          kids: { type: 'array', fields: item },
          odd: { show: '1 / (limit - 18)' },
        },
      },
      { load: () => ({ limit: 18, kids, odd: 'kept' }) },
    );
    await press('save');
    expect(saved).toEqual([{ limit: 18, kids: [{ age: 5, school: 'x' }, { age: 30 }], odd: 'kept' }]);
  });

  test('a hidden page is passed over, and a group may be split among pages', async () => {
    const pages = pagesOf(['home.country'], ['home.state'], ['note']);
    pages[1].show = "home.country == 'US'";
    const home = {
      type: 'group',
      fields: { id: { type: 'hidden', default: 1 }, country: {}, state: { required: true } },
    };
    const { press, saved } = await formApp({
      fields: { home, note: {}, unplaced: { required: true } },
      pages,
    });
    expect((await press('next', { 'home[country]': 'US' })).title).toBe('P2');
    await press('back');
    expect((await press('next', { 'home[country]': 'NZ' })).title).toBe('P3');
    await press('save');
    expect(saved).toEqual([{ home: { id: 1, country: 'NZ' }, note: null }]);
  });
});
