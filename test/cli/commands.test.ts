import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { commandsFrom, helpOf } from '../../scripts/command-reference.js';
import { globalOptions } from '../../src/cli/command.ts';
import { createProgram } from '../../src/cli/program.ts';
import { project, ROOT } from '../support/project.ts';

const [{ command: program }, ...commands] = commandsFrom(createProgram());

describe('help', () => {
  test('hz --help fits 24 rows of 80 columns, with the prompt after it, and names every command', () => {
    const help = helpOf(program);
    const rows = help.split('\n');
    expect(rows.length).toBeLessThanOrEqual(24);
    expect(rows.filter((row) => row.length > 80)).toEqual([]);
    for (const command of program.createHelp().visibleCommands(program)) {
      const group = new RegExp(`^${command.helpGroup() || 'needs a helpGroup'}.*(\n .*)*`, 'm').exec(
        help,
      )?.[0];
      expect(group?.split(/[\s,]+/), command.name()).toContain(command.name());
    }
  });

  test('with --verbose it describes each command, and a command keeps its own form', async () => {
    const { hz } = project();
    expect((await hz('--help', '--verbose')).stdout).toMatch(/^ +migrate .* apply the pending migrations$/m);
    expect((await hz('metric', '--help')).stdout).toMatch(/^ +create .* make a metric file/m);
  });

  test('every command has an example of itself', () => {
    const lacking = commands.filter(({ command, path }) => {
      const [, examples = ''] = helpOf(command).split(/^Examples?:$/m);
      return !examples.includes(path);
    });
    expect(lacking.map(({ path }) => path)).toEqual([]);
  });
});

describe('flags', () => {
  const uses = commands.flatMap(({ command, path }) =>
    command.options.filter(({ hidden }) => !hidden).map((option) => ({ option, path })),
  );
  const everyUse = [...uses, ...globalOptions().map((option) => ({ option, path: 'hz' }))];

  /** The name of the value stands for what it means. A path is a file, a dir a folder, and `id:…` an id with details. */
  const spellingOf = ({ flags }) =>
    flags.replace('<path>', '<file>').replace('<dir>', '<folder>').replace(/:.*>/, '>');

  /** The keys whose uses disagree, each with the commands on every side. */
  function disagreements(list, keyOf, sideOf) {
    const sides = {};
    for (const { option, path } of list) {
      sides[keyOf(option)] ??= {};
      sides[keyOf(option)][sideOf(option)] ??= [];
      sides[keyOf(option)][sideOf(option)].push(path);
    }
    return Object.fromEntries(Object.entries(sides).filter(([, each]) => Object.keys(each).length > 1));
  }

  test('a flag has the same short form, and the same kind of value or none, everywhere', () => {
    expect(disagreements(everyUse, ({ long }) => long, spellingOf)).toEqual({});
  });

  test('a letter stands for one flag', () => {
    const lettered = everyUse.filter(({ option }) => option.short);
    expect(
      disagreements(
        lettered,
        ({ short }) => short,
        ({ long }) => long,
      ),
    ).toEqual({});
  });

  test('a flag that tools describe differently, or that one negates, has its one meaning in the manual', () => {
    const page = readFileSync(join(ROOT, 'docs/command-line.md'), 'utf8');
    const listed = [...page.matchAll(/^\| `(-[^`]+)`/gm)].map(([, flags]) => flags);
    const toolOf = (path) => {
      const command = program.commands.find((each) => each.name() === path.split(' ')[1]);
      return command.helpGroup() === 'Migrations:' ? 'schema' : command.name();
    };
    const differs = (a, b) =>
      a.option.attributeName() === b.option.attributeName() &&
      a.option.description !== b.option.description &&
      toolOf(a.path) !== toolOf(b.path);
    const unlisted = uses
      .filter((use) => uses.some((other) => differs(use, other)) && !listed.includes(spellingOf(use.option)))
      .map(({ option, path }) => `${path} ${option.flags}: ${option.description}`);

    expect(unlisted, 'Add it to "Shared flags" in docs/command-line.md, or give it another name').toEqual([]);
    expect(listed.filter((flags) => !uses.some(({ option }) => spellingOf(option) === flags))).toEqual([]);
  });

  test.each([
    ['metric graph a.hzm --output a.png', { out: 'a.png' }],
    ['metric export a.hzm --output=a.csv', { out: 'a.csv' }],
    ['warlock stats --output a.svg', { out: 'a.svg' }],
    ['metric set a.hzm cpu=1 --sync', { fsync: true }],
    ['metric ingest a.hzm --sync', { fsync: true }],
  ])('the former spelling in hz %s still works', async (line, expected) => {
    const args = line.split(' ');
    const tree = commandsFrom(createProgram());
    const { command } = tree.find(({ path }) => path === `hz ${args[0]} ${args[1]}`);
    command.action(() => {});
    await tree[0].command.parseAsync(args, { from: 'user' });
    expect(command.opts()).toMatchObject(expected);
  });
});
