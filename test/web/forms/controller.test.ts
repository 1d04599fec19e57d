import { existsSync, readdirSync, readFileSync, rmSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { FormError } from 'hz/forms';
import { view } from 'hz/server';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { MESSAGES } from '../../../src/web/forms/messages.ts';
import { codeBlocks, documentedFiles } from '../../support/docs.ts';
import { formApp, PNG, pagesOf, visitor } from './support.ts';

const SIMPLE = { fields: { name: { required: true } } };
const SCRIPT = { headers: { 'hz-form': 'script' } };

function travel(milliseconds) {
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + milliseconds });
  onTestFinished(() => vi.useRealTimers());
}

describe('pages', () => {
  const definition = {
    fields: { a: { required: true }, b: { required: true }, c: {} },
    pages: pagesOf(['a', 'c', 'c'], ['b']),
  };

  test('forward checks the page, back does not, and saving checks them all', async () => {
    const { press, saved, open } = await formApp(definition);
    expect(await press('next')).toMatchObject({ status: 422, title: 'P1' });
    expect(await press('save', { a: '"<1>' })).toMatchObject({
      title: 'P2',
      errors: { b: 'Fill in this field.' },
    });
    expect((await press('back')).body).toContain('value="&quot;&lt;1&gt;"');
    expect((await press('enter')).title).toBe('P2');
    const { status, headers } = await press('enter', { b: '2' });
    expect([status, headers.get('location'), saved]).toEqual([
      303,
      '/edit',
      [{ a: '"<1>', b: '2', c: null }],
    ]);
    expect([(await open()).notice, (await open()).notice]).toEqual(['Saved.', undefined]);
  });

  test.each([
    ['new', 'old', 'new'],
    ['old', 'new', 'new'],
    ['old', '', null],
  ])('of a field that is shown twice, %j and %j give %j', async (first, second, c) => {
    const { press, saved } = await formApp(definition, { load: () => ({ a: '1', b: '2', c: 'old' }) });
    await press('save', { c: first, 'c~2': second });
    expect(saved[0].c).toBe(c);
  });

  test('lists grow and shrink, within lists too, up to their limit', async () => {
    const rows = { type: 'array', maxItems: 2, fields: { n: { default: 'new' }, tags: { type: 'array' } } };
    const { press, saved } = await formApp({ fields: { rows } });
    for (const action of ['add:rows', 'add:rows', 'add:rows', 'add:rows[1][tags]', 'add:rows[1][tags]'])
      await press(action);
    await press('remove:rows[0]', { 'rows[0][n]': 'gone', 'rows[1][tags][1]': 'x', 'rows[9][n]': 'forged' });
    expect((await press('remove:rows')).status).toBe(400);
    await press('save');
    expect(saved).toEqual([{ rows: [{ n: 'new', tags: ['x'] }] }]);
  });

  test('a field that is added while the form is open keeps its stored value', async () => {
    const { press, write, saved } = await formApp(SIMPLE, {
      load: () => ({ city: 'Oslo' }),
      app: { env: 'development' },
    });
    write('app/forms/main.json', { fields: { ...SIMPLE.fields, city: {} } });
    expect((await press('save', { name: 'Ann' })).notice).toBe(MESSAGES.stale);
    await press('save');
    expect(saved).toEqual([{ name: 'Ann', city: 'Oslo' }]);
  });
});

test('a field that is added to a repeating group keeps the stored value of each row', async () => {
  const rowsOf = (fields) => ({ fields: { rows: { type: 'array', fields } } });
  const load = () => ({ rows: [1, 2].map((n) => ({ a: `a${n}`, b: `b${n}` })) });
  const { press, write, saved } = await formApp(rowsOf({ a: {} }), { load, app: { env: 'development' } });
  await press('remove:rows[0]');
  await press('add:rows');
  write('app/forms/main.json', rowsOf({ a: {}, b: {} }));
  await press('save', { 'rows[1][a]': 'new' });
  await press('save');
  expect(saved).toEqual([
    {
      rows: [
        { a: 'a2', b: 'b2' },
        { a: 'new', b: null },
      ],
    },
  ]);
});

