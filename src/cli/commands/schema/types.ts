import { resolve } from 'node:path';
import { plural } from '../../../core/words.ts';
import { action, type Command, commander, examples } from '../../command.ts';
import { printable } from '../../output.ts';
import { openManager, schemaCommand, type WriteFlags } from './manager.ts';

export function registerTypes(program: Command): void {
  schemaCommand(program, 'types')
    .description("write the live schema as Kysely's Database interface")
    .option('-o, --out <file>', 'where to write it (default: db/types.ts)')
    .option('--check', 'write nothing, and exit with 3 if the file is out of date')
    .addOption(new commander.Option('--dry-run', 'print it instead').conflicts('check'))
    .addHelpText('after', examples('hz types', 'hz types --check --out src/database.ts'))
    .action(
      action<WriteFlags & { out?: string; check?: boolean }>(async (context) => {
        const { flags, out } = context;
        const [manager, { displayPath }] = await Promise.all([
          openManager(context),
          import('../../../core/files.ts'),
        ]);
        const file = flags.out === undefined ? undefined : resolve(flags.out);
        const { source, ...result } = await manager.writeTypes({ file, dryRun: flags.dryRun || flags.check });
        const value = { database: manager.database, ...result };
        const name = printable(displayPath(result.file));
        const counts = `${plural(result.tables, 'table')} and ${plural(result.views, 'view')}`;
        if (flags.dryRun) out.document({ ...value, source }, source);
        else if (!result.changed) out.done(value, () => `${name} is up to date.`);
        else if (!flags.check) out.done(value, () => `${out.style.green(`Wrote ${name}:`)} ${counts}.`);
        else {
          out.result(value, () => `${name} does not match the database. \`hz types\` writes it.`);
          context.found();
        }
      }),
    );
}
