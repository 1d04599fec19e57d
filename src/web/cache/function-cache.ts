import { randomUUID } from 'node:crypto';
import { UsageError } from '../../core/errors.ts';
import type { Duration } from '../../core/time/duration.ts';
import { type CacheArguments, lazyShelf } from './lazy-shelf.ts';
import { fingerprint } from './plain-data.ts';
import type { Shelf } from './shelf.ts';

type Callable = (...args: never[]) => unknown;
type MethodName<Owner> = { [Name in keyof Owner]: Owner[Name] extends Callable ? Name : never }[keyof Owner] &
  string;
type Method<Owner, Name extends keyof Owner> = Extract<Owner[Name], Callable>;

export interface CachedFunction<Args extends unknown[], Result> {
  (...args: Args): Promise<Awaited<Result>>;
  /** Removes the result for these arguments. */
  forget(...args: Args): Promise<void>;
}

const identities = new WeakMap<object, string>();

/** Two closures may have one name and one source and still differ, so each object is given a random identity. */
function identityOf(thing: object): string {
  const identity = identities.get(thing) ?? randomUUID();
  identities.set(thing, identity);
  return identity;
}

function notCallable(): UsageError {
  return new UsageError(
    'bad_function',
    'Give the cache a function, or an object and the name of its method.',
  );
}

/** The results of functions, by their arguments. What throws is not kept. */
export class FunctionCache {
  readonly #shelf: () => Promise<Shelf>;

  constructor(...args: CacheArguments) {
    this.#shelf = lazyShelf(args);
  }

  /** Results belong to this very function, or this very object's method, and so to this process. */
  call<Args extends unknown[], Result>(
    target: (...args: Args) => Result,
    ...args: Args
  ): Promise<Awaited<Result>>;
  call<Owner extends object, Name extends MethodName<Owner>>(
    target: readonly [Owner, Name],
    ...args: Parameters<Method<Owner, Name>>
  ): Promise<Awaited<ReturnType<Method<Owner, Name>>>>;
  async call(target: Callable | readonly [object, string], ...args: unknown[]): Promise<unknown> {
    const [owner, name] = Array.isArray(target) ? target : [undefined, (target as Callable)?.name];
    const code = owner ? Reflect.get(owner, name) : target;
    if (typeof code !== 'function') throw notCallable();
    const identity = [identityOf(code), owner && identityOf(owner)];
    return this.#run(name, identity, args, () => code.apply(owner, args), undefined);
  }

  /** Results belong to `name`: all functions that are given it share them, in every process that uses the store. */
  wrap<Args extends unknown[], Result>(
    name: string,
    code: (...args: Args) => Result,
    timeout?: Duration,
  ): CachedFunction<Args, Result> {
    if (typeof name !== 'string' || typeof code !== 'function') {
      throw new UsageError('bad_function', 'wrap takes a name and a function.');
    }
    const cached = (...args: Args) =>
      this.#run(name, name, args, () => code(...args), timeout) as Promise<Awaited<Result>>;
    const forget = async (...args: Args) => (await this.#shelf()).remove(idOf(name, args));
    return Object.assign(cached, { forget });
  }

  /** Removes every entry of this cache's prefix. */
  async clear(): Promise<void> {
    await (await this.#shelf()).clear();
  }

  async #run(
    name: string,
    identity: unknown,
    args: unknown[],
    run: () => unknown,
    timeout: Duration | undefined,
  ) {
    const shelf = await this.#shelf();
    const { cacheByDefault, cachedFunctions, nonCachedFunctions } = shelf.settings;
    if (nonCachedFunctions.includes(name) || !(cacheByDefault || cachedFunctions.includes(name)))
      return run();
    return shelf.remember(idOf(identity, args), async () => ({ value: await run(), keep: true }), timeout);
  }
}

function idOf(identity: unknown, args: unknown[]): string {
  return fingerprint(['function', identity, args]);
}
