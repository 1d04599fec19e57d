import type { Command } from '../../command.ts';
import { type DatabaseFlags, withDatabaseOptions } from '../schema/manager.ts';

export interface TableFlags extends DatabaseFlags {
  table: string;
  dryRun?: boolean;
}

/** A command below `hz scaffold`. Its action gets the table from `openManager(context)` and `describeTable`. */
export function tableCommand(scaffold: Command, usage: string): Command {
  return withDatabaseOptions(scaffold.command(usage))
    .requiredOption('--table <name>', 'the table to read')
    .option('--dry-run', 'show what would be written');
}
