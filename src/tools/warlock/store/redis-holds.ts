import { randomUUID } from 'node:crypto';
import type * as Bullmq from 'bullmq';
import { loadPeers } from './redis-connection.ts';
import type { JobChange, JobRecord, Records, Ticket } from './redis-records.ts';
import { verdictOn } from './rows.ts';
import {
  type Claim,
  type Hold,
  MAX_INTERRUPTIONS,
  type Result,
  type Room,
  TOO_MANY_INTERRUPTIONS,
  type Verdict,
} from './store.ts';

interface Held extends Hold {
  ticket: Bullmq.Job<Ticket>;
  token: string;
}

const keyOf = ({ id, run }: Hold) => `${id}.${run}`;

/** The tickets that one daemon has locked. One that it forgets is handed out again when its lock runs out. */
export class Holds {
  readonly #records: Records;
  readonly #lease: number;
  readonly #workers = new Map<string, Bullmq.Worker<Ticket>>();
  readonly #held = new Map<string, Held>();
  #turn = 0;

  constructor(records: Records, lease: number) {
    this.#records = records;
    this.#lease = lease;
  }

  /** Also starts BullMQ's search for tickets whose lock has run out. */
  worker(queue: string): Bullmq.Worker<Ticket> {
    let worker = this.#workers.get(queue);
    if (!worker) {
      worker = new (loadPeers().bullmq.Worker)<Ticket>(queue, null, {
        ...this.#records.queueOptions,
        skipVersionCheck: true,
        lockDuration: this.#lease,
        stalledInterval: Math.ceil(this.#lease / 10),
        maxStalledCount: Number.MAX_SAFE_INTEGER,
      });
      worker.on('error', () => {});
      worker.startStalledCheckTimer().catch(() => {});
      this.#workers.set(queue, worker);
    }
    return worker;
  }

  /** Queues take turns, as BullMQ has no order across them. */
  async claim(daemonId: string, room: Room, queues: readonly string[]): Promise<Claim[]> {
    const limits = new Map(Object.entries(room.queues));
    const open = queues.map((name) => ({ name, left: limits.get(name) ?? room.total }));
    const claims: Claim[] = [];
    while (claims.length < room.total && open.some((queue) => queue.left > 0)) {
      const waiting = open.filter((queue) => queue.left > 0);
      const share = Math.ceil((room.total - claims.length) / waiting.length);
      const queue = waiting[this.#turn++ % waiting.length];
      if (!queue) break;
      const takers = Array.from({ length: Math.min(share, queue.left) }, () =>
        this.#take(daemonId, queue.name),
      );
      const taken = await Promise.all(takers);
      const fresh = taken.filter((claim) => typeof claim === 'object');
      claims.push(...fresh);
      queue.left = taken.includes('empty') ? 0 : queue.left - fresh.length;
    }
    return claims;
  }

  async #take(daemonId: string, queue: string): Promise<Claim | 'empty' | 'void'> {
    const token = randomUUID();
    const ticket = await this.worker(queue).getNextJob(token, { block: false });
    if (!ticket) return 'empty';
    const record = await this.#records.change(async (change) => {
      const before = await change.job(ticket.data.id);
      return before && isValid(ticket.data, before) ? start(change, before, daemonId) : undefined;
    });
    if (!record) {
      await ticket.moveToCompleted(null, token, false);
      return 'void';
    }
    this.#held.set(keyOf(record), { id: record.id, run: record.run, ticket, token });
    return { ...record, waited: Date.now() - Math.max(record.due_at, record.created_at) };
  }

  async renew(): Promise<void> {
    await Promise.all([...this.#held.values()].map((held) => this.#renew(held)));
  }

  async #renew(held: Held): Promise<boolean> {
    const renewed = Boolean(await held.ticket.extendLock(held.token, this.#lease));
    if (!renewed) this.#held.delete(keyOf(held));
    return renewed;
  }

  async list(daemonId: string): Promise<Hold[]> {
    const holds = [...this.#held.values()].map(({ id, run }) => ({ id, run }));
    const records = await this.#records.read(holds.map((hold) => hold.id));
    return holds.filter((hold, index) => verdictOn(records[index], daemonId, hold) === 'busy');
  }

  async finish(daemonId: string, result: Result): Promise<Verdict> {
    const held = this.#held.get(keyOf(result));
    const isLocked = held !== undefined && (await this.#renew(held));
    const [verdict, isSpent] = await this.#records.change(async (change): Promise<[Verdict, boolean]> => {
      const before = await change.job(result.id);
      const standing = verdictOn(before, daemonId, result);
      if (before && standing === 'busy' && isLocked) {
        end(change, before, result);
        return ['recorded', true];
      }
      return [standing === 'busy' ? 'lost' : standing, !held || !isValid(held.ticket.data, before)];
    });
    this.#held.delete(keyOf(result));
    // A ticket that still stands must come round again. A spent one that stays behind does no harm.
    if (isSpent) await held?.ticket.moveToCompleted(null, held.token, false).catch(() => {});
    return verdict;
  }

  async close(): Promise<void> {
    await Promise.allSettled([...this.#workers.values()].map((worker) => worker.close(true)));
  }
}

function isValid(ticket: Ticket, job: JobRecord | undefined): boolean {
  return job?.ticket === ticket.ticket && job.finished_at === null;
}

/** A job that is still marked as running has lost its daemon. */
function start(change: JobChange, before: JobRecord, owner: string): JobRecord | undefined {
  const interruptions = before.interruptions + (before.state === 'running' ? 1 : 0);
  if (before.replaced) change.enqueue(before, { ...before, owner: null });
  else if (interruptions >= MAX_INTERRUPTIONS) {
    const error = TOO_MANY_INTERRUPTIONS;
    change.save(before, { ...before, state: 'failed', owner: null, error, finished_at: Date.now() });
  } else {
    const run = before.run + 1;
    const after: JobRecord = {
      ...before,
      state: 'running',
      owner,
      run,
      interruptions,
      started_at: Date.now(),
    };
    change.save(before, after);
    return after;
  }
  return undefined;
}

function end(change: JobChange, before: JobRecord, { outcome, error, delay }: Result): void {
  const counted = { ...before, attempts: before.attempts + 1, error };
  if (before.replaced || outcome === 'released') change.enqueue(before, before);
  else if (outcome === 'retry') change.enqueue(before, { ...counted, due_at: Date.now() + delay });
  else change.save(before, { ...counted, state: outcome, finished_at: Date.now() });
}
