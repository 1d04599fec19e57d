import { HzError } from '../../../core/errors.ts';
import { type Definition, itemAt } from '../definition.ts';
import { formatSpan, isoTime } from '../time.ts';
import { admit, type Clock, sampledSpan } from './clock.ts';

const MOST_AHEAD = 86_400;

/** Decides which samples a file takes. */
export class Gate {
  readonly #definition: Definition;
  readonly #clockOf: (source: number) => Clock;
  /** No further than the window for late samples, so that a clock which is ahead never shuts out the present. */
  readonly #ahead: number;
  /** Seconds that the longest archive covers. */
  readonly #kept: number;
  #earliest = 0;
  #latest = 0;

  constructor(definition: Definition, clockOf: (source: number) => Clock) {
    this.#definition = definition;
    this.#clockOf = clockOf;
    const { tick, lateTicks, sources, archives } = definition;
    this.#ahead = Math.min(MOST_AHEAD, lateTicks * tick);
    this.#kept = Math.max(lateTicks + 1, ...archives.map(({ ticks, rows }) => ticks * rows)) * tick;
    this.saw(sampledSpan(sources.map((_, index) => clockOf(index)))?.last ?? 0);
  }

  /** Notes that the file took a sample, which a source that lags must not be too far behind. */
  saw(time: number): void {
    if (time - this.#kept > this.#earliest) this.#earliest = time - this.#kept;
  }

  /** Moves a source's clock for a sample that the file took. */
  pass(source: number, time: number): void {
    admit(this.#clockOf(source), time, this.#definition);
    this.saw(time);
  }

  /** Why a source cannot take a sample at this time, if it cannot. */
  refusal(source: number, time: number): HzError | undefined {
    if (time > this.#latest) this.#latest = Date.now() / 1000 + this.#ahead;
    const clock = this.#clockOf(source);
    const isOpen = !(Math.floor(time / this.#definition.tick) < clock.open);

    if (isOpen && time <= this.#latest && time >= this.#earliest) return undefined;
    return this.#explain(source, time, isOpen);
  }

  #explain(source: number, time: number, isOpen: boolean): HzError {
    const { tick, sources } = this.#definition;
    const sample = `The sample of "${itemAt(sources, source).name}" at ${isoTime(time)}`;
    if (time > this.#latest) {
      return new HzError('sample_in_future', `${sample} is over ${formatSpan(this.#ahead)} in the future.`, {
        hint: 'Check the clock, the time zone and the unit of the time.',
      });
    }
    if (isOpen) {
      const reason = time < 0 ? 'it lies before 1970' : 'no archive reaches back that far';
      return new HzError('sample_too_old', `${sample} is too old: ${reason}.`);
    }
    const { open, last } = this.#clockOf(source);
    const reason = `its newest is at ${isoTime(last)}, and the window for late ones opens at ${isoTime(open * tick)}`;
    return new HzError('sample_too_old', `${sample} is too old: ${reason}.`, {
      hint: 'Send samples in order of time, or create the file with a wider window (--late).',
    });
  }
}
