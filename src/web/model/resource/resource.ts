import { isDeepStrictEqual } from 'node:util';
import { UsageError } from '../../../core/errors.ts';
import { HttpError } from '../../../core/http-error.ts';
import { isRecord, toList } from '../../../core/values.ts';
import type { Binding } from '../binding.ts';
import { explain } from '../errors.ts';
import { BINDING } from '../model.ts';
import type { Row, Table } from '../table.ts';
import type { FindOptions, ModelClass } from '../types.ts';
import { type Field, type Fields, Problem, refuse } from './fields.ts';
import { checkRules, type Destination, readValue } from './read-value.ts';
import { invalid, notFound, refusalOfDelete, refusalOfSave } from './refusals.ts';
import { showValue } from './show-value.ts';

const DEFAULT_PER_PAGE = 20;
const MAX_PER_PAGE = 100;
const MAX_PAGE = 1_000_000_000;

export interface Page<Item> {
  items: Item[];
  /** From 1. */
  page: number;
  perPage: number;
  pages: number;
  total: number;
}

type AnyModel = ModelClass<Row, object> & { [BINDING]: Binding };
type KeyPart = string | number | bigint;
/** The value of a row's key, or the values of a key of several columns. */
export type Key = KeyPart | readonly KeyPart[];
export type Item<Name extends string> = Record<Name, unknown>;

function readCount(query: Row, name: string, fallback: number, max: number): number {
  const value = query[name] ?? fallback;
  if (typeof value !== 'object' && /^[1-9]\d*$/.test(String(value)) && Number(value) <= max)
    return Number(value);
  throw invalid([[name, `must be a whole number from 1 to ${max}`]]);
}

/** Lets clients list, read and change a model's records. They see and set only `fields`; what is wrong is an `HttpError`. */
export class Resource<Model extends object, Name extends keyof Model & string> {
  protected readonly fields: [name: string, field: Field][];
  readonly #model: AnyModel;

  constructor(model: new () => Model, fields: Fields<Name>) {
    if (!(BINDING in model)) throw new UsageError('bad_model', 'A resource needs a class from defineModel.');
    this.#model = model as unknown as AnyModel;
    this.fields = Object.entries(fields as Record<string, Field>);
  }

