import { isCommandClass } from '../../../core/command-controllers.ts';
import { registerConfig } from '../../../core/config/current.ts';
import { UsageError } from '../../../core/errors.ts';
import { displayPath } from '../../../core/files.ts';
import { findCommand, listCommands } from '../../../tools/routes/controllers/commands.ts';
import { type Loaded, loadCode } from '../../../web/server/code.ts';
import { catalogsOf } from '../../../web/server/language.ts';
import type { Context } from '../../command.ts';
import { printable } from '../../output.ts';
import { formatTable } from '../../table.ts';
import { readCommandLine } from './arguments.ts';

export async function listAppCommands({ config, out }: Context<object>): Promise<void> {
  const commands = listCommands(await config()).map(({ name, action }) => ({
    name,
    summary: action.summary ?? null,
    source: action.source,
  }));
  if (commands.length === 0) {
    out.info(
      "There are no commands. Each is a public method of a controller that extends CliController from 'hz/server'.",
    );
  }
  out.result({ commands }, () =>
    formatTable(
      commands.map(({ name, summary }) => [out.style.bold(printable(name)), printable(summary ?? '')]),
    ),
  );
}

/** JSON alone would fail on a bigint, and show a map or a set as `{}`, after the command has done its work. */
function plain(_key: string, value: unknown): unknown {
  if (typeof value === 'bigint') return String(value);
  if (value instanceof Map) return Object.fromEntries(value);
  return value instanceof Set ? [...value] : value;
}

/** Commander drops a `--` in some places and keeps it in others. */
function countAfterDashes(): number {
  const place = process.argv.indexOf('--', 2);
  return place < 0 ? 0 : process.argv.length - place - 1;
}

export async function runAppCommand({
  args: words,
  config: readConfig,
  out,
}: Context<object>): Promise<void> {
  const {
    options,
    args: [name = '', ...args],
  } = readCommandLine(words, countAfterDashes());
  const config = await readConfig();
  const { exported, action } = findCommand(config, name);
  registerConfig(config);
  catalogsOf(config, (message) => out.warn(message));

  const Class = await loadCode({ file: exported.path, export: exported.export }, config.root);
  if (!isCommandClass(Class)) {
    throw new UsageError(
      'unknown_command',
      `${displayPath(exported.path)} answers requests, so "${name}" is no command.`,
      {
        hint: "The class of a command extends CliController from 'hz/server'.",
      },
    );
  }
  const controller = new Class({ options, args, config });
  const result = await (controller[action.name] as Loaded).call(controller, options, ...args);

  const json = JSON.stringify(result, plain, 2) ?? 'null';
  if (typeof result === 'string')
    out.document(result, result === '' || result.endsWith('\n') ? result : `${result}\n`);
  else out.result(JSON.parse(json), () => (result === undefined ? '' : printable(json)));
}
