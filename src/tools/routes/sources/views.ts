import { foldName, viewLayers } from '../../../core/loader.ts';
import type { Controller } from '../controllers/facts.ts';
import { segmentsFor } from '../controllers/files.ts';
import { Matcher } from '../matcher.ts';
import { joinPath } from '../pattern.ts';
import type { Route } from '../route.ts';
import type { Assembler } from './assemble.ts';
import { isPlainSegment } from './automatic.ts';

/** The views in these folders are parts of pages, or another theme's. */
const NOT_PAGES = /^(templates|layouts|partials|mail|themes|system)\//i;

const keyOf = (segments: readonly string[]) => segments.map(foldName).join('/');

function isGuarded({ middleware, hidden, isOpaque, commands }: Controller): boolean {
  return (
    isOpaque ||
    commands !== undefined ||
    middleware.length > 0 ||
    [...hidden.keys()].some((name) => name.toLowerCase() === 'beforeroute')
  );
}

/** The convention router's last resort: a page for each HTML view whose path no route or controller has. */
export function readViewRoutes({ catalog, settings }: Assembler, routes: readonly Route[]): Route[] {
  const files = catalog.loader.list('view', { extensions: ['.html', '.htm'] });
  if (files.length === 0) return [];
  const matcher = new Matcher(routes);
  const controllers = new Map(catalog.files().map(({ name, path }) => [keyOf(segmentsFor(name)), path]));

  // Served alone, a controller's view would lead around that controller's guards.
  const belongsToController = (segments: string[]) =>
    segments.some((action, depth) => {
      const path = controllers.get(keyOf(segments.slice(0, depth)));
      const controller = path && catalog.mainClassIn(path)?.controller;
      return (
        controller &&
        (isGuarded(controller) || [...controller.actions.keys()].map(foldName).includes(foldName(action)))
      );
    });
  const isFree = (path: string) =>
    matcher.methods().every((method) => !matcher.find(method, encodeURI(path)));

  const layers = viewLayers(settings.theme);
  const pages = new Map<string, Route>();
  for (const layer of layers) {
    for (const file of files.filter(({ name }) => name.startsWith(layer))) {
      const view = file.name.slice(layer.length);
      const segmentsOf = (name: string) => name.replace(/\.html?$/i, '').split('/');
      const segments = segmentsOf(view);
      const spellings = layers
        .filter((other) => file.name.startsWith(other))
        .map((other) => file.name.slice(other.length));
      if (NOT_PAGES.test(view) || NOT_PAGES.test(spellings.at(-1) ?? '') || !segments.every(isPlainSegment))
        continue;
      if (spellings.map(segmentsOf).some(belongsToController)) continue;

      const paths = [segments, ...(segments.at(-1) === 'index' ? [segments.slice(0, -1)] : [])].map((parts) =>
        joinPath(...parts),
      );
      for (const path of paths.filter((candidate) => !pages.has(candidate) && isFree(candidate))) {
        pages.set(path, {
          method: 'GET',
          path,
          handler: { kind: 'view', label: `view ${view}`, view },
          middleware: [],
          defaults: {},
          type: 'html',
          source: `${catalog.sources.nameOf(file.path)}:1`,
          origin: 'convention',
        });
      }
    }
  }
  return [...pages.values()];
}