  /** The page that the `page` and `perPage` of a request's query ask for, in the order of the key unless `orderBy`. */
  async page(
    query: Row = {},
    { where = {}, orderBy }: { where?: Partial<Model>; orderBy?: FindOptions<Model>['orderBy'] } = {},
  ): Promise<Page<Item<Name>>> {
    const page = readCount(query, 'page', 1, MAX_PAGE);
    const perPage = readCount(query, 'perPage', DEFAULT_PER_PAGE, MAX_PER_PAGE);
    const table = await this.#table();
    const options = { orderBy, limit: perPage, offset: (page - 1) * perPage } as FindOptions<Row>;
    const [records, total] = await Promise.all([this.#model.find(where, options), this.#model.count(where)]);
    const items = records.map((record) => this.#show(record, table));
    return { items, page, perPage, pages: Math.max(1, Math.ceil(total / perPage)), total };
  }

  async find(key: Key): Promise<Item<Name>> {
    const table = await this.#table();
    return this.#show(await this.#retrieve(key, table), table);
  }

  /** `body` is what the client sent. `own` has values that the application sets, of any column. */
  async create(body: unknown, own: Partial<Model> = {}): Promise<Item<Name>> {
    const table = await this.#table();
    return this.#save(new this.#model(), { ...this.#read(body, table, undefined, own), ...own }, table);
  }

  /** Changes the fields that `body` has. */
  async update(key: Key, body: unknown, own: Partial<Model> = {}): Promise<Item<Name>> {
    const table = await this.#table();
    const record = await this.#retrieve(key, table);
    return this.#save(record, { ...this.#read(body, table, this.#show(record, table), own), ...own }, table);
  }

  async delete(key: Key): Promise<void> {
    const table = await this.#table();
    const record = await this.#retrieve(key, table);
    try {
      await table.database.transaction(() => record.erase()).catch(explain);
    } catch (error) {
      throw refusalOfDelete(error);
    }
  }

  /** Whether a client sent back what it was shown. That is left alone, as showing may have rounded it. */
  protected isUnchanged(sent: unknown, shown: unknown, _field: Field): boolean {
    return isDeepStrictEqual(sent, shown);
  }

  /** What a client means by a value. A form has no null, and sends an empty text instead. */
  protected meaningOf(sent: unknown, { field }: Destination): unknown {
    return sent === '' && !['text', 'json', 'bytes'].includes(field.type) ? null : sent;
  }

  #table(): Promise<Table> {
    return this.#model[BINDING].table(this.fields.map(([name]) => name));
  }

  #destination(name: string, field: Field, table: Table): Destination {
    return { field, column: table.column(name), dialect: table.database.target.dialect };
  }

  #show(record: Row, table: Table): Item<Name> {
    const shown = this.fields.map(([name, field]) => [
      name,
      showValue(record[name], this.#destination(name, field, table)),
    ]);
    return Object.fromEntries(shown);
  }

  /** A key that its column could not hold names no record. PostgreSQL would fail on it. */
  async #retrieve(key: Key, table: Table): Promise<InstanceType<AnyModel>> {
    const values = toList(key).map((part, index) => {
      const entry = this.fields.find(([name]) => name === table.key[index]);
      try {
        const value = entry ? readValue(part, this.#destination(...entry, table)) : part;
        if (entry?.[1].values) checkRules(value, entry[1]);
        return value;
      } catch (error) {
        throw error instanceof Problem ? notFound() : error;
      }
    });
    const record = await this.#model.retrieve(...(values as [never]));
    if (!record) throw notFound();
    // A record has one URL, so that a rule for /posts/1 cannot be passed by as /posts/01.
    const shown: Row = this.#show(record, table);
    const isRespelt = (name: string, index: number) =>
      name in shown && String(shown[name]) !== String(toList(key)[index]);
    if (table.key.some(isRespelt)) throw notFound();
    return record;
  }

  /** The transaction raises deferred constraints here, and keeps a refusal from ending an outer one. */
  async #save(record: InstanceType<AnyModel>, values: Row, table: Table): Promise<Item<Name>> {
    try {
      await table.database.transaction(() => record.save(values)).catch(explain);
    } catch (error) {
      throw refusalOfSave(
        error,
        this.fields.map(([name]) => name),
      );
    }
    return this.#show(record, table);
  }

  /** The checked values of the writable fields. `current` is the record that is to be changed, if any. */
  #read(body: unknown, table: Table, current: Row | undefined, own: object): Row {
    if (!isRecord(body)) throw new HttpError(422, 'Send an object of fields.');
    const values: [string, unknown][] = [];
    const problems: [string, string][] = [];
    for (const [name, field] of this.fields) {
      const sent = Object.hasOwn(body, name) ? body[name] : undefined;
      if (field.readOnly || Object.hasOwn(own, name)) continue;
      if (current && (sent === undefined || this.isUnchanged(sent, current[name], field))) continue;
      try {
        if (current && field.fixed) refuse('cannot be changed');
        const value = this.#readField(sent, this.#destination(name, field, table), current === undefined);
        if (table.key.includes(name) && /^\.{0,2}$/.test(String(value))) refuse('cannot be part of a URL');
        values.push([name, value]);
      } catch (error) {
        if (!(error instanceof Problem)) throw error;
        problems.push([name, error.message]);
      }
    }
    if (problems.length > 0) throw invalid(problems);
    return Object.fromEntries(values);
  }

  /** Nothing leaves a new record's column to its default. */
  #readField(sent: unknown, destination: Destination, isNew: boolean): unknown {
    const { field, column } = destination;
    const meant = this.meaningOf(sent, destination);
    const isBlank = field.type === 'text' && typeof meant === 'string' && meant.trim() === '';
    if (field.required && (meant === undefined || meant === null || isBlank)) refuse('is required');
    if (meant === undefined || (meant === null && sent === '' && isNew)) return undefined;
    if (meant === null && !column.required) return null;
    // A text that cannot be null can still be emptied.
    if (meant === null && (sent !== '' || field.type !== 'text')) refuse('is required');
    const value = readValue(meant ?? '', destination);
    checkRules(value, field);
    return value;
  }
}
