import manifest from '../../package.json' with { type: 'json' };
import { addGlobalOptions, type Command, commander, examples } from './command.ts';
import { addAuthCommands } from './commands/auth/index.ts';
import { addCacheCommands } from './commands/cache/index.ts';
import { addCompletionCommand } from './commands/completion/index.ts';
import { addFormCommands } from './commands/form/index.ts';
import { addI18nCommands } from './commands/i18n/index.ts';
import { addMetricCommands } from './commands/metric/index.ts';
import { addProjectCommands } from './commands/project/index.ts';
import { addRoutesCommands } from './commands/routes/index.ts';
import { addRunCommand } from './commands/run/index.ts';
import { addScaffoldCommands } from './commands/scaffold/index.ts';
import { registerSchemaCommands } from './commands/schema/index.ts';
import { addViewCommands } from './commands/view/index.ts';
import { addWarlockCommands } from './commands/warlock/index.ts';
import { formatOverview } from './overview.ts';

/** In the order of the help, each with the command that is typed most, if that needs none of the others. */
const TOOLS: [command: string | undefined, add: (program: Command) => unknown][] = [
  [undefined, addProjectCommands],
  [undefined, addCompletionCommand],
  ['migrate', registerSchemaCommands],
  ['routes', addRoutesCommands],
  ['run', addRunCommand],
  ['scaffold', addScaffoldCommands],
  ['auth', addAuthCommands],
  ['form', addFormCommands],
  ['warlock', addWarlockCommands],
  ['metric', addMetricCommands],
  ['view', addViewCommands],
  ['i18n', addI18nCommands],
  ['cache', addCacheCommands],
];

/** Declaring every command takes 10 ms, so where `firstWord` shows the tool, only that one's are declared. */
export function createProgram(firstWord?: string): Command {
  const program = new commander.Command('hz')
    .description('The chores around a Node.js back end: migrations, jobs, metrics, routes and translations.')
    .version(manifest.version, '--version', "print hz's version")
    // Without this, `hz migrate --version=N` would print hz's version.
    .enablePositionalOptions()
    .helpCommand(false)
    .exitOverride()
    .configureOutput({ outputError() {} })
    .addHelpText('after', examples('hz snapshot "Add users"', 'hz migrate', 'hz migrate --help'));

  const tool = TOOLS.find(([name]) => name !== undefined && name === firstWord);
  for (const [, add] of tool ? [tool] : TOOLS) add(program);
  addGlobalOptions(program);
  // Last, or the commands would inherit it.
  return program.configureHelp({ formatHelp: formatOverview });
}