describe('parameters and CSRF', () => {
  test('only the state that this browser got for this URL is accepted', async () => {
    const { app, press, hidden, saved, first } = await formApp(SIMPLE);
    const other = visitor(app);
    await other.open();
    const state = hidden('_hz_state');
    const changed = state.slice(0, 60) + (state[60] === 'A' ? 'B' : 'A') + state.slice(61);
    const name = 'Ann';
    const answers = await Promise.all([
      ...[changed, '', 'v1.', state.replace('v1', 'v2'), other.hidden('_hz_state')].map((_hz_state) =>
        press('save', { name, _hz_state }),
      ),
      press('save', { name }, { to: '/edit?id=8' }),
      press('save', { name }, { headers: { cookie: '' } }),
      press('save', { name }, { headers: { 'sec-fetch-site': 'same-site' } }),
    ]);
    expect([new Set(answers.map(({ status }) => status)), saved]).toEqual([new Set([403]), []]);
    expect(first.headers.get('set-cookie')).toMatch(
      /^hz_form=[\w-]{32}; Path=\/; HttpOnly; Secure; SameSite=Lax$/,
    );
    expect((await press('save', { name })).status).toBe(303);
  });

  test('save gets the parameters that the form was opened with, until it is old', async () => {
    const save = vi.fn();
    const { press, hooks } = await formApp(SIMPLE, { save });
    hooks.params = () => ({ id: 8 });
    await press('save', { name: 'Ann', id: '9' });
    expect(save.mock.calls[0][1]).toEqual({ id: 7 });
    travel(86_400_001);
    expect((await press('save', { name: 'Ann' })).status).toBe(403);
    hooks.params = () => ({ id: 7 });
    expect((await press('save', { name: 'Ann' })).status).toBe(303);
  });

  test.each([
    [{ params: () => ({ at: new Date() }) }, 'must be plain JSON, and "at" is not'],
    [{ forms: { secret: 'short' } }, 'forms.secret is too weak'],
  ])('a wrong set-up is named: %#', async (options, message) => {
    const { first, errors } = await formApp(SIMPLE, options);
    expect([first.status, errors[0].message]).toEqual([500, expect.stringContaining(message)]);
  });

  test('the hooks are no routes, even behind a mixin', async () => {
    const mixed = `import { FormController } from 'hz/forms';
      const mix = (Base) => class extends Base {};
      export default class Mixed extends mix(FormController) { load() { return 'private'; } }`;
    const { app, send } = await formApp(SIMPLE, { files: { 'app/controllers/mixed.js': mixed } });
    expect(app.routes.routes.map(({ path }) => path).filter((path) => path.startsWith('/edit/'))).toEqual([
      '/edit/index',
    ]);
    expect((await send({}, '/mixed/load')).status).toBe(404);
  });

  test('URLs start with the base, and the assets come from them', async () => {
    const { first, send } = await formApp(SIMPLE, { app: { base: '/shop' }, formOptions: { nonce: 'n1' } });
    const [, script] = /src="\/shop(.*?)" nonce="n1"/.exec(first.body);
    expect(first.body).toContain('action="/shop/edit"');
    expect((await send({}, script)).headers.get('content-type')).toBe('text/javascript; charset=utf-8');
  });
});

describe('what save answers', () => {
  const throwing = (error) => () => Promise.reject(error);
  test.each([
    [
      throwing(new FormError({ name: 'Taken.' })),
      { status: 422, errors: { name: 'Taken.' }, notice: undefined },
    ],
    [throwing(new FormError({ other: 'Wrong.' })), { status: 422, notice: 'Wrong.' }],
    [throwing(new FormError('Full.')), { status: 422, notice: 'Full.' }],
    [() => false, { status: 422, notice: 'The form was not saved.' }],
    [throwing(new Error('down')), { status: 500 }],
    [() => new Error('down'), { status: 500 }],
    [() => view('thanks'), { status: 200, body: 'Thanks' }],
  ])('%#', async (save, expected) => {
    const { press, open } = await formApp(SIMPLE, { save, files: { 'app/views/thanks.html': 'Thanks' } });
    expect(await press('save', { name: 'Ann' })).toMatchObject(expected);
    expect((await open()).notice).toBeUndefined();
  });

  test('the script is told of a redirect, and never takes a failure for an answer', async () => {
    const { press, hooks } = await formApp(SIMPLE, {
      save: (_data, _params, context) => context.redirect('/done'),
    });
    const { status, headers } = await press('save', { name: 'Ann' }, SCRIPT);
    expect([status, headers.get('hz-location')]).toEqual([204, '/done']);
    hooks.save = () => new Response(null, { status: 409 });
    expect((await press('save', { name: 'Ann' }, SCRIPT)).headers.get('hz-form')).toBeNull();
  });
});

