import { UsageError } from '../../../core/errors.ts';
import { action, type Command, examples } from '../../command.ts';
import { printable } from '../../output.ts';

interface Flags {
  store?: string;
  dir?: string;
  db?: string;
  url?: string;
  all?: boolean;
  dryRun?: boolean;
  yes?: boolean;
}

export function addClearCommand(cache: Command): void {
  cache
    .command('clear')
    .description('remove cached entries')
    .argument('[prefix]', 'only the entries of this prefix (default: cache.prefix, else all)')
    .option('--all', "every prefix, also other apps' in the same store")
    .option('--store <store>', 'file, database or a Redis URL, instead of cache.store')
    .option('--dir <dir>', "the file store's folder")
    .option('--db <name>', "the database store's entry of dbi")
    .option('--url <url>', "the database store's URL")
    .option('--dry-run', 'say what would be cleared')
    .option('-y, --yes', 'do not ask before --all')
    .addHelpText('after', examples('hz cache clear', 'hz cache clear shop --store file'))
    .action(
      action<Flags>(async ({ args, flags, out, config }) => {
        const { store, dir, db, url, all, dryRun = false } = flags;
        if (all && args.length > 0) throw new UsageError('bad_usage', 'Give a prefix or --all, not both.');
        const { planClearing } = await import('../../../web/cache/clear.ts');
        const { plural } = await import('../../../core/words.ts');
        const plan = await planClearing(await config(), { prefix: args[0], store, dir, db, url, all });
        const scope = plan.prefix === undefined ? 'all prefixes' : `the prefix "${plan.prefix}"`;
        const place = printable(`${scope} in ${plan.store}`);
        const result = { store: plan.store, prefix: plan.prefix ?? null, removed: null, dryRun };
        if (dryRun) return out.result(result, () => `Would clear ${place}.`);

        if (all) await out.confirm(`This clears ${place}.`, flags.yes);
        const removed = await plan.run();
        const count = removed === undefined ? '' : `: ${plural(removed, 'entry', 'entries')}`;
        out.done({ ...result, removed: removed ?? null }, () => `Cleared ${place}${count}.`);
      }),
    );
}
