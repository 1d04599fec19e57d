import { basename } from 'node:path';
import type { Class } from 'oxc-parser';
import { type FoundFile, type Loader, moduleName } from '../../../core/loader.ts';
import { ensure } from '../../../core/values.ts';
import { readClass } from './classes.ts';
import type { Controller } from './facts.ts';
import { listControllers, listModules, plainName, withoutLayers } from './files.ts';
import type { SourceModule } from './source-module.ts';
import { type Located, Sources } from './sources.ts';

/** A controller class, and the export that leads to it. */
export interface Exported {
  path: string;
  export: string;
  controller: Controller;
}

/** A project's controllers, read from their source. None of their code runs. */
export class Catalog {
  readonly sources: Sources;
  readonly loader: Loader;
  /** The answers given so far, as plain data. */
  readonly known = new Map<string, Exported[]>();
  readonly #classes = new Map<Class, Controller | 'reading'>();
  /** Whether a controller in the user root hides its namesake in the system root. */
  readonly hasLayers: boolean;
  #files: FoundFile[] | undefined;
  #everyFile: FoundFile[] | undefined;
  #byName: Map<string, string> | undefined;

  constructor(loader: Loader, hasLayers: boolean) {
    this.loader = loader;
    this.hasLayers = hasLayers;
    this.sources = new Sources(loader.root);
  }

  /** The modules that a controller's name can mean. */
  files(): FoundFile[] {
    this.#files ??= listControllers(this.hasLayers ? this.loader : withoutLayers(this.loader));
    return this.#files;
  }

  /** Also those that a namesake hides, which can still be imported. */
  everyFile(): FoundFile[] {
    this.#everyFile ??= listModules(withoutLayers(this.loader));
    return this.#everyFile;
  }

  /** The classes that a module exports and that can have instances. */
  classesIn(path: string): Exported[] {
    const read = () =>
      [...this.sources.read(path).exports.keys()].flatMap((name) => this.#readExport(path, name));
    return ensure(this.known, path, read);
  }

  classAt(path: string, name: string): Exported | undefined {
    return ensure(this.known, `${path}\0${name}`, () => this.#readExport(path, name))[0];
  }

  #readExport(path: string, name: string): Exported[] {
    const found = this.sources.exported(this.sources.read(path), name);
    const controller = found && this.#describe(found);
    return typeof controller === 'object' && !controller.isAbstract
      ? [{ path, export: name, controller }]
      : [];
  }

  /** The class that a file stands for: the one called `wanted`, else its default export, else the one named like it. */
  mainClassIn(path: string, wanted = ''): Exported | undefined {
    const classes = this.classesIn(path);
    const named = (name: string) => classes.find((found) => plainName(found.export) === plainName(name));
    const only = classes.length === 1 && classes[0]?.export.endsWith('Controller') ? classes[0] : undefined;
    return named(wanted) ?? named('default') ?? named(moduleName(basename(path)) ?? '') ?? only;
  }

  /** The controller for a name such as `Product` or `Admin/UserController`. */
  find(className: string): Exported | undefined {
    const segments = className.split(/[\\/.]/);
    const keyOf = (parts: string[]) => parts.map(plainName).join('/');
    // The index spares the loader's look at the folders, which would be made for each route.
    this.#byName ??= new Map(
      this.files()
        .toReversed()
        .map(({ name, path }) => [keyOf(name.split('/')), path]),
    );
    const path = this.#byName.get(keyOf(segments)) ?? this.loader.findModule('controller', className);
    return path === undefined ? undefined : this.mainClassIn(path, segments.at(-1));
  }

  /** A class of the project is described; one from a package is only named. */
  #describe({ module, binding }: Located): Controller | string | undefined {
    if (binding.kind === 'import') return binding.name;
    if (binding.kind !== 'class') return undefined;
    const known = this.#classes.get(binding.node);
    if (known === 'reading') module.fail(binding.start, 'the class extends itself.');
    if (known) return known;

    this.#classes.set(binding.node, 'reading');
    const controller = readClass(this.sources, module, binding, this.#parentOf(module, binding.node));
    this.#classes.set(binding.node, controller);
    // Nothing needs the members' syntax again, and keeping it for hundreds of classes makes garbage collection slow.
    binding.node.body.body = [];
    return controller;
  }

  #parentOf(module: SourceModule, { superClass }: Class): Controller | string | undefined {
    let node = superClass;
    // A mixin's own members cannot be seen, but those of the class that it is given, and its guards, can.
    while (node?.type === 'CallExpression') node = (node.arguments[0] ?? null) as Class['superClass'];
    const found = node && this.sources.declarationOf(module, node);
    if (found?.binding.kind === 'constant') {
      return this.#parentOf(found.module, { superClass: found.binding.node } as Class);
    }
    if (found?.binding.kind === 'import' && found.binding.from.startsWith('.')) {
      module.fail(superClass?.start ?? 0, `the base class's module, ${found.binding.from}, does not exist.`);
    }
    return found ? this.#describe(found) : undefined;
  }
}
