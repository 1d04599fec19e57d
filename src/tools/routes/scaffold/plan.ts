import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Config } from '../../../core/config/config.ts';
import { HzError, messageOf } from '../../../core/errors.ts';
import { displayPath, writeFileAtomic } from '../../../core/files.ts';
import { Loader } from '../../../core/loader.ts';
import { encodeLike, readToEdit } from '../../../core/text.ts';
import { withoutLayers } from '../controllers/files.ts';
import { readSources } from '../load.ts';
import { describeRoute, methodsOf, type Route } from '../route.ts';
import { type RouterSettings, readRouterSettings } from '../settings.ts';
import { type Blueprint, draftBlueprint, type ScaffoldOptions } from './blueprint.ts';
import { formatController, type Parts, partsFor } from './controller.ts';
import { extensionFor, type PlannedFile, readManifest, usesTypeScript } from './files.ts';
import { registerInJson, registerInModule } from './register.ts';
import { formatTest } from './test.ts';

export interface ScaffoldPlan {
  /** A routes file comes last, so that it never names a controller that is not there. */
  files: PlannedFile[];
  routes: { method: string; path: string; name: string }[];
}

/** What goes into the controller at `path`, and into its test. */
interface Contents {
  parts(blueprint: Blueprint, path: string): Parts;
  test?: typeof formatTest;
}

/** Works out every change, and refuses before any is made if a file or route is in the way. */
export async function planScaffold(
  config: Config,
  name: string,
  options: ScaffoldOptions,
  contents: Contents = { parts: partsFor, test: formatTest },
): Promise<ScaffoldPlan> {
  const blueprint = draftBlueprint(name, options);
  const settings = readRouterSettings(config);
  const layered = Loader.fromConfig(config);
  const loader = settings.types.includes('convention') ? layered : withoutLayers(layered);
  const [style = 'convention'] = settings.types;
  const routesFile = style === 'file' || style === 'json' ? settings.files[style] : undefined;

  const existing = loader.findModule('controller', blueprint.reference);
  if (existing) throw inTheWay(`${displayPath(existing)} already exists`);
  refuseClashes(blueprint, await existingRoutes(config, settings));

  const typescript = usesTypeScript(config);
  const manifest = readManifest(config.root);
  const extension = extensionFor(config.root, typescript);
  const controllerPath = join(controllerFolder(loader, blueprint), ...blueprint.segments) + extension;
  // Decorators are not JavaScript yet, so other tools could not read such a file.
  const annotation = routesFile
    ? undefined
    : style === 'annotated' || (!typescript && style !== 'attribute')
      ? 'annotated'
      : 'attribute';
  const runner = manifest.includes('"vitest"') ? 'vitest' : 'node:test';
  const testFolder = ['test', 'tests'].find((folder) => existsSync(join(config.root, folder))) ?? 'test';
  const testPath = `${join(config.root, testFolder, 'controllers', ...blueprint.segments)}.test${runner === 'vitest' ? extension : '.mjs'}`;
  if (contents.test && existsSync(testPath)) throw inTheWay(`${displayPath(testPath)} already exists`);

  const files: PlannedFile[] = [
    {
      path: controllerPath,
      action: 'create',
      content: formatController(blueprint, contents.parts(blueprint, controllerPath), {
        annotation,
        typescript,
      }),
    },
  ];
  if (contents.test)
    files.push({ path: testPath, action: 'create', content: contents.test(blueprint, runner) });
  if (routesFile) {
    files.push(
      edit(routesFile, (text) =>
        style === 'json'
          ? registerInJson(text, blueprint)
          : registerInModule(text, routesFile, blueprint, controllerPath),
      ),
    );
  }
  const routes = blueprint.routes.flatMap(({ methods, path, name }) =>
    methods.map((method) => ({ method, path, name })),
  );
  return { files, routes };
}

/** Makes all of the changes, or none. */
export function applyScaffold({ files }: Pick<ScaffoldPlan, 'files'>): void {
  const created: string[] = [];
  try {
    for (const { path, action, content, mode } of files) {
      if (action === 'create') {
        mkdirSync(dirname(path), { recursive: true });
        writeFileSync(path, content, { flag: 'wx', mode });
        created.push(path);
      } else {
        writeFileAtomic(path, content);
      }
    }
  } catch (cause) {
    for (const path of created) rmSync(path);
    throw new HzError('file_unwritable', `Nothing was scaffolded: ${messageOf(cause)}`, { cause });
  }
}

function inTheWay(what: string): HzError {
  return new HzError('already_exists', `${what}.`, { hint: 'Nothing was written. Choose another name.' });
}

async function existingRoutes(config: Config, settings: RouterSettings): Promise<Route[]> {
  // A routes file that is configured but not there yet is no error here.
  const type = settings.types.filter(
    (name) => (name !== 'file' && name !== 'json') || existsSync(settings.files[name]),
  );
  const router = { ...(config.values.router as object | undefined), type };
  const { fromFile, others } = await readSources({ ...config, values: { ...config.values, router } });
  return [...fromFile, ...others];
}

function refuseClashes(blueprint: Blueprint, routes: readonly Route[]): void {
  const shape = (path: string) => path.replace(/:[^}]*\}/g, '}');
  for (const { name, path, methods } of blueprint.routes) {
    const namesake = routes.find((route) => route.name === name);
    if (namesake) throw inTheWay(`${namesake.source} already has a route named "${name}"`);
    const twin = routes.find(
      (route) =>
        shape(route.path) === shape(path) && methodsOf(route).some((method) => methods.includes(method)),
    );
    if (twin) throw inTheWay(`${twin.source} already has the route ${describeRoute(twin)}`);
  }
}

/** The first search folder that is in use, but never the system's. */
function controllerFolder(loader: Loader, { segments }: Blueprint): string {
  const folders = loader
    .get('controller')
    .filter((folder, _, all) => all.length === 1 || !/[\\/]system$/.test(folder));
  const folder = folders.find((candidate) => existsSync(candidate)) ?? folders.at(-1);
  if (folder === undefined) throw new HzError('bad_config', 'paths.controller names no folder.');
  // Otherwise `user/list` would land in the user root, as `list`, and hide a controller of that name.
  const namesRoot = segments.length > 1 && loader.get('controller').includes(join(folder, segments[0] ?? ''));
  return (namesRoot && folders[0]) || folder;
}

/** Changes a file's text, and keeps its encoding and byte-order mark. */
function edit(path: string, change: (text: string) => string): PlannedFile {
  const { bytes, text } = readToEdit(path, { name: displayPath(path) });
  if (!bytes) return { path, action: 'create', content: change('') };
  return { path, action: 'update', content: encodeLike(bytes, change(text)) };
}
