import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import { expect, test } from 'vitest';
import { loadConfig } from '../../../src/core/config/config.ts';
import { formJsonSchema } from '../../../src/web/forms/definition/json-schema.ts';
import { checkForms } from '../../../src/web/forms/index.ts';
import { documentedFiles } from '../../support/docs.ts';
import { project, ROOT } from '../../support/project.ts';
import { formApp, pagesOf } from './support.ts';

/** Has every key of the first form in Hazaar's manual. */
const HAZAAR = `{
  "name": "Survey", "description": "Two questions.", "author": "forms@example.com", "version": 1.0,
  "fields": {
    "someText": { "type": "text", "label": "Text", "hint": "Any text" },
    "someNumber": { "type": "number", "label": "Number", "hint": "Any number" }
  },
  "pages": [{ "label": "One", "sections": [{ "label": "Both", "fields": ["someText", "someNumber"] }] }]
}`;

async function check(files) {
  const named = Object.entries(files).map(([name, content]) => [`app/forms/${name}.json`, content]);
  return checkForms(await loadConfig({ cwd: project(Object.fromEntries(named)).root }));
}
const one = (field) => ({ fields: { a: field } });
const nested = (depth) => (depth === 0 ? {} : { type: 'group', fields: { a: nested(depth - 1) } });

test.each([
  ['{\n"fields": {"a": {}} x}', 2, 'malformed JSON'],
  ['[]', 1, 'must be an object'],
  [{ format: 2, pieces: [] }, 2, 'needs a newer hz'],
  [{ fields: {} }, 2, 'at least one field'],
  [one({ type: 'numbr' }), 4, 'Did you mean "number"?'],
  [one({ label: 'A', requierd: true }), 5, 'unknown key fields.a.requierd. Did you mean "required"?'],
  [one({ type: 'boolean', pattern: 'a' }), 5, 'unknown key fields.a.pattern'],
  [one({ width: 13 }), 4, 'from 1 to 12'],
  [one({ pattern: 'a)|(b' }), 4, 'Invalid regular expression'],
  [one({ type: 'date', min: 'today' }), 3, 'min is no date'],
  [one({ type: 'number', min: 2, max: 1 }), 3, 'min is greater than max'],
  [one({ type: 'select' }), 3, 'options is missing'],
  [one({ type: 'select', options: [1, '1'] }), 5, 'appears twice'],
  [one({ type: 'select', options: ['x'], default: 'y' }), 3, 'the default of a breaks its rules'],
  [one({ type: 'file', accept: ['.pdf'] }), 5, 'must be a MIME type'],
  [one({ type: 'group' }), 3, 'a group needs fields'],
  [one({ show: '1 +' }), 4, 'show: '],
  [one({ show: 'b = 1' }), 4, 'cannot assign'],
  [one({ show: 'cuont([])' }), 4, 'Did you mean "count"?'],
  [one({ show: 'aa' }), 4, 'there is no field "aa"'],
  [{ fields: { a: { show: 'b' }, b: { show: 'a' } } }, 3, 'a → b → a'],
  [{ ...one({}), pages: [{ show: 'a', sections: [{ fields: ['a'] }] }] }, 3, 'a → a'],
  [{ ...one({}), pages: pagesOf(['a', 'b']) }, 12, 'there is no field "b"'],
  [{ fields: { a: {}, b: {} }, pages: pagesOf(['a']) }, 4, 'b is on no page'],
  ['{"fields": {"__proto__": {}}}', 1, 'cannot be the name'],
  [{ include: 'main' }, 2, 'includes itself'],
  [{ include: '../../package' }, 2, 'there is no "../../package"'],
  [one(nested(10)), 33, 'nested more than 10 deep'],
  [' '.repeat(2 ** 20 + 1), 1, 'larger than the limit'],
])('a fault is reported once, with its line: %#', async (main, line, message) => {
  const file = expect.stringMatching(/main\.json$/);
  expect((await check({ main })).problems).toEqual([
    { file, line, message: expect.stringContaining(message) },
  ]);
});

test('a fault in an include is placed there, and the include is not taken for a form', async () => {
  const user = { fields: { include: 'parts/name' } };
  expect(await check({ a: user, b: user, 'parts/name': { first: {}, last: { hint: 1 } } })).toEqual({
    forms: 2,
    problems: [
      { file: expect.stringMatching(/name\.json$/), line: 4, message: 'last.hint must be a string.' },
    ],
  });
});

test('includes that multiply are cut off', async () => {
  const level = (number) => [`_${number}`, Array(30).fill({ include: `_${number + 1}` })];
  const files = {
    ...Object.fromEntries([0, 1, 2, 3, 4, 5].map(level)),
    _6: [],
    main: { ...one({}), pages: { include: '_0' } },
  };
  expect((await check(files)).problems[0].message).toContain('more than 1000 includes');
});

test('a file reads the same however it was saved', async () => {
  const utf16 = Buffer.from(`\uFEFF// note\r\n${HAZAAR.replace('}]\n}', '}],\n}')}`, 'utf16le');
  expect(await check({ plain: HAZAAR, utf16 })).toEqual({ forms: 2, problems: [] });
});

test('includes bring fields, pages and options, and own keys win', async () => {
  const files = {
    'app/forms/_base.json': { fields: { a: { required: true, default: 'base' } } },
    'app/forms/_pages.json': pagesOf(['a'], ['b']),
    'app/forms/_sizes.json': ['S', 'M'],
  };
  const fields = { a: { default: 'own' }, b: { type: 'select', options: [{ include: '_sizes' }, 'L'] } };
  const { press, saved } = await formApp(
    { include: '_base', fields, pages: [{ include: '_pages' }] },
    { files },
  );
  expect((await press('next')).title).toBe('P2');
  expect((await press('save', { a: '' })).errors).toEqual({ a: 'Fill in this field.' });
  await press('save', { a: 'x', b: 'M' });
  expect(saved).toEqual([{ a: 'x', b: 'M' }]);
});

test("the manual's definition works", async () => {
  const files = documentedFiles('docs/form-definitions.md');
  const { press, saved, app } = await formApp(files['app/forms/order.json'], { files });
  expect(checkForms(app.config)).toEqual({ forms: 2, problems: [] });
  await press('enter', { email: 'a@example.com', delivery: 'post', tip: '1,50' });
  await press('enter', { 'address[street]': 'High St' });
  expect(saved).toEqual([
    {
      email: 'a@example.com',
      delivery: 'post',
      address: { street: 'High St', city: null },
      codes: [],
      tip: '1.50',
    },
  ]);
});

test('the JSON Schema is current, and tells good from bad', () => {
  const shipped = JSON.parse(readFileSync(join(ROOT, 'form.schema.json'), 'utf8'));
  expect(shipped, 'run `node scripts/form-schema.js`').toEqual(formJsonSchema());
  const isValid = new Ajv({ strict: false }).compile(shipped);
  const good = [
    HAZAAR,
    documentedFiles('docs/forms.md')['app/forms/booking.json'],
    documentedFiles('docs/form-definitions.md')['app/forms/order.json'],
  ].map((text) => JSON.parse(text));
  const bad = [
    {},
    one({ type: 'x' }),
    one({ min: 1 }),
    one({ type: 'select' }),
    one({ type: 'array', items: { x: 1 } }),
  ];
  expect([...good, ...bad].filter((form) => isValid(form))).toEqual(good);
});
