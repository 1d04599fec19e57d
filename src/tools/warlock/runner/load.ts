import { statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { compileFunction } from 'node:vm';
import { codeOf, HzError } from '../../../core/errors.ts';
import { displayPath } from '../../../core/files.ts';
import { Loader } from '../../../core/loader.ts';
import { evaluateModule, importModule, type Module } from '../../../core/modules.ts';
import { suggest } from '../../../core/words.ts';
import { addressOf, locateJob, searchedTypes } from '../job-name.ts';
import { CLOSURE_HELPERS, type RunOrder, type Setup } from './protocol.ts';

const STALE_CHECK_INTERVAL = 50;
const MAX_REMEMBERED_CLOSURES = 1000;

/** Calls the job. The last of `args` is its context. */
export type Call = (args: unknown[]) => unknown;

interface Loaded {
  call: Promise<Call>;
  path: string;
  modified: number | undefined;
  checkedAt: number;
  ready?: Call;
}

const modifiedAt = (path: string) => statSync(path, { throwIfNoEntry: false })?.mtimeMs;

function isStale(loaded: Loaded): boolean {
  const now = performance.now();
  if (now - loaded.checkedAt < STALE_CHECK_INTERVAL) return false;
  if (modifiedAt(loaded.path) !== loaded.modified) return true;
  loaded.checkedAt = now;
  return false;
}

/** Turns jobs' names and sources into functions, once each. */
export class Jobs {
  readonly #setup: Setup;
  readonly #named = new Map<string, Loaded>();
  readonly #closures = new Map<string, Call>();
  /** When each file had last been changed as it was first loaded. */
  readonly #files = new Map<string, number | undefined>();
  #importer: Promise<Module> | undefined;

  constructor(setup: Setup) {
    this.#setup = setup;
  }

  /** The job's function, if it can be had without loading anything. */
  atHand({ job, source }: RunOrder): Call | undefined {
    if (source !== undefined) return this.#closures.get(source);
    const loaded = this.#named.get(job);
    return loaded?.ready && !isStale(loaded) ? loaded.ready : undefined;
  }

  /** Nothing if the job's file has changed since it was loaded: a process cannot unload a module. */
  async load({ job, source }: RunOrder): Promise<Call | undefined> {
    if (source !== undefined) return this.#closure(source);
    const loaded = this.#named.get(job) ?? this.#find(job);
    if (isStale(loaded)) return undefined;
    loaded.ready = await loaded.call;
    return loaded.ready;
  }

  #find(job: string): Loaded {
    const loader = Loader.fromConfig(this.#setup.config);
    const address = addressOf(job);
    const found = locateJob(loader, address);
    if (!found) {
      const folders = searchedTypes(address).flatMap((type) => loader.get(type).map(displayPath));
      const what = 'file' in address ? address.file : `class ${address.className}`;
      throw new Error(`Cannot find ${what}. Looked in: ${folders.join(', ')}`);
    }
    const { type, path } = found;
    const isNew = !this.#files.has(path);
    if (isNew) this.#files.set(path, modifiedAt(path));
    const call =
      'file' in address
        ? importModule(path).then((module) => exportedCall(module, address.name, displayPath(path)))
        : methodCall(loader, type, path, address);
    const checkedAt = isNew ? performance.now() : Number.NEGATIVE_INFINITY;
    const loaded = { call, path, modified: this.#files.get(path), checkedAt };
    // If the file turns out to be stale, no one waits for this.
    call.catch(() => {});
    this.#named.set(job, loaded);
    return loaded;
  }

  #closure(source: string): Call {
    if (!this.#setup.closures) throw new Error('Closures are turned off by warlock.closures.');
    const filename = join(this.#setup.config.root, 'closure.js');
    const importHere = async (name: string) => {
      this.#importer ??= evaluateModule('export const load = (name) => import(name);', filename);
      const { load } = (await this.#importer) as { load(name: string): Promise<unknown> };
      return load(name);
    };
    const helpers = [createRequire(filename), importHere, importHere, importHere, (value: unknown) => value];
    const closure = compileFunction(`return ${source};`, CLOSURE_HELPERS, { filename })(...helpers);
    const call: Call = (args) => closure.apply(args.at(-1), args);
    if (this.#closures.size > MAX_REMEMBERED_CLOSURES) this.#closures.clear();
    this.#closures.set(source, call);
    return call;
  }
}

function memberOf(owner: unknown, name: string): unknown {
  // What every function and object inherits, such as `call` and `toString`, is no job.
  const member = Object(owner)[name];
  const isBuiltIn = [Object.prototype, Function.prototype].some((base) => member === Reflect.get(base, name));
  return isBuiltIn || name === 'constructor' ? undefined : member;
}

function exportedCall(module: Module, name: string, file: string): Call {
  // A CommonJS file's exports may only be found under its default.
  const job = memberOf(module, name) ?? (name === 'default' ? module : memberOf(module.default, name));
  if (typeof job === 'function') return (args) => job.apply(args.at(-1), args);
  const functions = Object.keys(module).filter((key) => typeof module[key] === 'function');
  throw new Error(`${file} exports no function "${name}". ${suggest(name, functions)}`);
}

/** A static method, else a method of a new instance, else a function of the module that is named like the class. */
async function methodCall(
  loader: Loader,
  type: string,
  path: string,
  { className, name }: { className: string; name: string },
): Promise<Call> {
  const owner = await loader.loadClass(type, className).catch((error) => {
    if (!(error instanceof HzError) || codeOf(error) !== 'class_not_found') throw error;
  });
  const own = memberOf(owner, name);
  if (typeof own === 'function') return (args) => own.apply(owner, args);
  const method = typeof owner === 'function' && memberOf(owner.prototype, name);
  if (typeof method === 'function')
    return (args) => method.apply(Reflect.construct(owner as () => void, []), args);

  const module = await importModule(path);
  if (owner === undefined || Object.hasOwn(module, name))
    return exportedCall(module, name, displayPath(path));
  throw new Error(`${className} in ${displayPath(path)} has no method "${name}".`);
}