describe('files', () => {
  const definition = {
    fields: { photo: { type: 'file', accept: ['image/*'], maxBytes: PNG.length }, name: { required: true } },
    pages: pagesOf(['photo'], ['name']),
  };
  const photo = new File([PNG], 'Zoë.png');

  test('wait across pages, and are in place when save is called', async () => {
    const { root, press, hooks, saved } = await formApp(definition);
    hooks.save = ({ photo }) => readFileSync(join(root, photo.path)).equals(PNG) && saved.length > 1;
    await press('next', { photo });
    expect(readdirSync(join(root, 'uploads'))).toEqual(['.unsaved']);
    expect([(await press('save', { name: 'Ann' })).status, (await press('save')).status]).toEqual([422, 303]);
    const path = expect.stringMatching(/^uploads\/[\da-f]{32}\.png$/);
    expect(saved[1].photo).toEqual({ name: 'Zoë.png', type: 'image/png', size: PNG.length, path });
    expect([readdirSync(join(root, 'uploads')).length, readdirSync(join(root, 'uploads/.unsaved'))]).toEqual([
      3,
      [],
    ]);
  });

  test.each([
    [new File([PNG, 'x'], 'a.png'), 'a.png is larger than 70 B.'],
    [new File(['text'], 'a.png', { type: 'image/png' }), 'a.png is not of a type that is accepted here.'],
    [
      new File(['<svg xmlns="http://www.w3.org/2000/svg"/>'], 'a.svg'),
      'a.svg is not of a type that is accepted here.',
    ],
  ])('one that does not suit is refused, and not kept: %#', async (photo, message) => {
    const { root, press } = await formApp(definition);
    expect([(await press('next', { photo })).errors, existsSync(join(root, 'uploads'))]).toEqual([
      { photo: message },
      false,
    ]);
  });

  test('one can be removed, and one that has gone is asked for again', async () => {
    const { root, press, saved } = await formApp(definition);
    await press('next', { photo });
    rmSync(join(root, 'uploads'), { recursive: true });
    expect((await press('save', { name: 'Ann' })).errors).toEqual({
      photo: 'Zoë.png did not arrive. Choose it again.',
    });
    await press('update', { photo });
    await press('clear:photo');
    await press('save');
    expect(saved).toEqual([{ photo: null, name: 'Ann' }]);
  });

  test('those of abandoned forms are swept', async () => {
    const { root, press } = await formApp(definition);
    const waiting = join(root, 'uploads/.unsaved');
    await press('update', { photo });
    const [abandoned] = readdirSync(waiting);
    await press('update', { photo });
    utimesSync(join(waiting, abandoned), 0, 0);
    travel(3_600_000);
    await press('update', { photo });
    expect([readdirSync(waiting).length, existsSync(join(waiting, abandoned))]).toEqual([2, false]);
  });
});

test('a view places the form, in the language of the request', async () => {
  const {
    'routes.ts': _routes,
    'app/controllers/bookings.ts': _controller,
    ...files
  } = documentedFiles('docs/forms.md');
  const { press } = await formApp(files['app/forms/booking.json'], {
    files,
    formOptions: { view: 'booking' },
  });
  const { body, errors } = await press('next', {}, { headers: { 'accept-language': 'de' } });
  expect(errors.name).toBe('Bitte ausfüllen.');
  expect(body).toContain('for="hz-main.name">Ihr Name</label>');
  expect(body).toContain('<div class="card-body"><div class="hz-form" id="frmBooking">');
  expect(body).toContain('value="save" form="hz-main" class="btn btn-primary">Book</button>');
});

test('a view can have the save button beside Next, and do without the stylesheet', async () => {
  const files = { 'app/views/own.html': "{{ @form.layout('f', ['save' => true]) }}" };
  const { first } = await formApp(SIMPLE, {
    files,
    forms: { stylesheet: false },
    formOptions: { view: 'own' },
  });
  expect([first.body.includes('>Save</button></div>'), first.body.includes('<link')]).toEqual([true, false]);
});

test('the manual lists every message', () => {
  expect(Object.keys(JSON.parse(codeBlocks('docs/form-messages.md')[0].code))).toEqual(
    Object.values(MESSAGES),
  );
});
