import type { Redis } from 'ioredis';
import { UsageError } from '../../../core/errors.ts';
import { connectRedis, describeRedis } from './redis-connection.ts';
import { Holds } from './redis-holds.ts';
import { type JobChange, KEYS, Records } from './redis-records.ts';
import { toCounts, toJob } from './rows.ts';
import {
  type AttemptLog,
  CHORE_SIZE,
  type Claim,
  checkVersion,
  type DaemonInfo,
  type DaemonRecord,
  type Firing,
  type FiringOutcome,
  type Hold,
  JOB_STATES,
  type Job,
  type JobFilter,
  type JobState,
  KEPT_LOGS,
  type NewJob,
  noTransactions,
  type QueueCounts,
  type Result,
  type Room,
  SIGNALS,
  type Signal,
  STORE_VERSION,
  type Store,
  TagTakenError,
  type Transaction,
  type Verdict,
} from './store.ts';

const STOP_REQUEST_SECONDS = 30 * 86_400;
/** A batch is one script, and Redis does nothing else while a script runs. */
const MAX_BATCH = 50_000;
const UNTRIED = { attempts: 0, interruptions: 0, error: null, finished_at: null };

export async function openRedisStore(address: string): Promise<Store> {
  const redis = await connectRedis(address);
  try {
    await redis.set(KEYS.version, STORE_VERSION, 'NX');
    checkVersion(Number(await redis.get(KEYS.version)), describeRedis(address));
    return new RedisStore(address, redis);
  } catch (error) {
    redis.disconnect();
    throw error;
  }
}

class RedisStore implements Store {
  readonly name: string;
  readonly #address: string;
  readonly #redis: Redis;
  readonly #records: Records;
  #holds: Holds;
  #subscriber: Redis | undefined;

  constructor(address: string, redis: Redis) {
    this.name = describeRedis(address);
    this.#address = address;
    this.#redis = redis;
    this.#records = new Records(redis);
    this.#holds = new Holds(this.#records, 0);
  }

  async add(jobs: readonly NewJob[], transaction?: Transaction): Promise<string[]> {
    if (transaction) throw noTransactions(this.name);
    if (jobs.length > MAX_BATCH)
      throw new UsageError('bad_job', 'On Redis a batch can have at most 50,000 jobs.');
    const firstId = (await this.#redis.incrby(KEYS.lastId, jobs.length)) - jobs.length + 1;
    return this.#records.change((change) =>
      Promise.all(jobs.map((job, index) => put(change, job, String(firstId + index)))),
    );
  }

  async get(id: string): Promise<Job | undefined> {
    const [record] = await this.#records.read([id]);
    return record && toJob(record);
  }

