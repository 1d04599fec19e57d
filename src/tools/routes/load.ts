import type { Config } from '../../core/config/config.ts';
import { UsageError } from '../../core/errors.ts';
import { Loader } from '../../core/loader.ts';
import { readBuiltRoutes, type StaticRoutes } from './built.ts';
import { checkRoutes, clashingRules } from './check.ts';
import { recallClasses } from './controllers/cache.ts';
import { Catalog, type Exported } from './controllers/catalog.ts';
import { languageProblems, localize } from './localize.ts';
import { methodsOf, type Problem, type Route, type RouterType } from './route.ts';
import { AUTOMATIC_TYPES, type RouterSettings, readRouterSettings } from './settings.ts';
import { misplacedRoutes, readAnnotatedRoutes, unreadControllers } from './sources/annotated.ts';
import { Assembler, type Declaration } from './sources/assemble.ts';
import { readAutomaticRoutes } from './sources/automatic.ts';
import { readRoutesFile } from './sources/file.ts';
import { readRoutesJson } from './sources/json.ts';
import { readViewRoutes } from './sources/views.ts';
import { RouteTable } from './table.ts';

export interface LoadOptions {
  /** For serving: the routes file gets its real imports, and the built table is used if it is current. */
  live?: boolean;
  warn?: (message: string) => void;
}

/** What the sources declare, before it is localized. */
export interface Reading extends StaticRoutes {
  config: Config;
  settings: RouterSettings;
  assembler: Assembler;
  /** The routes file's, which can hold functions and so are never stored. */
  fromFile: Route[];
}

/** Reads a project's routes from all its sources. Unless `live`, no controller's code runs. */
export async function loadRoutes(config: Config, options: LoadOptions = {}): Promise<RouteTable> {
  return requireDistinctRules(tabulate(await readSources(config, { ...options, cache: !options.live })));
}

/** Also finds the routes that controllers declare in a way that `router.type` leaves unread. */
export async function checkProject(config: Config): Promise<{ table: RouteTable; problems: Problem[] }> {
  const reading = await readSources(config);
  const table = tabulate(reading);
  const unread = (['attribute', 'annotated'] as const)
    .filter((type) => !reading.settings.types.includes(type))
    .flatMap((type) => readAnnotatedRoutes(reading.assembler.catalog, type))
    .map(
      ({ origin, source }): Problem => ({
        kind: 'unreachable',
        message: `This route is not read, because router.type lacks "${origin}".`,
        source,
      }),
    );
  return {
    table,
    problems: [...checkRoutes(table), ...unread, ...unreadControllers(reading.assembler.catalog)],
  };
}

export function requireDistinctRules(table: RouteTable): RouteTable {
  const [clash] = table.languages?.strict ? clashingRules(table) : [];
  if (!clash) return table;
  throw new UsageError('bad_config', `${clash.source}: ${clash.message}`, {
    hint: 'Change multilang.rules, or set multilang.strict to false to let the first route win.',
  });
}

export async function readSources(
  config: Config,
  { live = false, cache = false, warn }: LoadOptions & { cache?: boolean } = {},
): Promise<Reading> {
  const settings = readRouterSettings(config);
  const catalog = new Catalog(Loader.fromConfig(config), settings.types.includes('convention'));
  const remember = cache ? recallClasses(catalog, settings.types.join()) : undefined;
  const assembler = new Assembler(catalog, settings);
  const declarations = settings.types.includes('file')
    ? await readRoutesFile(settings.files.file, catalog, live)
    : [];
  const fromFile = declarations.flatMap((declaration) => assembler.assemble(declaration));

  const built = live ? readBuiltRoutes({ settings, catalog, fromFile }, warn) : undefined;
  const rest = built ?? readStaticSources(assembler, fromFile);
  remember?.();
  return { config, settings, assembler, fromFile, ...rest };
}

function readStaticSources(assembler: Assembler, fromFile: readonly Route[]): StaticRoutes {
  const { settings, catalog } = assembler;
  const assemble = (declarations: Declaration[]) => declarations.flatMap((item) => assembler.assemble(item));
  const isAnnotation = (type: RouterType) => type === 'attribute' || type === 'annotated';

  const others = settings.types.flatMap((type) => {
    if (type === 'json')
      return assemble(readRoutesJson(settings.files.json, catalog.sources.nameOf(settings.files.json)));
    return isAnnotation(type) ? assemble(readAnnotatedRoutes(catalog, type)) : [];
  });

  // An action with a route of its own gets no automatic one, which would lead around that route's middleware.
  const declared = ({ controller }: Exported, action: string) =>
    assembler.routed.get(controller)?.has(action) ?? false;
  const shortcuts: Declaration[] = [];
  for (const type of settings.types.filter((candidate) => AUTOMATIC_TYPES.includes(candidate))) {
    const found = readAutomaticRoutes(assembler, type, declared);
    for (const route of assemble(found.routes)) others.push(route);
    for (const shortcut of found.shortcuts) shortcuts.push(shortcut);
  }
  if (settings.controller !== undefined && !settings.types.some((type) => AUTOMATIC_TYPES.includes(type))) {
    const origin = settings.types[0] ?? 'file';
    shortcuts.push({
      methods: ['GET'],
      path: '/',
      handler: settings.controller,
      middleware: [],
      source: 'router.controller',
      origin,
    });
  }

  const taken = new Set(
    [...fromFile, ...others].filter((route) => methodsOf(route).includes('GET')).map(({ path }) => path),
  );
  for (const route of assemble(shortcuts)) {
    if (!taken.has(route.path)) others.push(route);
    taken.add(route.path);
  }
  if (settings.types.includes('convention'))
    others.push(...readViewRoutes(assembler, [...fromFile, ...others]));
  return { others, problems: settings.types.some(isAnnotation) ? misplacedRoutes(catalog) : [] };
}

export function tabulate({ config, settings, assembler, fromFile, others, problems }: Reading): RouteTable {
  const { languages } = settings;
  const routes = [...fromFile, ...others];
  const resolveMiddleware = (given: unknown) => assembler.middleware.resolve(given);
  const shared = {
    middleware: settings.middleware.global.map(resolveMiddleware),
    resolveMiddleware,
    languages,
  };
  if (!languages || languages.passthru) return new RouteTable({ ...shared, routes, problems });

  const source = config.file ? assembler.catalog.sources.nameOf(config.file) : 'multilang';
  const place = { path: '/', middleware: [], source, origin: settings.types[0] ?? 'file' };
  const [custom] = languages.root
    ? assembler.assemble({ ...place, methods: ['GET'], handler: languages.root })
    : [];
  const handler = { kind: 'language-root', label: 'redirect to a language' } as const;
  return new RouteTable({
    ...shared,
    routes: localize(routes, languages, custom ?? { ...place, method: 'GET', handler, defaults: {} }),
    problems: [...problems, ...languageProblems(routes, languages, source)],
  });
}
