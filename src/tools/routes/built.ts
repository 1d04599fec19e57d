import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import manifest from '../../../package.json' with { type: 'json' };
import { HzError } from '../../core/errors.ts';
import { parseJson } from '../../core/json.ts';
import { readText } from '../../core/text.ts';
import { canonicalJson, isRecord } from '../../core/values.ts';
import type { Catalog } from './controllers/catalog.ts';
import type { Problem, Route } from './route.ts';
import type { RouterSettings } from './settings.ts';

const VERSION = 1;

/** The stored table. It holds no functions: the routes file, and aliases for functions, are read at each start. */
interface Stored {
  version: number;
  /** A hash of all that the routes were read from. */
  fingerprint: string;
  /** The modules that were read. */
  inputs: string[];
  routes: Route[];
  problems: Problem[];
}

interface Project {
  settings: RouterSettings;
  catalog: Catalog;
  fromFile: readonly Route[];
}

export function builtTablePath(settings: RouterSettings): string {
  return join(settings.out, 'route-table.json');
}

function fingerprint({ settings, catalog, fromFile }: Project, inputs: readonly string[]): string {
  const { loader, sources } = catalog;
  const { types, controller, action, middleware } = settings;
  const names = (paths: string[]) => paths.map((path) => sources.nameOf(path));
  const facts = {
    hz: manifest.version,
    router: [types, controller, action],
    aliases: Object.entries(middleware.aliases).map(([name, target]) => [
      name,
      typeof target === 'string' && target,
    ]),
    folders: names(loader.get('controller')),
    files: ['controller', 'middleware', 'view'].map((type) =>
      names(loader.list(type).map(({ path }) => path)),
    ),
    // These decide which actions are left for automatic routes.
    fromFile: fromFile.map(({ method, path, handler }) => [
      method,
      path,
      handler.kind === 'function' || handler,
    ]),
  };
  const hash = createHash('sha256').update(canonicalJson(facts));
  const paths = [
    ...inputs.map((name) => resolve(loader.root, name)),
    ...(types.includes('json') ? [settings.files.json] : []),
  ];
  for (const path of paths) {
    // A checkout with other line ends holds the same routes.
    hash.update(
      `\0${existsSync(path) ? readFileSync(path, 'latin1').replaceAll('\r\n', '\n') : ''}`,
      'latin1',
    );
  }
  return hash.digest('hex');
}

export function formatBuiltTable(project: Project, routes: Route[], problems: Problem[]): string {
  const { sources } = project.catalog;
  const inputs = sources
    .paths()
    .map((path) => sources.nameOf(path))
    .sort();
  const stored: Stored = {
    version: VERSION,
    fingerprint: fingerprint(project, inputs),
    inputs,
    routes,
    problems,
  };
  return `${JSON.stringify(stored, (key, value) => (key === 'code' && isLive(value) ? { value: null } : value), 2)}\n`;
}

function isLive(code: unknown): boolean {
  return isRecord(code) && typeof code.value === 'function';
}

/** The routes that `hz routes build` stored, unless their sources have changed: a stale table could lack a guard. */
export function readBuiltRoutes(
  project: Project,
  warn?: (message: string) => void,
): { others: Route[]; problems: Problem[] } | undefined {
  const path = builtTablePath(project.settings);
  if (!existsSync(path)) return undefined;
  const name = project.catalog.sources.nameOf(path);
  const stored = parseJson(readText(path, { name }), name) as Partial<Stored> | null;
  if (Number(stored?.version) > VERSION) {
    throw new HzError('newer_format', `${name} was written by a newer hz.`, {
      hint: 'Run hz routes build, or upgrade hz.',
    });
  }
  const { inputs, routes, problems = [] } = stored ?? {};
  if (!inputs || !routes || stored?.fingerprint !== fingerprint(project, inputs)) {
    warn?.(`${name} is out of date, so the routes were read from their sources. Run hz routes build.`);
    return undefined;
  }
  for (const use of routes.flatMap((route) => route.middleware)) {
    if ('code' in use && 'value' in use.code)
      use.code.value = project.settings.middleware.aliases[use.label.split(':')[0] ?? ''];
  }
  return { others: routes, problems };
}
