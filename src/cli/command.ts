import { resolve } from 'node:path';
import * as commander from 'commander';
import type { Config } from '../core/config/config.ts';
import { UsageError } from '../core/errors.ts';
import { Output, type OutputFlags } from './output.ts';

export { commander };
export type Command = commander.Command;

export const EXIT = { done: 0, failed: 1, usage: 2, found: 3 } as const;

export interface GlobalFlags extends OutputFlags {
  cwd?: string;
  config?: string;
  env?: string;
}

/** What a command's action is handed. The working folder is already the one that -C names. */
export interface Context<Flags> {
  args: string[];
  flags: Flags & GlobalFlags;
  out: Output;
  /** Reads the configuration. */
  config(): Promise<Config>;
  /** Makes the command exit with 3: a check found something. */
  found(): void;
}

const GLOBAL_OPTIONS = [
  ['-C, --cwd <dir>', 'run in this folder'],
  ['--config <file>', 'read this configuration file'],
  ['--env <name>', 'use this environment of the configuration'],
  ['--json', 'print the result as one JSON value'],
  ['--quiet', 'print only what was asked for, warnings and errors'],
  ['--verbose', 'print details, and stack traces with errors'],
  ['--no-color', 'print no colours'],
] as const;

export function globalOptions(): commander.Option[] {
  return GLOBAL_OPTIONS.map(([flags, text]) =>
    new commander.Option(flags, text).helpGroup('Global options:'),
  );
}

/** Each command on the way gets the global flags, so that they work before and after its name. */
export function addGlobalOptions(command: Command): void {
  for (const option of globalOptions()) command.addOption(option);
  command.hook('preSubcommand', (_parent, chosen) => addGlobalOptions(chosen));
}

/** Keeps the spelling that a flag was released with working, out of sight. `name` is the flag's key today. */
export function addFormerSpelling(command: Command, flags: string, name: string): Command {
  const option = new commander.Option(flags).hideHelp();
  return command.addOption(option).on(`option:${option.name()}`, (value?: string) => {
    command.setOptionValueWithSource(name, value ?? true, 'cli');
  });
}

/** The flags typed at any level of the command line; the innermost wins. */
function flagsOf(command: Command): Record<string, unknown> {
  const outer = command.parent ? flagsOf(command.parent) : {};
  const own = Object.entries(command.opts()).filter(
    ([name]) => command.getOptionValueSource(name) !== 'default' || !(name in outer),
  );
  return { ...outer, ...Object.fromEntries(own) };
}

/** Wraps a command's work for `Command.action`. Import the library inside `run`, to keep start-up quick. */
export function action<Flags = object>(run: (context: Context<Flags>) => Promise<void>) {
  return async function (this: Command): Promise<void> {
    const flags = flagsOf(this) as Flags & GlobalFlags;
    if (flags.cwd !== undefined) changeFolder(flags.cwd);
    await run({
      args: this.args,
      flags,
      out: new Output(flags),
      async config() {
        const { loadConfig } = await import('../core/config/config.ts');
        return loadConfig({ file: flags.config, env: flags.env });
      },
      found() {
        process.exitCode = EXIT.found;
      },
    });
  };
}

function changeFolder(folder: string): void {
  try {
    process.chdir(folder);
  } catch (cause) {
    throw new UsageError('bad_usage', `Cannot run in ${resolve(folder)}: there is no such folder.`, {
      cause,
    });
  }
}

/** Text for `addHelpText('after', …)`. */
export function examples(...lines: string[]): string {
  return `\n${lines.length > 1 ? 'Examples' : 'Example'}:\n${lines.map((line) => `  ${line}`).join('\n')}`;
}

/** A parser for an option that takes a whole number. */
export function wholeNumber(minimum: number, maximum = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    const value = Number(text);
    if (/^\d+$/.test(text) && value >= minimum && value <= maximum) return value;
    const range =
      maximum === Number.MAX_SAFE_INTEGER ? `${minimum} or more` : `from ${minimum} to ${maximum}`;
    throw new commander.InvalidArgumentError(`It must be a whole number, ${range}.`);
  };
}

/** A parser for an option that may be given several times. */
export function repeatable(value: string, previous: string[] = []): string[] {
  return [...previous, value];
}
