import { ensure, isRecord } from '../../core/values.ts';
import { Binding } from './binding.ts';
import { RecordState } from './record-state.ts';
import { readSettings } from './settings.ts';
import type { Row, Table } from './table.ts';
import type { FindOptions, ModelClass, ModelOptions } from './types.ts';

/** Where a model's class keeps its binding. */
export const BINDING = Symbol.for('hz.model.binding');

const namesIn = (filter: unknown) => (isRecord(filter) ? Object.keys(filter) : []);

/** `ModelClass` and `ModelMethods` say what each member does, and give them their types. */
function modelClass(binding: Binding) {
  const declaredFields = new Map<unknown, string[]>();

  // biome-ignore-start lint/complexity/noThisInStatic: `this` is the user's subclass, whose instances are wanted.
  class Model {
    static readonly [BINDING] = binding;
    readonly #state: RecordState = new RecordState(this, binding, () =>
      ensure(declaredFields, this.constructor, () => Object.keys(Reflect.construct(this.constructor, []))),
    );

    constructor(values: object = {}) {
      this.#state.start(values);
    }

    static async find(filter: unknown = {}, options?: FindOptions<Row>): Promise<Model[]> {
      const table = await binding.table(namesIn(filter));
      return (await table.select(filter, options)).map((row) => new this().#fill(table, row));
    }

    static async load(filter: unknown, options?: FindOptions<Row>): Promise<Model | undefined> {
      const record = await new this().#load(filter, options);
      return record.#state.isLoaded ? record : undefined;
    }

    static async retrieve(...key: unknown[]): Promise<Model | undefined> {
      return this.load((await binding.table()).keyFilter(key));
    }

    static async count(filter: unknown = {}, options: FindOptions<Row> = {}): Promise<number> {
      return (await binding.table(namesIn(filter))).count(filter, options.withDeleted);
    }

    static create(values: object): Promise<Model> {
      return new this().save(values);
    }

    load(filter: unknown, options?: FindOptions<Row>): Promise<this> {
      return this.#load(filter, options);
    }

    async retrieve(...key: unknown[]): Promise<this> {
      return this.#load((await binding.table()).keyFilter(key));
    }

    loaded(): boolean {
      return this.#state.isLoaded;
    }

    changes(): Row {
      return this.#state.changes();
    }

    async save(values: object = {}): Promise<this> {
      await this.#state.save(values);
      return this;
    }

    delete(options: { force?: boolean } = {}): Promise<void> {
      return this.#state.delete(options.force ?? false);
    }

    erase(options?: { force?: boolean }): Promise<void> {
      // Not `this.delete`, which a column of that name would hide.
      return Object.getPrototypeOf(this).delete.call(this, options);
    }

    restore(): Promise<void> {
      return this.#state.mark(false);
    }

    toJSON(): Row {
      return Object.fromEntries(
        Object.entries(this).filter(([name]) => !binding.settings.hidden.includes(name)),
      );
    }

    async #load(filter: unknown, options?: FindOptions<Row>): Promise<this> {
      const table = await binding.table(namesIn(filter));
      const [row] = await table.select(filter, { ...options, limit: 1 });
      return this.#fill(table, row);
    }

    #fill(table: Table, row: Row | undefined): this {
      this.#state.fill(table, row);
      return this;
    }
  }
  // biome-ignore-end lint/complexity/noThisInStatic: see above.
  return Model;
}

/**
 * The base class of a table's model: `class Post extends defineModel<Database>()('posts', options) {}`.
 * It takes two calls because TypeScript infers either all type arguments or none.
 */
export function defineModel<Database = Record<string, Row>>() {
  return <Name extends keyof Database & string, const Options extends ModelOptions<Database[Name]> = object>(
    table: Name,
    options?: Options,
  ) =>
    modelClass(new Binding(readSettings<Database[Name]>(table, options ?? {}))) as unknown as ModelClass<
      Database[Name],
      Options
    >;
}
