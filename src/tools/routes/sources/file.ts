import { existsSync, realpathSync } from 'node:fs';
import { HzError, messageOf, UsageError } from '../../../core/errors.ts';
import { importModule, importModuleWith, type Module } from '../../../core/modules.ts';
import { groupBy } from '../../../core/values.ts';
import type { Catalog, Exported } from '../controllers/catalog.ts';
import { recordRoutes, type Statement } from '../router.ts';
import { type Declaration, isClass } from './assemble.ts';

interface Recorded {
  statements: Statement[];
  /** The controller that a class in the routes file is, if it is one. */
  identify(value: unknown): Promise<Exported | undefined>;
}

/** Runs the routes file. Unless `live`, the controllers that it imports are stand-ins, and their code does not run. */
export async function readRoutesFile(path: string, catalog: Catalog, live: boolean): Promise<Declaration[]> {
  const { sources } = catalog;
  if (!existsSync(path)) throw new UsageError('file_not_found', `${sources.nameOf(path)} does not exist.`);
  const { statements, identify } = await (live ? recordLive : recordWithStandIns)(path, catalog).catch(
    (cause) => {
      if (cause instanceof HzError) throw cause;
      const reason = messageOf(cause)
        .split('\nRequire stack')[0]
        ?.replace(/\s*\n\s*/g, ' ');
      throw new HzError('bad_route', `${sources.nameOf(path)} failed: ${reason}`, { cause });
    },
  );

  const declarations: Declaration[] = [];
  const identified = new Map<unknown, Exported | undefined>();
  for (const statement of statements) {
    const [subject, ...rest] = [statement.handler].flat();
    if (!identified.has(subject)) identified.set(subject, await identify(subject));
    const controller = identified.get(subject);
    const levels = [...statement.groups, statement];
    declarations.push({
      methods: statement.methods,
      path: levels.map((level) => level.path).join('/'),
      handler: controller ? [controller, ...rest] : statement.handler,
      name: statement.name === undefined ? undefined : levels.map((level) => level.name ?? '').join(''),
      middleware: levels.flatMap((level) => level.middleware),
      defaults: statement.defaults,
      type: levels.findLast((level) => level.type)?.type,
      source: `${sources.nameOf(statement.file)}:${statement.line}`,
      origin: 'file',
    });
  }
  return declarations;
}

/** A module runs once in a process, so a second app of the same project needs the first one's recording. */
const recordings = new Map<string, Promise<Statement[]>>();

async function recordLive(path: string, catalog: Catalog): Promise<Recorded> {
  const recording = recordings.get(path) ?? recordRoutes(() => importModule(path));
  recordings.set(path, recording);
  let classes: Map<string, Exported[]> | undefined;

  async function identify(value: unknown): Promise<Exported | undefined> {
    if (!isClass(value)) return undefined;
    const all = () => catalog.everyFile().flatMap((file) => catalog.classesIn(file.path));
    classes ??= groupBy(all(), ({ controller }) => controller.name);
    // A class decorator may have put a subclass in its place.
    const names = new Set([value.name, Object.getPrototypeOf(value).name, '']);
    for (const candidate of [...names].flatMap((name) => classes?.get(name) ?? [])) {
      if ((await importModule(candidate.path))[candidate.export] === value) return candidate;
    }
    return undefined;
  }
  return { statements: await recording, identify };
}

/** The routes file needs more of a controller's module than to name its class. */
class NeedsModule extends Error {}

async function recordWithStandIns(path: string, catalog: Catalog): Promise<Recorded> {
  const identities = new Map<unknown, Exported>();
  const standIns = new Map<string, Module>();

  for (const file of catalog.everyFile()) {
    const key = realpathSync.native(file.path);
    const giveUp = (): never => {
      standIns.delete(key);
      throw new NeedsModule();
    };
    const classes = new Map<string, unknown>();
    const get = (_: Module, name: string | symbol) => {
      if (typeof name === 'symbol' || name === 'then' || name === '__esModule') return undefined;
      if (!classes.has(name)) {
        const exported = catalog.classAt(file.path, name) ?? giveUp();
        const standIn = new Proxy(class {}, { get: giveUp, construct: giveUp });
        classes.set(name, standIn);
        identities.set(standIn, exported);
      }
      return classes.get(name);
    };
    const ownKeys = () => {
      const { exports, forwarded } = catalog.sources.read(file.path);
      return forwarded.length > 0 ? giveUp() : [...exports.keys()];
    };
    const getOwnPropertyDescriptor = () => ({ configurable: true, enumerable: true });
    standIns.set(key, new Proxy({}, { get, ownKeys, getOwnPropertyDescriptor }));
  }

  for (;;) {
    try {
      const statements = await recordRoutes(() => importModuleWith(path, standIns));
      return { statements, identify: async (value) => identities.get(value) };
    } catch (error) {
      if (!(error instanceof NeedsModule)) throw error;
    }
  }
}
