/** Keeps the start and the end of a job's output, which is where its causes and its effects are. */
export class CapturedOutput {
  readonly #half: number;
  #head = '';
  #tail = '';
  #length = 0;
  /** Whether the store has yet to see some of it. */
  unsaved = false;

  constructor(limit: number) {
    this.#half = Math.floor(limit / 2);
  }

  add(text: string): void {
    const room = this.#half - this.#head.length;
    this.#head += text.slice(0, room);
    this.#tail += text.slice(room);
    this.#length += text.length;
    this.unsaved = true;
    if (this.#tail.length > 2 * this.#half) this.#trim();
  }

  #trim(): void {
    this.#tail = this.#tail.slice(Math.max(0, this.#tail.length - this.#half));
  }

  toString(): string {
    this.#trim();
    const missing = this.#length - this.#head.length - this.#tail.length;
    const gap = missing > 0 ? `\n[${missing.toLocaleString('en-US')} characters left out]\n` : '';
    return storable(this.#head + gap + this.#tail);
  }
}

/** PostgreSQL refuses a NUL, and no store takes half of a surrogate pair. */
export function storable(text: string): string {
  return text.replace(/[\0\p{Cs}]/gu, '\ufffd');
}
