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

export function createProgram(): Command {
  const program = new commander.Command('hz')
    .description('The chores around a Node.js back end: migrations, jobs, metrics, routes and translations.')
    .version(manifest.version, '--version', "print hz's version")
    // Without this, `hz migrate --version=N` would print hz's version.
    .enablePositionalOptions()
    .helpCommand(false)
    .exitOverride()
    .configureOutput({ outputError() {} })
    .addHelpText('after', examples('hz snapshot "Add users"', 'hz migrate', 'hz migrate --help'));

  addProjectCommands(program);
  addCompletionCommand(program);
  registerSchemaCommands(program);
  addRoutesCommands(program);
  addRunCommand(program);
  addScaffoldCommands(program);
  addAuthCommands(program);
  addFormCommands(program);
  addWarlockCommands(program);
  addMetricCommands(program);
  addViewCommands(program);
  addI18nCommands(program);
  addCacheCommands(program);
  addGlobalOptions(program);
  // Last, or the commands would inherit it.
  return program.configureHelp({ formatHelp: formatOverview });
}
