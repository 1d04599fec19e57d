import { statSync } from 'node:fs';
import { dirname, join, resolve, sep } from 'node:path';
import type { Config } from '../../core/config/config.ts';
import { UsageError } from '../../core/errors.ts';
import { Table } from '../../core/expression/arrays.ts';
import { decodeJson } from '../../core/expression/functions/json.ts';
import { Loader } from '../../core/loader.ts';
import { readText } from '../../core/text.ts';
import { readStreamText } from '../../core/text-stream.ts';
import { type RenderOptions, Views } from './views.ts';

export interface PreviewOptions extends Omit<RenderOptions, 'functions'> {
  /** A JSON file, or `-` for standard input. */
  data?: string;
  root?: readonly string[];
  /** Variables that the data may override. */
  variables?: Record<string, unknown> | undefined;
}

const statOf = (path: string) => statSync(path, { throwIfNoEntry: false });

/** The project's views, or with the same settings those in `root`. */
export function viewsIn(config: Config, root: readonly string[] | undefined): Views {
  const absent = root?.find((folder) => !statOf(folder)?.isDirectory());
  if (absent) throw new UsageError('file_not_found', `There is no folder ${absent}.`);
  return Views.fromConfig(config, root ? { root } : {});
}

async function readData(file: string): Promise<Iterable<[string | number, unknown]>> {
  const name = file === '-' ? 'standard input' : file;
  const data = decodeJson(file === '-' ? await readStreamText(process.stdin, name) : readText(file), name);
  // PHP writes an empty object as [].
  if (data instanceof Map || (Array.isArray(data) && data.length === 0)) return data;
  throw new UsageError('bad_data', `${name} must hold a JSON object, whose keys are the variables.`);
}

/** A way to render a file, or else the view of that name. A file outside the view folders includes from its own. */
export async function preparePreview(
  config: Config,
  file: string,
  options: PreviewOptions,
): Promise<(functions: RenderOptions['functions']) => Promise<string>> {
  const path = resolve(file);
  const isFile = statOf(path)?.isFile();
  const folders = Loader.fromConfig(config).get('view');
  const isOutside = isFile && !folders.some((folder) => path.startsWith(join(folder, sep)));
  const views = viewsIn(config, options.root ?? (isOutside ? [dirname(path)] : undefined));
  if (!isFile && !views.find(file))
    throw new UsageError('file_not_found', `${file} is neither a file nor a view.`);
  const given = options.data === undefined ? [] : await readData(options.data);
  const data = new Table([...Object.entries(options.variables ?? {}), ...given]);
  return (functions) =>
    isFile
      ? views.renderFile(path, data, { ...options, functions })
      : views.render(file, data, { ...options, functions });
}
