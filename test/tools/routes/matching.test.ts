import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { RouteTable } from '../../../src/tools/routes/table.ts';

function tableOf(...lines) {
  const routes = lines.map((line, index) => {
    const [text, defaults = {}] = [line].flat();
    const [path, method = 'GET'] = text.split(' ').reverse();
    const handler = { kind: 'function', label: 'f', code: { value: () => {} } };
    return { method, path, name: path, handler, middleware: [], defaults, source: `routes.ts:${index + 1}` };
  });
  return new RouteTable({ routes });
}

describe('parameters', () => {
  test.each([
    ['/{int:v}', '/-42', -42],
    ['/{int:v}', '/%34', 4],
    ['/{int:v}', '/4.0', undefined],
    ['/{int:v}', '/1e3', undefined],
    ['/{int:v}', '/0x10', undefined],
    ['/{int:v}', '/4%0A', undefined],
    ['/{int:v}', '/9007199254740993', undefined],
    ['/{float:v}', '/1.5', 1.5],
    ['/{float:v}', '/2', 2],
    ['/{float:v}', '/1e999', undefined],
    ['/{float:v}', '/NaN', undefined],
    ['/{bool:v}', '/false', false],
    ['/{bool:v}', '/1', true],
    ['/{bool:v}', '/constructor', undefined],
    ['/{string:v}', '/12', '12'],
    ['/{v}', '/a%2Fb', 'a/b'],
    ['/{v}', '/%2541', '%41'],
    ['/{v}', '/a+b', 'a+b'],
    ['/{v}', '/', undefined],
    ['/report-{int:v}.csv', '/report-2024.csv', 2024],
    ['/report-{v}.csv', '/report-.csv', undefined],
    ['/f/{*v}', '/f/a/b%20c', 'a/b c'],
    ['/f/{*v}', '/f', ''],
    ['/f/{*v}', '/f/..%2Fsecret', undefined],
    ['/f/{*v}', '/f/%2Fetc', undefined],
    ['/f/{*v}', '/f/a%5C..%5Cb', undefined],
  ])('%s reads %s as %j', (pattern, path, value) => {
    expect(tableOf(pattern).match('GET', path)?.params.v).toBe(value);
  });

  test('optional ones may be left out from the end, and a default makes one optional', () => {
    const table = tableOf('/a/{int:year?}/{month?}', ['/b/{int:id}', { id: 7, extra: true }]);
    const paramsOf = (path) => table.match('GET', path)?.params;
    expect(['/a', '/a/1', '/a/1/may', '/a/may'].map(paramsOf)).toEqual([
      {},
      { year: 1 },
      { year: 1, month: 'may' },
      undefined,
    ]);
    expect(['/b', '/b/8'].map(paramsOf)).toEqual([
      { id: 7, extra: true },
      { id: 8, extra: true },
    ]);
  });

  test.each([
    ['/{itn:id}', 'Did you mean "int"?'],
    ['/users/:id', 'write {id} for :id'],
    ['/{a}/{a}', '"a" appears twice'],
    ['/{a?}/b', 'only optional parameters may follow'],
    ['/{*a}/b', 'the wildcard must come last'],
    ['/{a}.{b}', 'must hold one {parameter}'],
    ['/{a', 'must hold one {parameter}'],
    ['/a?b=1', 'no request could match'],
    ['/a'.repeat(101), 'more than 100 segments'],
  ])('%s is refused with its place', (pattern, problem) => {
    expect(() => tableOf(pattern).match('GET', '/')).toThrow(/^routes\.ts:1: /);
    expect(() => tableOf(pattern).match('GET', '/')).toThrow(problem);
  });
});

