import { UsageError } from '../../../core/errors.ts';
import { segmentsFor } from '../controllers/files.ts';
import { capitalize } from './source-text.ts';

export interface ScaffoldOptions {
  resource?: boolean | undefined;
  api?: boolean | undefined;
  /** The part of the path that names a record. */
  keyPath?: string | undefined;
  /** Routes other than a resource's. */
  rows?: Row[] | undefined;
}

export interface PlannedRoute {
  action: string;
  methods: string[];
  path: string;
  name: string;
}

/** What is to be generated, whichever style it gets written in. */
export interface Blueprint {
  /** In kebab case: the folders and the file's name, and also the URL's segments. */
  segments: string[];
  className: string;
  /** How a routes file names the controller. */
  reference: string;
  title: string;
  path: string;
  /** What the routes' names begin with. */
  prefix: string;
  routes: PlannedRoute[];
  resource: boolean;
  api: boolean;
}

export type Row = [action: string, methods: string[], tail: string, name?: string];

const API_RESOURCE: Row[] = [
  ['index', ['GET'], ''],
  ['store', ['POST'], ''],
  ['show', ['GET'], '/KEY'],
  ['update', ['PUT', 'PATCH'], '/KEY'],
  ['destroy', ['DELETE'], '/KEY'],
];

/** An HTML form can only GET and POST. */
const PAGE_RESOURCE: Row[] = [
  ['index', ['GET'], ''],
  ['create', ['GET'], '/create'],
  ['store', ['POST'], ''],
  ['show', ['GET'], '/KEY'],
  ['edit', ['GET'], '/KEY/edit'],
  ['update', ['PUT', 'PATCH', 'POST'], '/KEY'],
  ['destroy', ['DELETE'], '/KEY'],
  ['destroy', ['POST'], '/KEY/delete', 'delete'],
];

const pascalCase = (name: string) => name.split('-').map(capitalize).join('');

export function draftBlueprint(name: string, options: ScaffoldOptions): Blueprint {
  const { resource = false, api = false, keyPath = '/{int:id}' } = options;
  const segments = segmentsFor(name.normalize().trim());
  if (!segments.every((segment) => /^\p{L}[\p{L}\p{N}]*(-[\p{L}\p{N}]+)*$/u.test(segment))) {
    throw new UsageError('bad_usage', `"${name}" cannot name a controller.`, {
      hint: 'Use letters, digits and dashes, and a slash after each folder, as in admin/blog-posts.',
    });
  }
  const last = segments.at(-1) ?? '';
  const path = `/${segments.join('/')}`;
  const prefix = segments.join('.');
  const resourceRows = api ? API_RESOURCE : PAGE_RESOURCE;
  const rows = options.rows ?? (resource ? resourceRows : API_RESOURCE.slice(0, 1));
  // The base classes that the file imports have these names.
  const className = ['api', 'ajax'].includes(last)
    ? `${pascalCase(last)}HomeController`
    : `${pascalCase(last)}Controller`;
  return {
    segments,
    className,
    reference: segments.map(pascalCase).join('/'),
    title: capitalize(last.replaceAll('-', ' ')),
    path,
    prefix,
    routes: rows.map(([action, methods, tail, short = action]) => ({
      action,
      methods,
      path: path + tail.replace('/KEY', keyPath),
      name: `${prefix}.${short}`,
    })),
    resource,
    api,
  };
}
