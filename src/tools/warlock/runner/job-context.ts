import type * as Library from 'kysely';
import type { Kysely } from 'kysely';
import * as v from 'valibot';
import { readSection } from '../../../core/config/config.ts';
import { dialectFor } from '../../../core/database/dialect.ts';
import { chooseDatabase } from '../../../core/database/settings.ts';
import { requirePackage } from '../../../core/require.ts';
import { Warlock } from '../client.ts';
import type { JobContext } from '../context.ts';
import type { RunOrder, Setup } from './protocol.ts';

/** What the jobs of one runner share. */
export class Project {
  readonly setup: Setup;
  readonly client: Warlock;
  readonly config: Record<string, unknown> = { app: {} };
  #db: Kysely<unknown> | undefined;

  constructor(setup: Setup) {
    const { config, store } = setup;
    this.setup = setup;
    this.client = new Warlock({ config, store, autostart: false });
    // Each job gets a copy, and a variable that is not set matters only to those who read its section.
    for (const section of Object.keys(config.values)) {
      const get = () => readSection(config, [section], v.unknown());
      Object.defineProperty(this.config, section, { get, enumerable: true });
    }
  }

  get db(): Kysely<unknown> {
    // Kysely is slow to load and a getter cannot wait, so it is required rather than imported.
    const library: typeof Library = requirePackage('kysely');
    this.#db ??= new library.Kysely({
      dialect: dialectFor(chooseDatabase(this.setup.config).target, library),
    });
    return this.#db;
  }
}

export class Context implements JobContext<unknown> {
  readonly id: string;
  readonly queue: string;
  readonly tag: string | null;
  readonly attempt: number;
  readonly tick: Date | undefined;
  readonly env: string;
  readonly log = console.log;
  readonly #project: Project;
  readonly #controller: () => AbortController;

  constructor(order: RunOrder, project: Project, controller: () => AbortController) {
    this.id = order.id;
    this.queue = order.queue;
    this.tag = order.tag ?? null;
    this.attempt = order.attempt;
    this.tick = order.tick === undefined ? undefined : new Date(order.tick);
    this.env = project.setup.config.env;
    this.#project = project;
    this.#controller = controller;
  }

  get config() {
    return this.#project.config;
  }

  get db() {
    return this.#project.db;
  }

  get client() {
    return this.#project.client;
  }

  get signal() {
    return this.#controller().signal;
  }
}
