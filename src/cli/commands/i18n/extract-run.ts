import { resolve } from 'node:path';
import { messageOf, UsageError } from '../../../core/errors.ts';
import { displayPath } from '../../../core/files.ts';
import { plural } from '../../../core/words.ts';
import { applyExtraction, type Extraction, planExtraction } from '../../../tools/i18n/extract.ts';
import type { Settings } from '../../../tools/i18n/settings.ts';
import { formatLocation } from '../../../tools/i18n/usage/usage.ts';
import { type Context, EXIT } from '../../command.ts';
import { type Output, printable } from '../../output.ts';
import { stopSignal } from '../../signals.ts';

export interface ExtractFlags {
  dryRun?: boolean;
  prune?: boolean;
  yes?: boolean;
  watch?: boolean;
}

const MAX_LISTED_ADDITIONS = 20;

const keysOf = ({ languages }: Extraction, change: 'added' | 'removed') => [
  ...new Set(languages.flatMap((language) => language[change])),
];

function describe(result: Extraction, { style, flags }: Output, isDryRun: boolean): string {
  const added = keysOf(result, 'added');
  const shown = isDryRun || flags.verbose ? added : added.slice(0, MAX_LISTED_ADDITIONS);
  const changes = result.languages.flatMap(({ language, added, removed }) => {
    const parts = [
      added.length > 0 && `${isDryRun ? 'would add' : 'added'} ${plural(added.length, 'key')}`,
      removed.length > 0 && `${isDryRun ? 'would remove' : 'removed'} ${plural(removed.length, 'key')}`,
    ].filter(Boolean);
    return parts.length > 0 ? [`${style.bold(language)}: ${parts.join(', ')}`] : [];
  });
  const dynamic = result.dynamic.length > 0 ? ` and ${plural(result.dynamic.length, 'dynamic one')}` : '';
  return [
    ...shown.map((key) => style.green(`+ ${printable(key)}`)),
    ...(shown.length < added.length ? [style.dim(`  and ${added.length - shown.length} more`)] : []),
    ...keysOf(result, 'removed').map((key) => style.red(`- ${printable(key)}`)),
    `Found ${plural(result.keys.length, 'key')}${dynamic} in ${plural(result.files, 'file')}.`,
    ...(changes.length > 0 ? changes : ['The catalogs have them all.']),
  ].join('\n');
}

const pathsOf = (args: string[]) => (args.length > 0 ? args.map((path) => resolve(path)) : undefined);

export async function extractOnce(
  { args, flags, out }: Context<ExtractFlags>,
  settings: Settings,
): Promise<void> {
  const plan = planExtraction(settings, { paths: pathsOf(args), prune: flags.prune });
  const { result } = plan;
  const removed = keysOf(result, 'removed');
  if (removed.length > 0 && !flags.dryRun && out.interactive) {
    await out.confirm(
      `${removed.map((key) => `- ${key}\n`).join('')}This removes ${plural(removed.length, 'key')}.`,
      flags.yes,
    );
  }
  const backup = flags.dryRun ? undefined : applyExtraction(plan, settings);
  for (const warning of plan.warnings) out.warn(warning);
  if (result.files === 0) out.warn('There are no source files here.');
  out[flags.dryRun ? 'result' : 'done']({ ...result, backup }, () =>
    describe(result, out, Boolean(flags.dryRun)),
  );
  if (backup) out.info(`To bring the removed texts back: hz i18n import ${displayPath(backup)}`);
  for (const failure of result.failures) out.error(`${formatLocation(failure)}: ${failure.message}`);
  if (result.failures.length === 0) return;
  out.info(`The keys of ${plural(result.failures.length, 'file')} could not be read.`);
  if (!flags.watch) process.exitCode = EXIT.failed;
}

export async function extractAndWatch(context: Context<ExtractFlags>, settings: Settings): Promise<void> {
  const { args, flags, out } = context;
  if (flags.prune) {
    throw new UsageError(
      'bad_usage',
      '--prune cannot go with --watch: a call that is cut to be pasted would lose its texts.',
    );
  }
  const { watchSources } = await import('../../../tools/i18n/watch.ts');
  const stopped = stopSignal();
  const report = (error: unknown) => out.error(messageOf(error));
  const run = () => extractOnce(context, settings).catch(report);
  const stop = await watchSources(settings, pathsOf(args) ?? settings.sources, run, report);
  await run();
  out.info('Watching for changes. Press Ctrl+C to stop.');
  await stopped;
  await stop();
}
