import { foldName } from '../../../core/loader.ts';
import type { Exported } from '../controllers/catalog.ts';
import type { Action } from '../controllers/facts.ts';
import { kebabCase, listControllers, segmentsFor, withoutLayers } from '../controllers/files.ts';
import type { Parameter, RouterType } from '../route.ts';
import type { Assembler, Declaration } from './assemble.ts';

export interface AutomaticRoutes {
  routes: Declaration[];
  /** Shorter paths to default actions, which give way to any route that has the same path. */
  shortcuts: Declaration[];
}

/** Routes each public action by the names of its file and method, unless `declared` says that it has a route. */
export function readAutomaticRoutes(
  { catalog, settings }: Assembler,
  origin: RouterType,
  declared: (exported: Exported, action: string) => boolean,
): AutomaticRoutes {
  const found: AutomaticRoutes = { routes: [], shortcuts: [] };
  const home = segmentsFor(settings.controller ?? 'index')
    .map(foldName)
    .join('/');

  for (const file of origin === 'convention'
    ? catalog.files()
    : listControllers(withoutLayers(catalog.loader))) {
    const segments = segmentsFor(file.name);
    const isRoutable = segments.every(isPlainSegment) && !/(^|\/)_/.test(file.name);
    const exported =
      isRoutable && (origin !== 'basic' || segments.length === 1) && catalog.mainClassIn(file.path);
    if (!exported) continue;

    for (const action of exported.controller.actions.values()) {
      if (declared(exported, action.name) || !isPlainSegment(action.name)) continue;
      const declare = (parts: string[], name?: string): Declaration => ({
        methods: ['ANY'],
        path: parts.join('/'),
        handler: [exported, action.name],
        name,
        middleware: [],
        source: action.source,
        origin,
      });
      const name = [...segments, action.name].join('.');
      const tail = origin === 'convention' ? [] : tailOf(action);

      if (origin === 'convention' && action.name === 'execute') {
        found.routes.push(declare([...segments, '{action?}'], name));
      } else {
        found.routes.push(declare([...segments, action.name, ...tail], name));
        const dashed = kebabCase(action.name);
        if (origin === 'convention' && dashed !== action.name)
          found.shortcuts.push(declare([...segments, dashed]));
      }

      const isDefault = action.name === settings.action && tail.every((part) => /\?|\*/.test(part));
      if (isDefault) found.shortcuts.push(declare(segments));
      if (isDefault || (origin === 'convention' && action.name === 'execute')) {
        if (segments.map(foldName).join('/') === home) found.shortcuts.push(declare([]));
        else if (segments.length > 1 && segments.at(-1) === 'index')
          found.shortcuts.push(declare(segments.slice(0, -1)));
      }
    }
  }
  return found;
}

export function isPlainSegment(text: string): boolean {
  return /^[\p{L}\p{N}$][\p{L}\p{M}\p{N}$._-]*$/u.test(text);
}

/** The method's parameters as further segments of the path. */
function tailOf({ parameters }: Action): string[] {
  const values = parameters.filter(({ receives }) => receives === 'value' || receives === 'rest');
  const lastRequired = values.findLastIndex(({ optional }) => !optional);
  return values.map(({ name, type, receives }: Parameter, index) => {
    if (receives === 'rest') return `{*${name || 'rest'}}`;
    return `{${type === 'string' ? '' : `${type}:`}${name}${index > lastRequired ? '?' : ''}}`;
  });
}
