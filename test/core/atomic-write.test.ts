import { execFile, execFileSync } from 'node:child_process';
import { lstatSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, test } from 'vitest';
import { writeFileAtomic } from '../../src/core/files.ts';
import { project } from '../support/project.ts';

describe.skipIf(process.platform === 'win32')('writeFileAtomic', () => {
  test.each(['old.txt', 'missing.txt'])('writes through a link to %s, and keeps the link', (target) => {
    const { root, read } = project({ 'old.txt': 'old' });
    symlinkSync(target, join(root, 'link'));
    writeFileAtomic(join(root, 'link'), 'new');
    expect([lstatSync(join(root, 'link')).isSymbolicLink(), read(target)]).toEqual([true, 'new']);
  });

  test('writes into a named pipe, and keeps the pipe', async () => {
    const pipe = join(project().root, 'pipe');
    execFileSync('mkfifo', [pipe]);
    const reader = promisify(execFile)('cat', [pipe], { timeout: 30_000 });
    writeFileAtomic(pipe, 'new');
    expect([(await reader).stdout, lstatSync(pipe).isFIFO()]).toEqual(['new', true]);
  });
});