describe('precedence', () => {
  const winners = {
    '/u/1': '/u/1',
    '/u/2': '/u/{int:id}',
    '/u/2.5': '/u/{float:x}',
    '/u/true': '/u/{bool:b}',
    '/u/a.json': '/u/{name}.json',
    '/u/ann': '/u/{name}',
    '/u/ann/x': '/u/{*rest}',
    '/u/1/posts': '/u/{name}/posts',
    '/u': '/u',
  };

  test('is fixed, typed, string, wildcard, in any order of declaration, and a dead end is left again', () => {
    const patterns = Object.values(winners);
    const orders = fc.shuffledSubarray(patterns, { minLength: patterns.length });
    fc.assert(
      fc.property(orders, (order) => {
        const table = tableOf(...order);
        expect(Object.keys(winners).map((path) => table.match('GET', path).route.path)).toEqual(patterns);
      }),
      { seed: 7 },
    );
  });

  test('a named method beats ANY, and a fixed path of another method is not in the way', () => {
    const table = tableOf('ANY /a', 'POST /a', 'GET /b/new', 'POST /b/{name}');
    expect(table.match('POST', '/a').route.method).toBe('POST');
    expect(table.match('PUT', '/a').route.method).toBe('ANY');
    expect(table.match('POST', '/b/new').params).toEqual({ name: 'new' });
  });

  test('agrees with trying every route in turn', () => {
    const ranks = { a: 0, 1: 0, int: 1, string: 2 };
    const kinds = fc.array(fc.constantFrom(...Object.keys(ranks)), { maxLength: 3 });
    const asked = fc.array(fc.constantFrom('a', '1', '2', 'z'), { maxLength: 3 });
    const write = (parts) =>
      `/${parts.map((part, at) => (ranks[part] ? `{${part}:p${at}}` : part)).join('/')}`;
    const fits = (part, text) => part === text || part === 'string' || (part === 'int' && /\d/.test(text));
    const rank = (parts) => parts.map((part) => ranks[part]).join('');

    const agrees = fc.property(fc.array(kinds, { minLength: 10, maxLength: 30 }), asked, (routes, path) => {
      const fitting = routes.filter(
        (parts) => parts.length === path.length && parts.every((part, at) => fits(part, path[at])),
      );
      const [best] = fitting.sort((a, b) => rank(a).localeCompare(rank(b)));
      expect(tableOf(...routes.map(write)).match('GET', `/${path.join('/')}`)?.route.path).toBe(
        best && write(best),
      );
    });
    fc.assert(agrees, { seed: 7, numRuns: 500 });
  });
});

describe('paths', () => {
  const table = tableOf('/', '/café/日本', '/a/b', 'POST /a/b', '/100%', '/{x}/y');

  test.each([
    '/caf%C3%A9/%E6%97%A5%E6%9C%AC',
    '/cafe%CC%81/%e6%97%a5%e6%9c%ac',
    '/café/日本',
    '/%61/b',
    '/100%25',
  ])('%s matches', (path) => expect(table.resolve('GET', path).kind).toBe('route'));

  test.each([
    ['GET', '/a%2Fb', { kind: 'none' }],
    ['GET', '/A/b', { kind: 'none' }],
    ['GET', '/a//b', { kind: 'none' }],
    ['GET', '//', { kind: 'none' }],
    ['GET', '//y/', { kind: 'none' }],
    ['GET', '/a/b/', { kind: 'redirect', path: '/a/b' }],
    ['GET', '/%zz/y', { kind: 'malformed' }],
    ['GET', '/%C3/y', { kind: 'malformed' }],
    ['GET', '/%00/y', { kind: 'malformed' }],
    ['GET', '/100%', { kind: 'malformed' }],
    ['PUT', '/a/b', { kind: 'wrong-method', allow: ['GET', 'HEAD', 'OPTIONS', 'POST'] }],
  ])('%s %s comes to %j', (method, path, resolution) => {
    expect(table.resolve(method, path)).toEqual(resolution);
  });
});

describe('url', () => {
  test('gives a path that leads back to the same values', () => {
    const pattern = '/é/{s}/{int:i}/v{float:f}/{bool:b}';
    const table = tableOf(pattern);
    const values = fc.record({
      s: fc.string({ unit: 'grapheme', minLength: 1 }).filter((text) => !/^\.\.?$/.test(text)),
      i: fc.maxSafeInteger(),
      f: fc.double({ noNaN: true, noDefaultInfinity: true }).map((number) => number + 0),
      b: fc.boolean(),
    });
    const roundTrip = fc.property(values, (params) => {
      const { pathname } = new URL(table.url(pattern, params), 'http://site.test');
      expect(table.match('GET', pathname).params).toEqual(params);
    });
    fc.assert(roundTrip, { seed: 7, numRuns: 300 });
  });

  test('leaves out defaults at the end, adds a query, and never begins with two slashes', () => {
    const table = tableOf(['/p/{int:page}', { page: 1 }], '/{*rest}');
    expect(table.url('/p/{int:page}', { page: 1 }, { query: { q: ['a b', 'c'], no: undefined } })).toBe(
      '/p?q=a+b&q=c',
    );
    expect(table.url('/{*rest}', { rest: '//elsewhere.test/x' })).toBe('/elsewhere.test/x');
  });

  test.each([
    ['/u/{int:id}', {}, '"id" is missing'],
    ['/u/{int:id}', { id: 1.5 }, 'must be of the type int'],
    ['/u/{int:id}', { id: 1, di: 2 }, 'has no parameter "di"'],
    ['/u/{int:di}', {}, 'Did you mean'],
    ['/s/{s}', { s: '..' }, 'cannot be "." or ".."'],
  ])('refuses %s with %j', (name, params, problem) => {
    expect(() => tableOf('/u/{int:id}', '/s/{s}').url(name, params)).toThrow(problem);
  });
});
