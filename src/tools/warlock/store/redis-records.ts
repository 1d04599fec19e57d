import type * as Bullmq from 'bullmq';
import type { Redis } from 'ioredis';
import { groupBy } from '../../../core/values.ts';
import { Change, loadPeers, PREFIX } from './redis-connection.ts';
import { type JobRow, publicState } from './rows.ts';
import { CHORE_SIZE, type JobState, type Signal } from './store.ts';

/** Above any job's priority. BullMQ runs the lowest number first, and 0 is special. */
const PRIORITY_BASE = 1_000_000;

export const KEYS = {
  version: `${PREFIX}:version`,
  lastId: `${PREFIX}:last-id`,
  queues: `${PREFIX}:queues`,
  counts: `${PREFIX}:counts`,
  outbox: `${PREFIX}:outbox`,
  /** Pending jobs by due time. */
  due: `${PREFIX}:due`,
  daemons: `${PREFIX}:daemons`,
  daemon: (id: string) => `${PREFIX}:daemon:${id}`,
  stop: (id: string) => `${PREFIX}:stop:${id}`,
  job: (id: string | number) => `${PREFIX}:job:${id}`,
  logs: (id: string | number) => `${PREFIX}:logs:${id}`,
  tag: (tag: string) => `${PREFIX}:tag:${tag}`,
  tick: (key: string) => `${PREFIX}:tick:${key}`,
  /** Jobs by id. */
  inState: (state: JobState) => `${PREFIX}:state:${state}`,
  /** Jobs by the time they finished. */
  finished: (state: JobState) => `${PREFIX}:finished:${state}`,
};

export interface JobRecord extends JobRow {
  id: string;
  /** Grows whenever the job becomes pending anew, which voids its earlier tickets. */
  ticket: number;
}

/** A job's place in a BullMQ queue. */
export type Ticket = Pick<JobRecord, 'id' | 'ticket' | 'queue' | 'priority' | 'due_at'>;

const ticketId = ({ id, ticket }: Ticket) => `${id}-${ticket}`;

/** A change to jobs, with the indexes and tickets that follow from it. */
export class JobChange extends Change {
  readonly issued: Ticket[] = [];
  readonly voided: Ticket[] = [];

  async job(id: string): Promise<JobRecord | undefined> {
    return JSON.parse((await this.read(KEYS.job(id))) ?? 'null') ?? undefined;
  }

  /** Makes the job pending under a new ticket. */
  enqueue(before: JobRecord | undefined, after: Omit<JobRecord, 'state' | 'ticket'>): void {
    const record: JobRecord = {
      ...after,
      state: 'ready',
      replaced: false,
      ticket: (before?.ticket ?? 0) + 1,
    };
    const { id, ticket, queue, priority, due_at } = record;
    const issued = { id, ticket, queue, priority, due_at };
    this.save(before, record);
    this.write('SADD', KEYS.queues, queue);
    this.write('HSET', KEYS.outbox, ticketId(issued), JSON.stringify(issued));
    this.issued.push(issued);
  }

  save(before: JobRecord | undefined, after: JobRecord): void {
    if (before) this.#unlist(before);
    if (before?.state === 'ready' && after.state !== 'running') this.voided.push(before);
    const { id, tag, queue } = after;
    const state = publicState(after.state);
    this.write('SET', KEYS.job(id), JSON.stringify(after));
    this.write('ZADD', KEYS.inState(state), id, id);
    this.write('HINCRBY', KEYS.counts, `${state} ${queue}`, 1);
    if (state === 'pending') this.write('ZADD', KEYS.due, after.due_at, id);
    if (after.finished_at !== null) this.write('ZADD', KEYS.finished(state), after.finished_at, id);
    else if (tag !== null) this.write('SET', KEYS.tag(tag), id);
  }

  delete(record: JobRecord): void {
    this.#unlist(record);
    this.write('DEL', KEYS.job(record.id), KEYS.logs(record.id));
  }

