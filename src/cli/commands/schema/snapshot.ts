import { displayPath } from '../../../core/files.ts';
import type { SnapshotOptions } from '../../../tools/schema/index.ts';
import { action, type Command, type Context, commander, examples } from '../../command.ts';
import { printable } from '../../output.ts';
import { openManager, schemaCommand, type WriteFlags } from './manager.ts';
import { formatChanges } from './render.ts';

interface Flags extends WriteFlags {
  test?: boolean;
  strict?: boolean;
  online?: boolean;
}

/** commander would keep --rename and --no-rename under one name, where each overwrites the other. */
interface RenameFlags {
  renames: string[];
  noRename: boolean;
}

function renameOptions({ out }: Context<Flags>, { renames, noRename }: RenameFlags): SnapshotOptions {
  if (noRename) return { renames, askRename: () => false };
  if (!out.interactive) return { renames };
  return {
    renames,
    askRename: ({ from, to }) => out.ask(`Was ${from} renamed to ${to}? If not, its data is dropped.`),
  };
}

export function registerSnapshot(program: Command): void {
  const renameFlags: RenameFlags = { renames: [], noRename: false };
  schemaCommand(program, 'snapshot')
    .description("record the database's changes as a new migration")
    .argument('[comment]', 'what changed')
    .option('--test', 'only compare: write nothing, and exit with 3 if there is a difference')
    .addOption(new commander.Option('--dry-run', 'print the migration and write nothing').conflicts('test'))
    .option('--rename <table.old=new>', 'a column was renamed; or with old=new, a table (repeatable)')
    .option('--no-rename', 'no other column was renamed')
    .option('--online', 'PostgreSQL: build indexes and check rows without keeping writers out')
    .option('--strict', 'fail if the database holds something that hz cannot represent')
    .on('option:rename', (rename: string) => renameFlags.renames.push(rename))
    .on('option:no-rename', () => Object.assign(renameFlags, { noRename: true }))
    .addHelpText(
      'after',
      examples(
        'hz snapshot "Add users"',
        'hz snapshot "Tidy names" --rename users.name=full_name',
        'hz snapshot --test',
      ),
    )
    .action(
      action<Flags>(async (context) => {
        const { args, flags, out } = context;
        const manager = await openManager(context);
        const { test, dryRun, strict, online } = flags;
        const options = { test, dryRun, strict, online, ...renameOptions(context, renameFlags) };
        const result = await out.during('Comparing and proving', () => manager.snapshot(args[0], options));

        const diff = await formatChanges(out, result.changes, !test);
        const migrations = result.migrations.map(({ number, file, text }) =>
          dryRun ? { number, file, text } : { number, file },
        );
        out.result({ database: manager.database, ...result, migrations }, () => {
          if (!result.changed)
            return flags.quiet ? '' : out.style.green('No changes: the database matches its migrations.');
          if (test) return `${diff}\n\nThe database differs from its migrations.`;
          const files = result.migrations.map(({ file, text }) => {
            return printable(
              dryRun ? `Would write ${displayPath(file)}:\n${text}` : `Wrote ${displayPath(file)}`,
            );
          });
          return `${diff}\n\n${files.join('\n')}${dryRun ? '' : ', proven up and down.'}`;
        });
        if (test && result.changed) context.found();
      }),
    );
}
