import { Chalk, type ChalkInstance, supportsColor, supportsColorStderr } from 'chalk';
import type { Ora } from 'ora';
import { HzError, maskSecrets, UsageError } from '../core/errors.ts';

export interface OutputFlags {
  json?: boolean;
  quiet?: boolean;
  verbose?: boolean;
  color?: boolean;
}

const SPINNER_DELAY = 400;

/** Shows control characters instead of letting users' text steer the terminal. Line breaks and tabs stay. */
export function printable(text: string): string {
  return text.replace(/\r\n/g, '\n').replace(/[^\P{Cc}\n\t]|[\u202a-\u202e\u2066-\u2069]/gu, (character) => {
    return `\\u{${character.charCodeAt(0).toString(16)}}`;
  });
}

/** Everything that a command prints: results to stdout, the rest to stderr. */
export class Output {
  readonly flags: OutputFlags;
  /** Colours for stdout. Pass users' text through `printable` first. */
  readonly style: ChalkInstance;
  readonly #messageStyle: ChalkInstance;
  #clearSpinner: (() => void) | undefined;
  #asking = false;

  constructor(flags: OutputFlags) {
    const allowed = flags.color !== false && !process.env.NO_COLOR;
    const styleFor = (support: typeof supportsColor) =>
      new Chalk({ level: allowed && support ? support.level : 0 });
    this.flags = flags;
    this.style = styleFor(supportsColor);
    this.#messageStyle = styleFor(supportsColorStderr);
  }

  /** The command's one result: `value` with --json, else what `render` returns. */
  result(value: unknown, render: () => string): void {
    const text = this.flags.json ? JSON.stringify(value, null, 2) : render();
    this.#clearSpinner?.();
    if (text) process.stdout.write(text.endsWith('\n') ? text : `${text}\n`);
  }

  /** Like `result`, for a document that must arrive byte for byte. Only a terminal gets it made printable. */
  document(value: unknown, text: string): void {
    if (this.flags.json || process.stdout.isTTY) this.result(value, () => printable(text));
    else process.stdout.write(text);
  }

  /** Like `result`, for text that only confirms what was done, which --quiet drops. */
  done(value: unknown, render: () => string): void {
    this.result(value, () => (this.flags.quiet ? '' : render()));
  }

  info(message: string): void {
    if (!this.flags.quiet) this.#say(message, this.#messageStyle.dim);
  }

  debug(message: string): void {
    if (this.flags.verbose) this.#say(message, this.#messageStyle.dim);
  }

  warn(message: string): void {
    this.#say(`warning: ${message}`, this.#messageStyle.yellow);
  }

  error(message: string, hint?: string): void {
    this.#say(`error: ${message}`, this.#messageStyle.red);
    if (hint) this.#say(hint, this.#messageStyle);
  }

  #say(message: string, paint: (text: string) => string): void {
    this.#clearSpinner?.();
    process.stderr.write(`${paint(printable(maskSecrets(message)))}\n`);
  }

  get interactive(): boolean {
    return Boolean(process.stdin.isTTY && process.stderr.isTTY);
  }

  /** A yes-or-no question, for a terminal only. Without `fallback` it insists on an answer. */
  async ask(question: string, fallback?: boolean): Promise<boolean> {
    const { createInterface } = await import('node:readline');
    this.#asking = true;
    this.#clearSpinner?.();
    const lines = createInterface({ input: process.stdin, output: process.stderr });
    try {
      lines.setPrompt(`${printable(question)} ${fallback === false ? '[y/N]' : '[y/n]'} `);
      lines.prompt();
      for await (const line of lines) {
        if (/^\s*y(es)?\s*$/i.test(line)) return true;
        if (/^\s*no?\s*$/i.test(line)) return false;
        if (fallback !== undefined) return fallback;
        lines.prompt();
      }
      process.stderr.write('\n');
      throw cancelled();
    } finally {
      lines.close();
      this.#asking = false;
    }
  }

  /** Returns only if the user agrees to what `warning` describes, on a terminal or by --yes. */
  async confirm(warning: string, yes: boolean | undefined): Promise<void> {
    if (yes) return;
    if (!this.interactive) {
      throw new UsageError('needs_confirmation', warning, {
        hint: 'Nothing was changed. Pass --yes to go on.',
      });
    }
    this.#say(warning, this.#messageStyle.yellow);
    if (!(await this.ask('Go on?', false))) throw cancelled();
  }

  /** Shows a spinner on a terminal if `work` turns out to be slow. */
  async during<T>(text: string, work: () => Promise<T>): Promise<T> {
    if (!process.stderr.isTTY || this.flags.quiet) return work();
    let spinner: Ora | undefined;
    let finished = false;
    const timer = setInterval(async () => {
      const { default: ora } = await import('ora');
      spinner ??= ora({ text, discardStdin: false, hideCursor: false, color: false });
      if (!finished && !this.#asking && !spinner.isSpinning) spinner.start();
    }, SPINNER_DELAY);
    this.#clearSpinner = () => spinner?.stop();
    try {
      return await work();
    } finally {
      finished = true;
      clearInterval(timer);
      spinner?.stop();
      this.#clearSpinner = undefined;
    }
  }
}

function cancelled(): HzError {
  return new HzError('cancelled', 'Cancelled. Nothing was changed.');
}
