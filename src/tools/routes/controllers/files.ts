import { sep } from 'node:path';
import { type FoundFile, foldName, Loader, moduleName } from '../../../core/loader.ts';

export const plainName = (name: string) => foldName(name).replace(/(?<=.)controller$/, '');

export function kebabCase(name: string): string {
  return name
    .replace(/(\p{Ll}|\d)(\p{Lu})|(\p{Lu})(\p{Lu}\p{Ll})/gu, '$1$3-$2$4')
    .replace(/[_\s]+/g, '-')
    .toLowerCase();
}

/** The segments of a controller's URL: `Admin/UserRole.controller` gives `admin`, `user-role`. */
export function segmentsFor(name: string): string[] {
  return name
    .replace(/(?<=[^/])[-_.]?controller$/i, '')
    .split(/[\\/]/)
    .map(kebabCase);
}

/** Only the convention router has user and system roots. To the others those are folders like any other. */
export function withoutLayers(loader: Loader): Loader {
  const folders = loader.get('controller');
  const outermost = folders.filter((folder) => !folders.some((other) => folder.startsWith(other + sep)));
  return new Loader(loader.root, { controller: outermost });
}

/** The modules in the controller folders, named without their extension. */
export function listModules(loader: Loader): FoundFile[] {
  const modules = new Map<string, FoundFile>();
  // The listing is sorted, so source.ts comes after, and replaces, the source.js that was compiled from it.
  for (const file of loader.list('controller')) {
    const name = moduleName(file.name);
    if (name) modules.set(file.path.slice(0, name.length - file.name.length), { name, path: file.path });
  }
  return [...modules.values()];
}

/** One module for each controller's name: the earliest folder's, and there `a.controller` before `a`. */
export function listControllers(loader: Loader): FoundFile[] {
  const folders = loader.get('controller');
  const rank = ({ name, path }: FoundFile) =>
    2 * folders.findIndex((folder) => path.startsWith(folder + sep)) + (/controller$/i.test(name) ? 0 : 1);
  const controllers = new Map<string, FoundFile>();
  for (const file of listModules(loader)) {
    const key = file.name.split('/').map(plainName).join('/');
    const rival = controllers.get(key);
    if (!rival || rank(file) <= rank(rival)) controllers.set(key, file);
  }
  return [...controllers.values()];
}
