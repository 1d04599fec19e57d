import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { messageOf, UsageError } from '../../../core/errors.ts';

/** The files in `folder` that are new or changed since this branch left `reference`, committed or not. */
export function changedSince(folder: string, reference: string): Set<string> {
  function git(...args: string[]): string {
    try {
      return execFileSync('git', args, { cwd: folder, encoding: 'utf8', stdio: 'pipe', maxBuffer: 2 ** 28 });
    } catch (cause) {
      const said = cause instanceof Object && 'stderr' in cause && String(cause.stderr ?? '').trim();
      throw new UsageError(
        'bad_git_reference',
        `Cannot compare with "${reference}": ${said || messageOf(cause)}`,
        {
          hint: 'It must be a commit that git knows. In CI, fetch the history (fetch-depth: 0).',
          cause,
        },
      );
    }
  }
  const commit = git('rev-parse', '--verify', '--end-of-options', `${reference}^{commit}`).trim();
  const base = git('merge-base', commit, 'HEAD').trim();
  const listing =
    git('diff', '--name-only', '--relative', '-z', base, '--', '.') + git('ls-files', '--others', '-z');
  return new Set(listing.split('\0').map((name) => join(folder, name)));
}
