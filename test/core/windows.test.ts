// Windows is simulated, by Node's own path.win32 and by the errors that its renames give.
import { promises, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { temporaryFolder } from '../support/project.ts';

vi.mock('node:fs', async (original) => {
  const fs = await original();
  return { ...fs, renameSync: vi.fn(fs.renameSync) };
});

async function withWindowsPaths(load) {
  vi.resetModules();
  vi.doMock('node:path', async (original) => (await original()).win32);
  return load().finally(() => {
    vi.doUnmock('node:path');
    vi.resetModules();
  });
}

function refuse() {
  throw Object.assign(new Error('operation not permitted'), { code: 'EPERM' });
}

function pretendWindows() {
  const platform = vi.spyOn(process, 'platform', 'get').mockReturnValue('win32');
  onTestFinished(() => {
    platform.mockRestore();
    renameSync.mockReset();
  });
}

test.each([
  ['sqlite:///D:/data/app.sqlite', 'D:\\data\\app.sqlite'],
  ['sqlite:D:\\data\\app.sqlite', 'D:\\data\\app.sqlite'],
  ['sqlite:db/app.sqlite', 'C:\\site\\db\\app.sqlite'],
])('%s is the file %s', async (url, path) => {
  const { parseDatabaseUrl } = await withWindowsPaths(() => import('../../src/core/database/target.ts'));
  expect(parseDatabaseUrl(url, 'C:\\site', '--url').path).toBe(path);
});

test('another drive is outside a folder, and a name that starts with dots is not', async () => {
  const { isOutside } = await withWindowsPaths(() => import('../../src/core/files.ts'));
  const paths = ['D:\\site\\a', 'C:\\site2', 'C:\\', 'c:\\SITE\\a', 'C:\\site\\..a', 'C:\\site'];
  expect(paths.filter((path) => isOutside('C:\\site', path))).toEqual(paths.slice(0, 3));
});

test('Ctrl-Break and closing the console stop a command', async () => {
  pretendWindows();
  const { STOP_SIGNALS } = await import('../../src/cli/signals.ts');
  expect(STOP_SIGNALS).toEqual(expect.arrayContaining(['SIGINT', 'SIGBREAK', 'SIGHUP']));
});

test('a file that is open for a moment is replaced, and one that stays open is left whole', async () => {
  const { writeFileAtomic } = await import('../../src/core/files.ts');
  const folder = temporaryFolder();
  const file = join(folder, 'a.json');
  writeFileSync(file, 'first');
  pretendWindows();

  renameSync.mockImplementationOnce(refuse).mockImplementationOnce(refuse);
  writeFileAtomic(file, 'second');
  renameSync.mockImplementation(refuse);
  expect(() => writeFileAtomic(file, 'third')).toThrow(`Cannot write ${file}`);
  expect(readFileSync(file, 'utf8')).toBe('second');
  expect(readdirSync(folder)).toEqual(['a.json']);
});

test('a cached entry is replaced once its reader lets go', async () => {
  const { FileStore } = await import('../../src/web/cache/stores/file.ts');
  const store = new FileStore(temporaryFolder(), () => {});
  const rename = vi.spyOn(promises, 'rename').mockImplementationOnce(refuse);
  onTestFinished(() => rename.mockRestore());
  pretendWindows();

  await store.set('app', 'id', Buffer.from('new'));
  expect(rename).toHaveBeenCalledTimes(2);
  expect(String(await store.get('app', 'id'))).toBe('new');
});
