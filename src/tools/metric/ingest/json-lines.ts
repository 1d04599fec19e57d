import { MAX_CSV_ROW_LENGTH } from '../../../core/csv/read.ts';
import { HzError, messageOf } from '../../../core/errors.ts';
import { parseJson } from '../../../core/json.ts';
import { isRecord } from '../../../core/values.ts';
import { type Context, findSource, findTimeLabel, leaveOut, type TextReader } from './context.ts';
import { shorten } from './numbers.ts';

const MAX_REMEMBERED_SHAPES = 1000;

/** What the keys of an object mean. Nearly all lines of an input have the same keys. */
interface Shape {
  timeKey: string;
  sources: [key: string, source: number][];
}

/** Reads one object a line. It also takes a list of objects, and objects that are printed over several lines. */
export class JsonLinesReader implements TextReader {
  line = 1;
  readonly #context: Context;
  readonly #shapes = new Map<string, Shape>();
  #pending = '';
  #open: { line: number; text: string } | undefined;

  constructor(context: Context) {
    this.#context = context;
  }

  write(text: string): void {
    // A carriage return at the very end may be the first half of CRLF.
    const lines = (this.#pending + text).split(/\r\n|\n|\r(?!$)/);
    this.#pending = lines.pop() ?? '';
    for (const line of lines) this.#readLine(line.trim());
    if (this.#pending.length + (this.#open?.text.length ?? 0) > MAX_CSV_ROW_LENGTH) {
      throw new HzError('bad_json', `${this.#context.name}:${this.line}: the line does not end within 4 MB.`);
    }
  }

  end(text: string): void {
    this.write(`${text}\n`);
    if (this.#open) this.#readJson(this.#open.text, this.#open.line);
  }

  #readLine(text: string): void {
    const line = this.line++;
    if (text === '{' && !this.#open) this.#open = { line, text };
    else if (this.#open) {
      this.#open.text += `\n${text}`;
      if (!text.startsWith('}')) return;
      const whole = this.#open;
      this.#open = undefined;
      this.#readJson(whole.text, whole.line);
    } else if (!/^([[\]]?$|#|\/\/)/.test(text)) this.#readJson(text, line);
  }

  #readJson(text: string, line: number): void {
    let parsed: unknown;
    try {
      parsed = parseLine(text.endsWith(',') ? text.slice(0, -1) : text);
    } catch (cause) {
      this.#context.badRow(new HzError('bad_json', `Malformed JSON: ${messageOf(cause)}.`, { cause }), line);
      return;
    }
    for (const item of Array.isArray(parsed) ? parsed : [parsed]) {
      let time: number;
      try {
        time = this.#readObject(item);
      } catch (error) {
        this.#context.badRow(error, line);
        continue;
      }
      this.#context.finishRow(time, line);
    }
  }

  /** Fills the batch's next row, and gives its time. */
  #readObject(item: unknown): number {
    const { batch, numbers, times } = this.#context;
    if (!isRecord(item)) throw new HzError('bad_json', 'Each line must be an object such as {"time": …}.');
    const { timeKey, sources } = this.#shapeOf(Object.keys(item));
    const values = batch.startRow();
    for (const [key, source] of sources) {
      const value = item[key];
      const isNumber = typeof value === 'number' && Number.isFinite(value);
      batch.cells[values + source] = isNumber ? value : numbers.read(textOf(value), key);
    }
    return times.read(textOf(item[timeKey]));
  }

  #shapeOf(keys: string[]): Shape {
    const signature = keys.join('\n');
    const known = this.#shapes.get(signature);
    if (known) return known;

    const mapped = keys.map((key): [string, number] => [key, findSource(this.#context.batch.names, key)]);
    const others = mapped.filter(([, source]) => source < 0).map(([key]) => key);
    const timeKey = findTimeLabel(others);
    if (timeKey === undefined) {
      throw new HzError(
        'bad_time',
        `The object has no "time", only ${shorten(keys.join(', ')) || 'nothing'}.`,
      );
    }
    for (const key of others) if (key !== timeKey) leaveOut(this.#context, key);
    const sources = mapped.filter(([, source]) => source >= 0);
    const twice = sources.find(
      ([, source], index) => sources.findIndex((other) => other[1] === source) < index,
    );
    if (twice)
      throw new HzError('bad_json', `Two keys name the source "${this.#context.batch.names[twice[1]]}".`);
    this.#context.times.noteLabel(timeKey);
    const shape = { timeKey, sources };
    if (this.#shapes.size < MAX_REMEMBERED_SHAPES) this.#shapes.set(signature, shape);
    return shape;
  }
}

function parseLine(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    // The tolerant parser takes comments and trailing commas, but its messages would count lines anew.
    try {
      return parseJson(text, '');
    } catch {
      throw error;
    }
  }
}

function textOf(value: unknown): string {
  if (value === null) return '';
  return typeof value === 'object' ? '{…}' : String(value);
}
