import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { basename, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import {
  readUploadInfo,
  removeUpload,
  SecurityConcernError,
  ServerProblemError,
  UploadError,
  uploads,
} from 'hz/uploads';
import { describe, expect, onTestFinished, test } from 'vitest';
import { temporaryFolder, until } from '../../support/project.ts';
import { all, BOUNDARY, END, HEADERS, multipart, PNG, requestOf } from './support.ts';

function send(parts, options = {}) {
  const tempDir = temporaryFolder();
  const sent = uploads(requestOf(Buffer.isBuffer(parts) ? parts : multipart(parts)), { tempDir, ...options });
  return Object.assign(sent, { left: () => readdirSync(tempDir) });
}

async function fileOf(content, name) {
  return (await send([['a', content, name, 'image/gif']]).files())[0];
}

test('keeps names and order as written, and counts by field', async () => {
  const names = ['a', 'a[]', 'a[]', 'a[b][c][d]', 'file 1[.1]', 'file.X', 'file X', '__proto__', 'größe', ''];
  const sent = send(
    names.flatMap((name, index) => [
      [name, `text ${index}`],
      [name, 'x', `猫 ${index}.txt`],
    ]),
  );
  expect((await all(sent)).map((file) => [file.field, file.name])).toEqual(
    names.map((name, index) => [name, `猫 ${index}.txt`]),
  );
  expect(await sent.fields()).toEqual(names.map((name, index) => [name, `text ${index}`]));
  expect((await sent.entries()).map(([name]) => name)).toEqual(names.flatMap((name) => [name, name]));
  expect([await sent.count(), await sent.count('a[]'), await sent.count(''), await sent.count('b')]).toEqual([
    10, 2, 1, 0,
  ]);
});

test("reads what Node's FormData writes", async () => {
  const body = new FormData();
  body.append('say "hi"', '\uFEFFline\r\n😀');
  body.append('dir\\name', new Blob([PNG]), 'C:\\fakepath\\"100%" 😀.png');
  const sent = uploads(new Request('http://site.test/', { method: 'POST', body }), {
    tempDir: temporaryFolder(),
  });
  expect(await sent.fields()).toEqual([['say "hi"', '\uFEFFline\r\n😀']]);
  expect(await sent.files()).toMatchObject([{ field: 'dir\\name', name: '"100%" 😀.png', size: PNG.length }]);
});

test('gives any content back, however the body is divided', async () => {
  const tempDir = temporaryFolder();
  const piece = fc.constantFrom(
    '\r\n',
    '\r',
    '-',
    '--',
    `\r\n--${BOUNDARY.slice(0, -1)}!`,
    'é',
    '\0',
    'x'.repeat(40),
  );
  const part = fc.tuple(fc.array(piece, { maxLength: 6 }), fc.boolean());
  const property = fc.asyncProperty(
    fc.array(part, { maxLength: 5 }),
    fc.integer({ min: 1, max: 200 }),
    async (drawn, step) => {
      const parts = drawn.map(([pieces, isFile], index) => [
        `f${index}`,
        pieces.join(''),
        isFile ? 'n' : undefined,
      ]);
      const sent = uploads(requestOf(multipart(parts), step), { tempDir });
      const read = (await sent.entries()).map(([name, value]) =>
        typeof value === 'string'
          ? [name, value, undefined]
          : [name, readFileSync(value.path, 'utf8'), value.name],
      );
      expect(read).toEqual(parts);
      await sent.discard();
    },
  );
  await fc.assert(property, { seed: 1, numRuns: Number(process.env.HZ_TEST_RUNS ?? 150) });
  expect(readdirSync(tempDir)).toEqual([]);
});

test('a body cut at any byte gives no file and no text, and leaves nothing', async () => {
  const tempDir = temporaryFolder();
  const whole = multipart([
    ['a', 'one', 'a'],
    ['t', 'text'],
    ['b', 'two', 'b'],
  ]);
  for (let length = 0; length < whole.length - 2; length++) {
    const sent = uploads(requestOf(whole.subarray(0, length), length % 2 ? 7 : 1000), { tempDir });
    await expect(sent.fields()).rejects.toMatchObject({ status: 400 });
    const items = await all(sent).catch(() => []);
    expect(items.filter((item) => !item.isPartial?.())).toEqual([]);
    if (length > whole.indexOf('two')) expect(items.map((item) => item.field)).toEqual(['a', 'b']);
    expect(readdirSync(tempDir)).toEqual([]);
  }
});

test('tells a file of exactly the limit, one past it, an empty one and none apart', async () => {
  const exact = Buffer.alloc(100_000, 'x');
  const parts = [
    ['exact', exact, 'a'],
    ['over', `${exact}x`, 'b'],
    ['empty', '', 'c'],
    ['none', '', ''],
    ['after', 'read'],
  ];
  const sent = send(parts, { maxFileBytes: exact.length, maxFiles: 3 });
  const [whole, over, empty, none] = await all(sent);
  expect((await whole.bytes()).equals(exact)).toBe(true);
  expect(over).toBeInstanceOf(UploadError);
  expect(over).toMatchObject({ name: 'b', maximum: 100_000, received: 100_001 });
  expect([over.isTooBig(), over.isPartial(), over.notUploaded(), none.notUploaded()]).toEqual([
    true,
    false,
    false,
    true,
  ]);
  expect([empty.size, await sent.count(), await sent.fields()]).toEqual([0, 2, [['after', 'read']]]);
});

test.each([
  [
    'more than 2 files',
    413,
    [
      ['b', '', 'b'],
      ['c', 'x', ''],
    ],
    { maxFiles: 2 },
  ],
  [
    'more than 1 fields',
    413,
    [
      ['b', ''],
      ['c', '', ''],
    ],
    { maxFields: 1 },
  ],
  [
    'more than 5 bytes of text',
    413,
    [
      ['b', 'abc'],
      ['c', 'abc'],
    ],
    { maxTextBytes: 5 },
  ],
  ['limit of 100 bytes', 413, [], { maxBodyBytes: 100 }],
  ['longer than 4096', 413, [['n'.repeat(100_000), '']], {}],
  ['leads out', 400, [['b', 'x', '../../x']], {}],
  ['leads out', 400, [['b', 'x', '..\\x']], {}],
  ['NUL', 400, [['b', 'x', 'x.php\0.png']], {}],
])('a security concern is thrown, and nothing kept: %s', async (message, status, parts, options) => {
  const sent = send([['a', 'fine', 'a.txt'], ...parts], options);
  const error = await all(sent).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(SecurityConcernError);
  expect(error).toMatchObject({ status, message: expect.stringContaining(message) });
  expect(sent.left()).toEqual([]);
});

test('refuses what it cannot read truly', async () => {
  const withHeaders = (headers) => uploads(requestOf(multipart([]), 99, headers));
  await expect(send([['a', Buffer.from([0xe9])]]).fields()).rejects.toThrow('a is not valid UTF-8');
  await expect(
    send(Buffer.from(`--${BOUNDARY}\r\nContent-Disposition: form-data\r\n\r\nx\r\n${END}`)).count(),
  ).rejects.toThrow('no name');
  await expect(withHeaders({ 'content-type': 'multipart/form-data' }).count()).rejects.toThrow('boundary');
  await expect(withHeaders({ ...HEADERS, 'content-encoding': 'gzip' }).count()).rejects.toThrow('compressed');
  expect(() => send([], { maxFile: 1 })).toThrow('maxFiles');
});

test('another kind of body has no files, and stays unread', async () => {
  const request = new Request('http://site.test/', { method: 'POST', body: 'plain' });
  expect(await all(uploads(request))).toEqual([]);
  await expect(uploads(request).fields()).rejects.toMatchObject({ status: 415 });
  expect(await request.text()).toBe('plain');
  expect(() => uploads(request, { maxFiles: 1 })).toThrow('other options');
});

test('a temporary folder that cannot be made is a server problem', async () => {
  const tempDir = join(temporaryFolder(), 'file');
  writeFileSync(tempDir, '');
  await expect(send([['a', 'x', 'a']], { tempDir }).count()).rejects.toBeInstanceOf(ServerProblemError);
});

test('removes what a killed process left a day ago, and nothing else', async () => {
  const tempDir = temporaryFolder();
  for (const name of ['hz-upload-oldold', 'hz-upload-recent', 'other']) mkdirSync(join(tempDir, name));
  for (const name of ['hz-upload-oldold', 'other']) utimesSync(join(tempDir, name), 0, 0);
  const sent = send([['a', 'x', 'a']], { tempDir });
  await sent.count();
  await sent.discard();
  await until(() => readdirSync(tempDir).length < 3);
  expect(readdirSync(tempDir).sort()).toEqual(['hz-upload-recent', 'other']);
});

test.each([
  ['cat.html', 'image/png', 'png', PNG],
  ['a.png', 'text/html', 'txt', '\uFEFF <!DOCTYPE html><p>'],
  ['a.html', 'text/html', 'txt', Buffer.from('\uFEFF<script>1</script>', 'utf16le')],
  ['a.svg', 'image/svg+xml', 'txt', '<?xml version="1.0"?><!-- <html> --><svg/>'],
  ['a.xml', 'application/xml', 'txt', '<?xml version="1.0"?><a/>'],
  ['b.xml', 'application/xml', 'bin', '<?xml version="1.0"?><a/>\0'],
  ['a.php', 'text/plain', 'txt', '<?php echo 1;'],
  ['a.js', 'text/plain', 'txt', 'alert(1)'],
  ['cars.CSV', 'text/csv', 'csv', Buffer.from('BMW;Citro\xebn\r\n', 'latin1')],
  ['a', 'application/json', 'json', '{"a":1}'],
  ['a.json', 'text/plain', 'txt', '{no'],
  ['a.txt', 'application/pdf', 'pdf', '%PDF-1.4\n%%EOF\n'],
  ['a.gz', 'application/gzip', 'gz', gzipSync('text')],
  ['a.exe', 'application/x-msdownload', 'bin', 'MZ\0\0\0\0'],
  ['b.html', 'application/octet-stream', 'bin', '\0\0<html>'],
])('%s holds %s, and is kept as .%s', async (name, type, extension, content) => {
  const file = await fileOf(content, name);
  expect(file).toMatchObject({ type, extension });
  expect(file.isAnImage()).toBe(content === PNG);
});

describe('moveTo', () => {
  async function expectMoved(file, folder) {
    const temporary = file.path;
    const path = await file.moveTo(folder);
    expect(basename(path)).toMatch(/^[\da-f]{32}\.png$/);
    expect(readdirSync(folder).sort()).toEqual([`.${basename(path)}.json`, basename(path)]);
    expect([readFileSync(path), file.path, existsSync(temporary)]).toEqual([PNG, path, false]);
    expect(await readUploadInfo(path)).toEqual({
      name: file.name,
      type: 'image/png',
      size: PNG.length,
      date: file.date,
    });
    return path;
  }

  test('gives a random name, writes the facts beside it, and works once', async () => {
    const file = await fileOf(PNG, 'Ünï.png');
    const folder = join(temporaryFolder(), 'new/folder');
    const path = await expectMoved(file, folder);
    await expect(file.moveTo(folder)).rejects.toThrow('already been moved');
    writeFileSync(join(folder, `.${basename(path)}.json`), '{"version":2}');
    await expect(readUploadInfo(path)).rejects.toThrow('newer hz');
    await removeUpload(path);
    await removeUpload(path);
    expect(readdirSync(folder)).toEqual([]);
  });

  test('crosses file systems', async ({ skip }) => {
    const file = await fileOf(PNG, 'a');
    const other = ['/dev/shm', '/var/tmp'].find(
      (path) => existsSync(path) && statSync(path).dev !== statSync(file.path).dev,
    );
    skip(!other, 'needs a second file system');
    const folder = mkdtempSync(join(other, 'hz-test-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    await expectMoved(file, folder);
  });

  test('can be tried again after a server problem, but not after the end', async () => {
    const sent = send([
      ['a', PNG, 'a'],
      ['b', PNG, 'b'],
    ]);
    const [first, second] = await sent.files();
    await expect(first.moveTo(join(second.path, 'x'))).rejects.toBeInstanceOf(ServerProblemError);
    const moving = first.moveTo(temporaryFolder());
    await sent.discard();
    expect(readFileSync(await moving)).toEqual(PNG);
    await expect(second.moveTo(temporaryFolder())).rejects.toThrow('request has ended');
  });
});
