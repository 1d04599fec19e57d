import { resolve } from 'node:path';
import { action, type Command, examples } from '../../command.ts';
import { openManager, schemaCommand, type WriteFlags, withLockOptions } from './manager.ts';
import { formatSync } from './render-sync.ts';

export function registerSync(program: Command): void {
  withLockOptions(
    schemaCommand(program, 'sync [file]')
      .description('make the rows that a data file declares exist (default: db/data.json)')
      .option('--dry-run', 'count what would change, and change nothing')
      .option('--force', 'sync even if the file has not changed since the last time'),
  )
    .addHelpText('after', examples('hz sync', 'hz sync db/demo.json --dry-run', 'hz sync --force'))
    .action(
      action<WriteFlags & { force?: boolean }>(async (context) => {
        const { args, flags, out } = context;
        const { dryRun = false, force } = flags;
        const manager = await openManager(context);
        const file = args[0] === undefined ? undefined : resolve(args[0]);
        const result = await out.during('Syncing', () => manager.sync(file, { dryRun, force }));
        const value = { database: manager.database, dryRun, ...result };
        out[dryRun ? 'result' : 'done'](value, () => formatSync(out, result, dryRun));
      }),
    );
}
