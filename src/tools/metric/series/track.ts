import type { DataSource, Definition } from '../definition.ts';
import { admit, type Clock, modulo, newClock } from './clock.ts';
import { Ring } from './ring.ts';
import { CARRY, TICK_RULES, type TickRule } from './ticks.ts';

function headSize(definition: Definition, source: DataSource): number {
  return CARRY.width + (definition.lateTicks + 1) * TICK_RULES[source.type].width;
}

/** All that a file holds about one source: its open ticks, then a ring for each archive. */
export class Track {
  readonly source: DataSource;
  readonly clock: Clock;
  readonly rings: Ring[] = [];
  /** The carry and the open ticks. */
  readonly head: Float64Array;
  readonly #definition: Definition;
  readonly #cells: Float64Array;
  readonly #rule: TickRule;
  readonly #min: number;
  readonly #max: number;
  readonly #slots: number;
  /** The slot of the oldest open tick. */
  #oldest = 0;

  /** In cells of 64 bits. */
  static size(definition: Definition, source: DataSource): number {
    return definition.archives.reduce(
      (sum, archive) => sum + Ring.size(archive),
      headSize(definition, source),
    );
  }

  static empty(definition: Definition, source: DataSource, clock = newClock()): Track {
    const cells = new Float64Array(Track.size(definition, source)).fill(Number.NaN);
    return new Track(definition, source, clock, cells);
  }

  constructor(definition: Definition, source: DataSource, clock: Clock, cells: Float64Array) {
    this.source = source;
    this.clock = { first: clock.first, last: clock.last, open: clock.open };
    this.#definition = definition;
    this.#cells = cells;
    this.#rule = TICK_RULES[source.type];
    this.#min = source.min ?? -Number.MAX_VALUE;
    this.#max = source.max ?? Number.MAX_VALUE;
    this.#slots = definition.lateTicks + 1;
    let offset = headSize(definition, source);
    this.head = cells.subarray(0, offset);
    for (const archive of definition.archives) {
      this.rings.push(new Ring(archive, cells.subarray(offset, offset + Ring.size(archive))));
      offset += Ring.size(archive);
    }
    if (this.hasBegun) this.#seek();
  }

  get hasBegun(): boolean {
    return !Number.isNaN(this.clock.open);
  }

  /** The cells as the file stores them. */
  save(): Float64Array {
    for (const ring of this.rings) ring.save();
    return this.#cells;
  }

  /** Takes a sample, unless it is too late. */
  add(time: number, value: number): void {
    const { clock } = this;
    const wasOpen = clock.open;
    if (!admit(clock, time, this.#definition)) return;
    if (Number.isNaN(wasOpen)) this.#seek();
    else if (clock.open > wasOpen) this.#close(wasOpen, clock.open);

    let slot = this.#oldest + ((Math.floor(time / this.#definition.tick) - clock.open) | 0);
    if (slot >= this.#slots) slot -= this.#slots;
    // A running total is not what the limits are about: its rate is clamped when the tick closes.
    const kept = this.source.type === 'DERIVE' ? value : this.#clamp(value);
    this.#rule.add(this.#cells, CARRY.width + slot * this.#rule.width, time, kept);
  }

  /**
   * Closes every tick up to and including `tick`, so that the rings show them, and hands each one that was
   * open to `visit`. This is for reading: such a track is not saved.
   */
  settle(tick: number, visit?: (tick: number, value: number) => void): void {
    if (!(tick >= this.clock.open)) return;
    this.#close(this.clock.open, tick + 1, visit);
    this.clock.open = tick + 1;
  }

  /** The value of a tick that had no sample. */
  silenceAt(tick: number): number {
    const isCounting = this.source.type === 'COUNTER' && tick * this.#definition.tick > this.clock.first;
    return isCounting ? 0 : Number.NaN;
  }

  #seek(): void {
    this.#oldest = modulo(this.clock.open, this.#slots);
    for (const ring of this.rings) ring.seek(this.clock.open);
  }

  #clamp(value: number): number {
    return Math.max(this.#min, Math.min(this.#max, value));
  }

  #close(from: number, until: number, visit?: (tick: number, value: number) => void): void {
    const held = Math.min(until - from, this.#slots);
    for (let count = 0; count < held; count++) {
      const value = this.#takeOldest(from + count);
      visit?.(from + count, value);
      const counted = value === 0 && this.source.type === 'GAUGEZ' ? Number.NaN : value;
      for (let index = 0; index < this.rings.length; index++) this.rings[index]?.push(counted);
    }
    if (from + held === until) return;
    for (const ring of this.rings) ring.pushSilence(this.silenceAt(from + held), until - from - held);
    this.#oldest = modulo(until, this.#slots);
  }

  #takeOldest(tick: number): number {
    const { width } = this.#rule;
    const at = CARRY.width + this.#oldest * width;
    const value = this.#rule.close(this.#cells, at);
    for (let cell = at; cell < at + width; cell++) this.#cells[cell] = Number.NaN;
    if (++this.#oldest === this.#slots) this.#oldest = 0;
    if (Number.isNaN(value)) return this.silenceAt(tick);
    return this.source.type === 'DERIVE' ? this.#clamp(value) : value;
  }
}