  async list({ state, queue, before, limit }: JobFilter & { limit: number }): Promise<Job[]> {
    const jobs: Job[] = [];
    let below = before ?? '+inf';
    while (jobs.length < limit) {
      const pages = this.#redis.multi();
      for (const name of state ? [state] : JOB_STATES) {
        pages.zrevrangebyscore(KEYS.inState(name), `(${below}`, 0, 'LIMIT', 0, CHORE_SIZE);
      }
      const ids = ((await pages.exec()) ?? []).flatMap(([, page]) => page as string[]);
      const newest = ids.sort((a, b) => Number(b) - Number(a)).slice(0, CHORE_SIZE);
      if (newest.length === 0) break;
      below = String(newest.at(-1));
      const found = (await this.#records.read(newest)).flatMap((record) => (record ? [toJob(record)] : []));
      jobs.push(
        ...found.filter((job) => job.state === (state ?? job.state) && job.queue === (queue ?? job.queue)),
      );
    }
    return jobs.slice(0, limit);
  }

  async logs(id: string): Promise<AttemptLog[]> {
    // An object lists keys that are whole numbers in rising order.
    return Object.values(await this.#redis.hgetall(KEYS.logs(id))).map((text) => JSON.parse(text));
  }

  async counts(): Promise<QueueCounts[]> {
    const rows = Object.entries(await this.#redis.hgetall(KEYS.counts)).map(([field, count]) => {
      const [state, queue = ''] = field.split(' ');
      return { state: state as JobState, queue, count: Number(count) };
    });
    return toCounts(rows);
  }

  async cancel(id: string): Promise<boolean> {
    const cancelled = await this.#records.change(async (change) => {
      const job = await change.job(id);
      if (job?.finished_at !== null) return false;
      change.save(job, { ...job, state: 'cancelled', finished_at: Date.now(), owner: null, replaced: false });
      return true;
    });
    if (cancelled) await this.#records.signal('control');
    return cancelled;
  }

  retry(id: string): Promise<boolean> {
    return this.#records.change(async (change) => {
      const job = await change.job(id);
      if (job?.state !== 'failed' && job?.state !== 'cancelled') return false;
      if (job.tag !== null && (await change.read(KEYS.tag(job.tag)))) throw new TagTakenError(job.tag);
      change.enqueue(job, { ...job, ...UNTRIED, due_at: Date.now(), started_at: null });
      return true;
    });
  }

  async daemons(): Promise<DaemonRecord[]> {
    const ids = (await this.#redis.smembers(KEYS.daemons)).sort();
    const records = ids.length > 0 ? await this.#redis.mget(ids.map(KEYS.daemon)) : [];
    const gone = ids.filter((_, index) => records[index] === null);
    if (gone.length > 0) await this.#redis.srem(KEYS.daemons, gone);
    return records.flatMap((text) => (text === null ? [] : [JSON.parse(text)]));
  }

  async requestStop(daemonId: string): Promise<void> {
    await this.#redis.set(KEYS.stop(daemonId), 1, 'EX', STOP_REQUEST_SECONDS);
    await this.#records.signal('control');
  }

  async isStopRequested(daemonId: string): Promise<boolean> {
    return (await this.#redis.exists(KEYS.stop(daemonId))) > 0;
  }

  async close(): Promise<void> {
    await this.#holds.close();
    await this.#records.close();
    this.#subscriber?.disconnect();
    this.#redis.disconnect();
  }

  async attach(_daemon: DaemonInfo, lease: number, onSignal: (signal: Signal) => void): Promise<void> {
    this.#holds = new Holds(this.#records, lease);
    this.#subscriber = await connectRedis(this.#address);
    this.#subscriber.on('message', (_channel, message) => {
      for (const signal of SIGNALS) if (signal === message) onSignal(signal);
    });
    await this.#subscriber.subscribe(this.#records.channel);
  }

  /** BullMQ would print this for each queue, were its check of the server not skipped. */
  async hazard(): Promise<string | undefined> {
    // Some hosts forbid INFO.
    const info = await this.#redis.info('memory').catch(() => '');
    const policy = /^maxmemory_policy:(\S+)/m.exec(info)?.[1] ?? 'noeviction';
    if (policy === 'noeviction' || /^maxmemory:0\s/m.test(info)) return undefined;
    return `Redis has maxmemory-policy ${policy}, so when it is full it may drop jobs or their locks. Set it to noeviction.`;
  }

  /** BullMQ goes by each host's own clock. */
  async now(): Promise<number> {
    return Date.now();
  }

  async heartbeat(daemon: DaemonRecord, lease: number): Promise<{ stopRequested: boolean }> {
    await this.#holds.renew();
    await this.#redis.set(KEYS.daemon(daemon.id), JSON.stringify(daemon), 'PX', lease);
    await this.#redis.sadd(KEYS.daemons, daemon.id);
    return { stopRequested: await this.isStopRequested(daemon.id) };
  }

  async leave(daemonId: string): Promise<void> {
    await this.#redis.del(KEYS.daemon(daemonId), KEYS.stop(daemonId));
  }

  /** BullMQ's workers take back tickets by themselves, and keep no count. */
  async recover(): Promise<number> {
    for (const queue of await this.#redis.smembers(KEYS.queues)) this.#holds.worker(queue);
    await this.#records.emptyOutbox();
    return 0;
  }

  /** BullMQ promotes whenever it is asked for a job, so it is always worth asking. */
  async promote(): Promise<{ promoted: boolean; next: number }> {
    const now = Date.now();
    const [, due] = await this.#redis.zrangebyscore(KEYS.due, `(${now}`, '+inf', 'WITHSCORES', 'LIMIT', 0, 1);
    return { promoted: true, next: due ? Number(due) - now : Number.POSITIVE_INFINITY };
  }

  async claim(daemonId: string, room: Room): Promise<Claim[]> {
    return this.#holds.claim(daemonId, room, (await this.#redis.smembers(KEYS.queues)).sort());
  }

  held(daemonId: string): Promise<Hold[]> {
    return this.#holds.list(daemonId);
  }

  finish(daemonId: string, results: readonly Result[]): Promise<Verdict[]> {
    return Promise.all(results.map((result) => this.#holds.finish(daemonId, result)));
  }

  saveLogs(logs: readonly (Hold & AttemptLog)[]): Promise<void> {
    return this.#records.change(async (change) => {
      const save = async ({ id, run, ...log }: Hold & AttemptLog) => {
        if (!(await change.job(id))) return;
        const old = run > KEPT_LOGS ? await this.#redis.hkeys(KEYS.logs(id)) : [];
        for (const field of old)
          if (Number(field) <= run - KEPT_LOGS) change.write('HDEL', KEYS.logs(id), field);
        change.write('HSET', KEYS.logs(id), run, JSON.stringify(log));
      };
      await Promise.all(logs.map(save));
    });
  }

  prune(state: JobState, age: number): Promise<number> {
    return this.#records.change(async (change) => {
      const before = Date.now() - age;
      const ids = await this.#redis.zrangebyscore(
        KEYS.finished(state),
        '-inf',
        before,
        'LIMIT',
        0,
        CHORE_SIZE,
      );
      for (const job of await Promise.all(ids.map((id) => change.job(id)))) {
        if (job?.state === state && Number(job.finished_at) <= before) change.delete(job);
      }
      return ids.length;
    });
  }

  async lastTick(key: string, since: number): Promise<number> {
    await this.#redis.set(KEYS.tick(key), JSON.stringify({ tick: since }), 'NX');
    return JSON.parse(String(await this.#redis.get(KEYS.tick(key)))).tick;
  }

  fire({ key, tick, job, overlap }: Firing): Promise<FiringOutcome> {
    return this.#records.change(async (change) => {
      const last: { tick?: number; id?: string } = JSON.parse((await change.read(KEYS.tick(key))) ?? '{}');
      if (last.tick !== undefined && last.tick >= tick) return 'taken';
      const state = last.id && (await change.job(last.id))?.state;
      const skips = state === 'ready' || (state === 'running' && !overlap);
      const newJob = { ...job, at: null, delay: 0, overwrite: false };
      const id = skips ? last.id : await put(change, newJob, String(await this.#redis.incr(KEYS.lastId)));
      change.write('SET', KEYS.tick(key), JSON.stringify({ tick, id }));
      return skips ? 'skipped' : 'added';
    });
  }
}

async function put(
  change: JobChange,
  { at, delay, overwrite, ...task }: NewJob,
  newId: string,
): Promise<string> {
  const holder = task.tag === null ? null : await change.read(KEYS.tag(task.tag));
  if (holder && !overwrite) throw new TagTakenError(String(task.tag));
  const old = holder ? await change.job(holder) : undefined;
  const now = Date.now();
  const content = { ...task, ...UNTRIED, created_at: now, due_at: at ?? now + delay };
  if (old?.state === 'running') change.save(old, { ...old, ...content, replaced: true });
  else
    change.enqueue(old, {
      id: newId,
      run: 0,
      owner: null,
      replaced: false,
      started_at: null,
      ...old,
      ...content,
    });
  return old?.id ?? newId;
}