  #unlist({ id, tag, queue, finished_at, state: rowState }: JobRecord): void {
    const state = publicState(rowState);
    this.write('ZREM', KEYS.inState(state), id);
    this.write('HINCRBY', KEYS.counts, `${state} ${queue}`, -1);
    if (state === 'pending') this.write('ZREM', KEYS.due, id);
    if (finished_at !== null) this.write('ZREM', KEYS.finished(state), id);
    else if (tag !== null) this.write('DEL', KEYS.tag(tag));
  }
}

/**
 * BullMQ does the queueing, the delays and the locks, on tickets. What it has no notion of (a cancelled job, a tag
 * across queues, replacing a running job) is in a record beside them. A ticket is first written to an outbox in
 * the same step as its record, so that no crash between the two can lose a job.
 */
export class Records {
  readonly #redis: Redis;
  readonly #queues = new Map<string, Bullmq.Queue<Ticket>>();
  /** Redis has one set of channels for all its numbered databases. */
  readonly channel: string;

  constructor(redis: Redis) {
    this.#redis = redis;
    this.channel = `${PREFIX}:signals:${redis.options.db ?? 0}`;
  }

  get queueOptions() {
    return { connection: this.#redis, prefix: `${PREFIX}:bull` };
  }

  async read(ids: readonly string[]): Promise<(JobRecord | undefined)[]> {
    const texts = ids.length > 0 ? await this.#redis.mget(ids.map(KEYS.job)) : [];
    return texts.map((text) => (text === null ? undefined : JSON.parse(text)));
  }

  /** Runs `work` until no one else has come between its reads and its writes. */
  async change<T>(work: (change: JobChange) => Promise<T>): Promise<T> {
    for (;;) {
      const change = new JobChange(this.#redis);
      const result = await work(change);
      if (!(await change.commit())) continue;
      // The change is made. Daemons empty the outbox, and drop void tickets when they meet them.
      await this.#post(change.issued).catch(() => {});
      await Promise.allSettled(change.voided.map((old) => this.#queue(old.queue).remove(ticketId(old))));
      return result;
    }
  }

  async emptyOutbox(): Promise<void> {
    for await (const fields of this.#redis.hscanStream(KEYS.outbox, { count: CHORE_SIZE })) {
      const values = (fields as string[]).filter((_, index) => index % 2 === 1);
      await this.#post(values.map((text) => JSON.parse(text)));
    }
  }

  /** Posting a ticket twice does no harm: BullMQ ignores an id it has, and once it has none the ticket is void. */
  async #post(tickets: readonly Ticket[]): Promise<void> {
    const timestamp = Date.now();
    const toBullJob = (data: Ticket) => {
      const delay = Math.max(0, data.due_at - timestamp);
      const priority = PRIORITY_BASE - data.priority;
      return {
        name: 'job',
        data,
        opts: { jobId: ticketId(data), timestamp, delay, priority, removeOnComplete: true },
      };
    };
    for (const [queue, all] of groupBy(tickets, (ticket) => ticket.queue)) {
      for (let start = 0; start < all.length; start += CHORE_SIZE) {
        const part = all.slice(start, start + CHORE_SIZE);
        await this.#queue(queue).addBulk(part.map(toBullJob));
        await this.#redis.hdel(KEYS.outbox, ...part.map(ticketId));
      }
    }
    if (tickets.length > 0) await this.signal('waiting');
  }

  #queue(name: string): Bullmq.Queue<Ticket> {
    let queue = this.#queues.get(name);
    if (!queue) {
      queue = new (loadPeers().bullmq.Queue)<Ticket>(name, { ...this.queueOptions, skipVersionCheck: true });
      // Whoever sends the next command hears of a broken connection.
      queue.on('error', () => {});
      this.#queues.set(name, queue);
    }
    return queue;
  }

  async signal(signal: Signal): Promise<void> {
    await this.#redis.publish(this.channel, signal).catch(() => {});
  }

  async close(): Promise<void> {
    await Promise.allSettled([...this.#queues.values()].map((queue) => queue.close()));
  }
}
