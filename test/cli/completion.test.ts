import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { symlinkSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, onTestFinished, test } from 'vitest';
import { complete } from '../../src/cli/commands/completion/complete.ts';
import { createProgram } from '../../src/cli/program.ts';
import { lacksProgram } from '../support/programs.ts';
import { cleanEnvironment, HZ, project } from '../support/project.ts';

describe('what may come next', () => {
  const program = createProgram();
  const answer = (line) => complete(program, line.split(' '));
  const words = (line) => answer(line).candidates.map(({ word }) => word);

  test('commands, at each level and after flags', () => {
    expect(words('')).toEqual(program.commands.map((command) => command.name()));
    expect(words('-C metric --json auth token ')).toEqual(['sign', 'inspect']);
    expect(words('metric graph a.hzm ')).toEqual([]);
  });

  test("a command's flags and the global ones, once each, but nothing hidden", () => {
    expect(words('metric graph --')).toEqual(expect.arrayContaining(['--out', '--json', '--help']));
    expect(words('metric graph --')).not.toContain('--output');
    expect(words('-').filter((word) => word === '--json')).toHaveLength(1);
    expect(words('completion ')).toEqual(['bash', 'zsh', 'fish']);
    expect(words('snapshot -- -')).toEqual([]);
  });

  test.each(['lint --format ', 'lint --format=', 'lint --url=x --format g'])('choices in "%s"', (line) => {
    expect(words(line)).toEqual(['text', 'github']);
  });

  test.each([
    ['metric graph ', 'files'],
    ['metric graph --from -1h ', 'files'],
    ['metric graph a.hzm -o ', 'files'],
    ['i18n import a.po b.po ', 'files'],
    ['warlock delay 5m ', 'files'],
    ['migrate --config=', 'files'],
    ['migrate --dir ', 'folders'],
    ['-C ', 'folders'],
    ['migrate --url ', 'words'],
    ['migrate --nonsense=', 'words'],
    ['nonsense ', 'words'],
  ])('"%s" takes %s', (line, kind) => {
    expect(answer(line).kind).toBe(kind);
  });
});

/** What is typed before Tab, and the last word afterwards. */
const COMPLETIONS = [
  ['hz migr', 'migrate'],
  ['hz --env "a b" metric gra', 'graph'],
  ['hz migrate --url sqlite:a --dry', '--dry-run'],
  ['hz lint --format=gi', '--format=github'],
  ['hz metric graph caf', 'café menu.hzm'],
  ['hz migrate --config=caf', '--config=café menu.hzm'],
  ['hz migrate --dir sto', 'store'],
  ['hz migrate --url caf', 'caf'],
];
const COMPLETED = COMPLETIONS.map(([, word]) => word);

function shellProject() {
  const made = project({ 'café menu.hzm': '', 'store/a': '', 'stove.txt': '', 'bin/.keep': '' });
  symlinkSync(HZ, join(made.root, 'bin/hz'));
  const PATH = join(made.root, 'bin') + delimiter + process.env.PATH;
  const home = { HOME: made.root, XDG_CONFIG_HOME: made.root, XDG_DATA_HOME: made.root };
  const env = { ...cleanEnvironment(), ...home, PATH, TERM: 'xterm', LC_ALL: 'C.UTF-8' };
  return { ...made, options: { cwd: made.root, env } };
}

const withoutSlash = (word) => word.replace(/\/$/, '');

describe.skipIf(lacksProgram('script'))('on a terminal', () => {
  /** Presses Tab after each line, then Ctrl-A to put a command before it that notes its last word. */
  async function pressTab(shell, setUp, lines) {
    const { options, read } = shellProject();
    const terminal = spawn('script', ['-qc', shell, '/dev/null'], {
      ...options,
      stdio: ['pipe', 'ignore', 2],
    });
    onTestFinished(() => terminal.kill('SIGKILL'));
    const note = 'note() { for word; do :; done; echo "$word" >> noted; }';
    terminal.stdin.write([setUp, note, ...lines.map((line) => `${line}\t\x01note `), 'exit', ''].join('\n'));
    await once(terminal, 'exit');
    return read('noted').trimEnd().split('\n').map(withoutSlash);
  }
  const typed = COMPLETIONS.map(([line]) => line);

  test.skipIf(lacksProgram('bash'))('bash completes', async () => {
    expect(await pressTab('bash --norc', 'eval "$(hz completion bash)"', typed)).toEqual(COMPLETED);
  });

  describe.skipIf(lacksProgram('zsh'))('zsh', () => {
    const start = 'bindkey -e; autoload compinit; compinit -u -D';

    test('completes', async () => {
      expect(await pressTab('zsh -f', `${start}; eval "$(hz completion zsh)"`, typed)).toEqual(COMPLETED);
    });

    test('completes at the first Tab from a file in fpath', async () => {
      const setUp = `hz completion zsh > bin/_hz; fpath+=($PWD/bin); ${start}`;
      expect(await pressTab('zsh -f', setUp, ['hz migr'])).toEqual(['migrate']);
    });
  });
});

test.skipIf(lacksProgram('fish'))('fish completes, with descriptions', async () => {
  const script = 'hz completion fish | source; for line in $argv; echo (complete -C $line); end';
  const args = ['--no-config', '-c', script, ...COMPLETIONS.map(([line]) => line)];
  const { stdout, stderr } = await promisify(execFile)('fish', args, shellProject().options);
  const offers = stdout.split('\n').slice(0, -1);
  expect(stderr).toBe('');
  expect(offers[0]).toBe('migrate\tapply the pending migrations');
  // It offers nothing for the last.
  expect(offers.map((offer) => withoutSlash(offer.split('\t')[0]))).toEqual(COMPLETED.with(-1, ''));
});
