import { backoffDelay } from '../../../core/backoff.ts';
import type { StoredOptions } from '../options.ts';
import type { Settings } from '../settings.ts';
import type { AttemptLog, Claim, Hold, Result, Verdict } from '../store/store.ts';
import { CapturedOutput, storable } from './captured-output.ts';
import type { AttemptEvent } from './events.ts';

const DEFAULT_ATTEMPTS = 3;
const DEFAULT_TIMEOUT = 3_600_000;
const DEFAULT_BACKOFF = { initial: 1000, max: 3_600_000, factor: 2 };

let claimed = 0;

/** A claimed job, from the claim until the store has its result. */
export class Attempt {
  /** Its place in the order of claims. */
  readonly sequence = ++claimed;
  readonly claim: Claim;
  readonly options: StoredOptions;
  readonly claimedAt: number;
  readonly #settings: Settings;
  startedAt: number | undefined;
  runTime = 0;
  output: CapturedOutput | undefined;
  /** It shared a runner that died, so it gets one to itself. That shows whose fault it was. */
  alone = false;
  /** It is to be stopped, wherever it is. */
  isRevoked = false;
  result: Result | undefined;

  constructor(claim: Claim, settings: Settings, now: number) {
    this.claim = claim;
    this.options = claim.options === '{}' ? {} : JSON.parse(claim.options);
    this.claimedAt = now;
    this.#settings = settings;
  }

  get number(): number {
    return this.claim.attempts + 1;
  }

  get timeout(): number {
    return this.options.timeout ?? this.#settings.timeout ?? DEFAULT_TIMEOUT;
  }

  write(text: string): void {
    this.output ??= new CapturedOutput(this.#settings.outputLimitKb * 1024);
    this.output.add(text);
  }

  succeed(): void {
    this.#end('done', null, 0);
  }

  /** Hands the job back at no cost. */
  release(): void {
    this.#end('released', null, 0);
  }

  fail(error: string): void {
    const allowed = this.options.attempts ?? this.#settings.attempts ?? DEFAULT_ATTEMPTS;
    const pick = (name: keyof typeof DEFAULT_BACKOFF) =>
      this.options.backoff?.[name] ?? this.#settings.backoff?.[name];
    const initial = pick('initial') ?? DEFAULT_BACKOFF.initial;
    const max = pick('max') ?? Math.max(initial, DEFAULT_BACKOFF.max);
    const delay = backoffDelay(this.number, {
      initial,
      max,
      factor: pick('factor') ?? DEFAULT_BACKOFF.factor,
    });
    this.#end(this.number < allowed ? 'retry' : 'failed', storable(error), delay);
  }

  #end(outcome: Result['outcome'], error: string | null, delay: number): void {
    this.result = { id: this.claim.id, run: this.claim.run, outcome, error, delay };
    if (this.startedAt !== undefined) this.runTime = performance.now() - this.startedAt;
  }

  toLog(): Hold & AttemptLog {
    const { id, run } = this.claim;
    return {
      id,
      run,
      attempt: this.number,
      output: String(this.output ?? ''),
      error: this.result?.error ?? null,
    };
  }

  /** Nothing for a job that was handed back unstarted. */
  toEvent(verdict: Verdict): AttemptEvent | undefined {
    if (this.startedAt === undefined || !this.result) return undefined;
    const { id, job, queue, waited } = this.claim;
    const { outcome, error } = this.result;
    const counted = verdict === 'recorded' && outcome !== 'released';
    return {
      id,
      job,
      queue,
      attempt: this.number,
      outcome: counted ? outcome : verdict === 'cancelled' ? 'cancelled' : 'interrupted',
      waitTime: Math.max(0, waited) + this.startedAt - this.claimedAt,
      runTime: this.runTime,
      error,
      output: String(this.output ?? ''),
    };
  }
}
