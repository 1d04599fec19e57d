import { existsSync } from 'node:fs';
import { join } from 'node:path';
import manifest from '../../../package.json' with { type: 'json' };
import { HzError } from '../../core/errors.ts';
import { parseJson } from '../../core/json.ts';
import { readText } from '../../core/text.ts';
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

/** What the sources other than the routes file declare. */
export interface StaticRoutes {
  others: Route[];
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
  const { types, controller, action, theme, middleware } = settings;
  const names = (paths: string[]) => paths.map((path) => sources.nameOf(path));
  const facts = {
    hz: manifest.version,
    router: [types, controller, action, theme],
    aliases: Object.entries(middleware.aliases).map(([name, target]) => [
      name,
      typeof target === 'string' && target,
    ]),
    folders: names(loader.get('controller')),
    controllers: names(catalog.everyFile().map(({ path }) => path)),
    files: ['middleware', 'view'].map((type) => names(loader.list(type).map(({ path }) => path))),
    // These decide which actions are left for automatic routes.
    fromFile: fromFile.map(({ method, path, handler }) => [
      method,
      path,
      handler.kind === 'function' || handler,
    ]),
  };
  return sources.fingerprint(facts, [...inputs, ...(types.includes('json') ? [settings.files.json] : [])]);
}

/** Nothing if the sources have changed since: a stale table could lack a guard. */
function restore(project: Project, stored: Partial<Stored> | null): StaticRoutes | undefined {
  const { inputs, routes, problems = [] } = stored ?? {};
  if (!inputs || !routes || stored?.fingerprint !== fingerprint(project, inputs)) return undefined;
  const { aliases } = project.settings.middleware;
  for (const use of routes.flatMap((route) => route.middleware)) {
    if ('code' in use && !('file' in use.code)) use.code = { value: aliases[use.label.split(':')[0] ?? ''] };
  }
  return { others: routes, problems };
}

export function formatBuiltTable(project: Project, { others, problems }: StaticRoutes): string {
  const inputs = project.catalog.sources.names().sort();
  const stored: Stored = {
    version: VERSION,
    fingerprint: fingerprint(project, inputs),
    inputs,
    routes: others,
    problems,
  };
  return `${JSON.stringify(stored, null, 2)}\n`;
}

/** The routes that `hz routes build` stored, if they are current. */
export function readBuiltRoutes(
  project: Project,
  warn?: (message: string) => void,
): StaticRoutes | undefined {
  const path = builtTablePath(project.settings);
  if (!existsSync(path)) return undefined;
  const name = project.catalog.sources.nameOf(path);
  const stored = parseJson(readText(path, { name }), name) as Partial<Stored> | null;
  if (Number(stored?.version) > VERSION) {
    throw new HzError('newer_format', `${name} was written by a newer hz.`, {
      hint: 'Run hz routes build, or upgrade hz.',
    });
  }
  const routes = restore(project, stored);
  if (!routes)
    warn?.(`${name} is out of date, so the routes were read from their sources. Run hz routes build.`);
  return routes;
}
