import { resolve } from 'node:path';
import type { Manager } from '../../../tools/schema/index.ts';
import { type Command, type Context, commander } from '../../command.ts';

export interface DatabaseFlags {
  url?: string;
  db?: string;
  dir?: string;
  lockTimeout?: string;
  lockWait?: string;
}

export interface WriteFlags extends DatabaseFlags {
  dryRun?: boolean;
  yes?: boolean;
}

const databaseOption = (flags: string, text: string) =>
  new commander.Option(flags, text).helpGroup('Database options:');

/** Adds --url and --db, which `openManager` reads. */
export function withDatabaseOptions(command: Command): Command {
  return command
    .addOption(
      databaseOption(
        '--url <url>',
        'postgres://… or sqlite:PATH (default: DATABASE_URL, else dbi.default)',
      ).conflicts('db'),
    )
    .addOption(databaseOption('--db <name>', 'an entry of dbi in the configuration'));
}

/** A top-level command that acts on a database and its migrations. */
export function schemaCommand(program: Command, usage: string): Command {
  return withDatabaseOptions(program.command(usage).helpGroup('Migrations:')).addOption(
    databaseOption('--dir <folder>', 'the migrations (default: db/migrate)'),
  );
}

export function withLockOptions(command: Command): Command {
  return command
    .option(
      '--lock-timeout <duration>',
      'how long a statement may wait for a table before a retry (default: 2s)',
    )
    .option('--lock-wait <duration>', 'when to give up waiting and retrying (default: 5m)');
}

/** Paths on the command line start from the working folder, those in the configuration from its own. */
export function databaseChoice(flags: DatabaseFlags): Pick<DatabaseFlags, 'url' | 'db'> {
  const url = flags.url?.replace(/^sqlite:(?!\/\/|:memory:$)(.+)/s, (_, path) => `sqlite:${resolve(path)}`);
  return { url, db: flags.db };
}

/** A manager that logs to the terminal. Says which database it acts on, unless `announce` is false. */
export async function openManager(
  { flags, out, config }: Context<DatabaseFlags>,
  announce = true,
): Promise<Manager> {
  const [{ Manager }, loaded] = await Promise.all([import('../../../tools/schema/index.ts'), config()]);
  const { lockTimeout, lockWait } = flags;
  const dir = flags.dir === undefined ? undefined : resolve(flags.dir);
  const manager = new Manager(loaded, { ...databaseChoice(flags), dir, lockTimeout, lockWait });
  manager.registerLogHandler(({ level, message }) => {
    if (level !== 'error') out[level](message);
  });
  if (announce) out.info(`Database: ${manager.database}`);
  return manager;
}

/** The `dryRun` and `confirm` that the flags ask for. */
export function runOptions({ flags, out }: Context<WriteFlags>) {
  return { dryRun: flags.dryRun, confirm: (warning: string) => out.confirm(warning, flags.yes) };
}
