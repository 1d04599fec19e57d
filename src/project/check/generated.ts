import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Config } from '../../core/config/config.ts';
import { normalizeNewlines, readText } from '../../core/text.ts';
import { plural } from '../../core/words.ts';
import type { CheckOptions, Part } from './part.ts';
import { workspacesOf } from './workspaces.ts';

interface Generated {
  file: string;
  isStale: boolean;
  command: string;
}

const textOf = (file: string | undefined) =>
  file && existsSync(file) ? normalizeNewlines(readText(file)) : undefined;

async function databaseTypes(config: Config, options: CheckOptions): Promise<Generated[]> {
  const found: Generated[] = [];
  for (const workspace of await workspacesOf(config, options)) {
    const { typesFile: file } = workspace;
    const text = textOf(file);
    if (!file || text === undefined) continue;
    const { isWrittenByHz, typesAfterMigrating } = await import('../../tools/schema/generate/generate.ts');
    if (isWrittenByHz(text))
      found.push({
        file,
        isStale: text !== (await typesAfterMigrating(workspace)),
        command: 'hz migrate && hz types',
      });
  }
  return found;
}

async function routeFiles(config: Config): Promise<Generated[]> {
  const [{ readRouterSettings }, { builtTablePath }] = await Promise.all([
    import('../../tools/routes/settings.ts'),
    import('../../tools/routes/built.ts'),
  ]);
  const settings = readRouterSettings(config);
  // A folder that is named for them must have them, but the default one is not in git.
  if (!existsSync(builtTablePath(settings)) && settings.out === join(config.root, '.hz')) return [];
  const files = await (await import('../../tools/routes/emit/build.ts')).buildRoutes(config, {
    write: false,
  });
  return files.map(({ path, changed }) => ({ file: path, isStale: changed, command: 'hz routes build' }));
}

async function translationTypes(config: Config): Promise<Generated[]> {
  const { readSettings } = await import('../../tools/i18n/settings.ts');
  const settings = readSettings(config);
  const text = textOf(settings.typesFile);
  if (text === undefined) return [];
  const { generateTypes } = await import('../../tools/i18n/types.ts');
  return [
    { file: settings.typesFile, isStale: text !== generateTypes(settings).text, command: 'hz i18n types' },
  ];
}

export const checkGenerated: Part = async (config, options) => {
  const files = [
    ...(await databaseTypes(config, options)),
    ...(await routeFiles(config)),
    ...(await translationTypes(config)),
  ];
  if (files.length === 0) return undefined;
  return {
    summary: plural(files.length, 'file'),
    problems: files
      .filter(({ isStale }) => isStale)
      .map(({ file, command }) => ({ file, message: `It is out of date. Run ${command}.` })),
  };
};
