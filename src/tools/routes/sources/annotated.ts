import { MODULE_EXTENSIONS, moduleName } from '../../../core/loader.ts';
import type { Catalog, Exported } from '../controllers/catalog.ts';
import type { Problem, RouterType } from '../route.ts';
import type { Declaration } from './assemble.ts';

function allClasses(catalog: Catalog): Exported[] {
  const files = catalog.hasLayers ? catalog.files() : catalog.everyFile();
  const found = files.flatMap((file) => catalog.classesIn(file.path));
  // A class may be exported twice, or passed on by an index file.
  return [...new Map(found.map((exported) => [exported.controller, exported])).values()];
}

/** The routes that decorators (`attribute`) or comments (`annotated`) declare. */
export function readAnnotatedRoutes(catalog: Catalog, origin: RouterType): Declaration[] {
  return allClasses(catalog).flatMap((exported) => {
    const { routes, actions } = exported.controller;
    const groups = routes.length > 0 ? routes : [undefined];
    return [...actions.values()].flatMap((action) =>
      action.routes
        .filter((route) => route.origin === origin)
        .flatMap((route) =>
          groups.map((group) => ({
            ...route,
            path: `${group?.path ?? ''}/${route.path}`,
            name: route.name === undefined ? undefined : (group?.name ?? '') + route.name,
            type: route.type ?? group?.type,
            handler: [exported, action.name],
          })),
        ),
    );
  });
}

/** Routes that are declared on members which cannot be routes. */
export function misplacedRoutes(catalog: Catalog): Problem[] {
  return allClasses(catalog).flatMap(({ controller }) =>
    controller.misplaced.map(({ name, reason, source }) => ({
      kind: 'missing-handler',
      message: `${controller.name}::${name} is ${reason}, so it cannot be a route.`,
      source,
    })),
  );
}

/** Neither Node nor TypeScript takes `Posts.TS` for a module. */
export function unreadControllers({ loader, sources }: Catalog): Problem[] {
  return loader
    .list('controller', { extensions: MODULE_EXTENSIONS })
    .filter(({ name }) => !moduleName(name) && moduleName(name.toLowerCase()) && /\.[A-Z]+$/.test(name))
    .map(({ path }) => ({
      kind: 'unreachable',
      message: 'This file is not read, because its ending is in capitals. Rename it.',
      source: `${sources.nameOf(path)}:1`,
    }));
}
