import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Config } from '../../../core/config/config.ts';
import { HzError } from '../../../core/errors.ts';
import { stateFolder, writeFileAtomic } from '../../../core/files.ts';
import { normalizeNewlines, readText } from '../../../core/text.ts';
import { builtTablePath, formatBuiltTable } from '../built.ts';
import { readSources, requireDistinctRules, tabulate } from '../load.ts';
import { formatUrlModule, GENERATED } from './url-module.ts';

/** Compares the stored table and the typed `url` with the sources, and with `write` brings them up to date. */
export async function buildRoutes(
  config: Config,
  { write }: { write: boolean },
): Promise<{ path: string; changed: boolean }[]> {
  const reading = await readSources(config);
  const { settings, assembler, fromFile } = reading;
  const table = requireDistinctRules(tabulate(reading));
  const files = [
    {
      path: builtTablePath(settings),
      content: formatBuiltTable({ settings, catalog: assembler.catalog, fromFile }, reading),
      mark: '"fingerprint"',
    },
    { path: join(settings.out, 'url.ts'), content: formatUrlModule(table), mark: GENERATED },
  ].map(({ path, content, mark }) => {
    const current = existsSync(path) ? normalizeNewlines(readText(path)) : undefined;
    if (current && !current.includes(mark)) {
      throw new HzError('file_exists', `${path} was not written by hz.`, {
        hint: 'Move it, or change router.out.',
      });
    }
    return { path, content, changed: current !== content };
  });

  if (write) {
    if (settings.out === join(config.root, '.hz')) stateFolder(config.root);
    for (const { path, content, changed } of files) if (changed) writeFileAtomic(path, content);
  }
  return files.map(({ path, changed }) => ({ path, changed }));
}
