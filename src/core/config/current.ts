import { AsyncLocalStorage } from 'node:async_hooks';
import { type Config, loadConfig } from './config.ts';

interface Registry {
  scopes: AsyncLocalStorage<Config>;
  /** The configuration of each app, command or job runner that this process has started. */
  started: Set<Config>;
  found?: Promise<Config> | undefined;
}

// A test runner or a bundler may load this module twice, and both copies must see the same apps.
const SHARED: unique symbol = Symbol.for('hz.config.current.1');
const holder = globalThis as { [SHARED]?: Registry };
holder[SHARED] ??= { scopes: new AsyncLocalStorage(), started: new Set() };
const registry = holder[SHARED];

/** Runs `work`, and all that it starts, for the project that `config` describes. */
export function withConfig<Result>(config: Config, work: () => Result): Result {
  return registry.scopes.run(config, work);
}

/** Says that this process works for a project. */
export function registerConfig(config: Config): void {
  registry.started.add(config);
}

/** `withConfig` for a registered project. Following promises slows every request down, so an only project is spared it. */
export function asProject<Result>(config: Config, work: () => Result): Result {
  const isImplied = registry.started.size === 1 && registry.scopes.getStore() === undefined;
  return isImplied ? work() : withConfig(config, work);
}

/**
 * The projects that the running code may be working for: that of its request or `withConfig`, else all that the
 * process has started, else the working folder's. A caller to whom they differ must refuse to choose.
 */
export async function currentConfigs(): Promise<Config[]> {
  const scoped = registry.scopes.getStore();
  if (scoped) return [scoped];
  if (registry.started.size === 0) {
    registry.found ??= loadConfig().finally(() => {
      registry.found = undefined;
    });
    registerConfig(await registry.found);
  }
  return [...registry.started];
}
