import { existsSync } from 'node:fs';
import { dirname, extname, join, relative, sep } from 'node:path';
import type { Config } from '../../../../core/config/config.ts';
import { HzError } from '../../../../core/errors.ts';
import { displayPath } from '../../../../core/files.ts';
import { Loader, moduleName } from '../../../../core/loader.ts';
import { readText } from '../../../../core/text.ts';
import { findTsconfig } from '../../../../core/transpile.ts';
import type { TableDescription } from '../../../schema/index.ts';
import { extensionFor, type PlannedFile } from '../files.ts';
import { inLanguage, list, object, quote } from '../source-text.ts';
import { modelNames } from './names.ts';

export interface ModelRequest {
  table: TableDescription;
  /** The entry of `dbi`, unless it is the default one. */
  db: string | undefined;
  /** The class's name. Default: the table's, in the singular. */
  name?: string | undefined;
  /** Where `hz types` writes for this database. Nothing in a JavaScript project. */
  typesFile: string | undefined;
}

export interface ModelModule {
  path: string;
  className: string;
  isDefault?: boolean;
}

/** How the module at `from` imports the one at `to`, in a way that Node, bundlers and the compiler all follow. */
export function specifierOf(from: string, to: string): string {
  const path = relative(dirname(from), to).split(sep).join('/');
  const options = findTsconfig(dirname(from))?.config.compilerOptions;
  const keepsTs =
    extname(from) !== '.ts' ||
    options?.allowImportingTsExtensions ||
    options?.rewriteRelativeImportExtensions;
  return (path.startsWith('../') ? '' : './') + (keepsTs ? path : path.replace(/\.([cm]?)ts$/, '.$1js'));
}

/** The column that a model stamps or marks for a role. */
export function columnFor(
  { columns }: TableDescription,
  role: 'created' | 'modified' | 'deleted',
): string | undefined {
  return columns.find((column) => column.role === role && !column.generated)?.name;
}

function formatModel({ table, db, typesFile }: ModelRequest, { path, className }: ModelModule): string {
  const { primaryKey, columns } = table;
  const secrets = columns.filter(({ role }) => role === 'secret').map(({ name }) => quote(name));
  const named = (name: string | undefined) => name && quote(name);
  const options = Object.entries({
    key: primaryKey.length > 1 ? list(primaryKey.map(quote)) : named(primaryKey[0]),
    createdField: named(columnFor(table, 'created')),
    modifiedField: named(columnFor(table, 'modified')),
    deletedField: named(columnFor(table, 'deleted')),
    hidden: secrets.length > 0 ? list(secrets) : undefined,
    db: named(db),
  }).filter((entry): entry is [string, string] => entry[1] !== undefined);
  const args = [quote(table.name), ...(options.length > 0 ? [object(options, 30)] : [])];
  const source = `import { defineModel } from 'hz/model';
«import type { Database } from ${quote(typesFile ? specifierOf(path, typesFile) : '')};
»
export class ${className} extends defineModel«<Database>»()(${args.join(', ')}) {}
`;
  return inLanguage(source, typesFile !== undefined);
}

export function planModel(config: Config, request: ModelRequest): ModelModule & { file: PlannedFile } {
  const { className, fileName } = modelNames(request.table.name, request.name);
  const loader = Loader.fromConfig(config);
  const folders = loader.get('model');
  const folder = folders.find((candidate) => existsSync(candidate)) ?? folders[0];
  if (folder === undefined) throw new HzError('bad_config', 'paths.model names no folder.');
  const existing = loader.findModule('model', fileName);
  if (existing) {
    throw new HzError('already_exists', `${displayPath(existing)} already exists.`, {
      hint: 'Nothing was written. `hz scaffold model --name NAME` gives the model another name.',
    });
  }
  const path = join(folder, fileName) + extensionFor(config.root, request.typesFile !== undefined);
  return {
    path,
    className,
    file: { path, action: 'create', content: formatModel(request, { path, className }) },
  };
}

const MODEL =
  /export\s+(default\s+)?class\s+([^\s<]+)\s+extends\s+defineModel[^(]*\(\)\(\s*(['"])(.+?)\3([^)]*)/g;

/** The texts that one of a model's options holds. `name` is a pattern. */
function textsOf(options: string, name: string): string[] {
  const value = new RegExp(`\\b(?:${name}):\\s*(\\[.*?\\]|'.*?'|".*?")`, 's').exec(options)?.[1] ?? '';
  return [...value.matchAll(/(['"])(.*?)\1/g)].map(([, , text = '']) => text);
}

/** The project's model of a table, if it is written as `planModel` writes it and goes by the primary key. */
export function findModel(
  config: Config,
  { table, db }: ModelRequest,
): (ModelModule & { hidden: string[] }) | undefined {
  for (const { name, path } of Loader.fromConfig(config).list('model')) {
    if (!moduleName(name)) continue;
    for (const [, isDefault, className = '', , literal, options = ''] of readText(path).matchAll(MODEL)) {
      const key = textsOf(options, 'key|aiField|ai_field');
      if (`'${literal}'` !== quote(table.name) || textsOf(options, 'db')[0] !== db) continue;
      if (key.length > 0 && key.join() !== table.primaryKey.join()) continue;
      return { path, className, isDefault: Boolean(isDefault), hidden: textsOf(options, 'hidden') };
    }
  }
  return undefined;
}
