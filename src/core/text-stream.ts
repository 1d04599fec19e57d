import { isAscii } from 'node:buffer';
import { badEncoding, decodeText, detectEncoding, MAX_TEXT_BYTES, strictDecoder, tooLarge } from './text.ts';

const LONGEST_MARK = 3;

/** `readText` for a stream, such as standard input. */
export async function readStreamText(stream: AsyncIterable<Buffer>, name: string): Promise<string> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of stream) {
    size += chunk.length;
    if (size > MAX_TEXT_BYTES) throw tooLarge(name, MAX_TEXT_BYTES);
    chunks.push(chunk);
  }
  return decodeText(Buffer.concat(chunks), name);
}

/** `decodeText` for bytes that come piece by piece. */
export class StreamDecoder {
  readonly #name: string;
  readonly #fallback: string;
  readonly #currentLine: () => number;
  #decoder: InstanceType<typeof TextDecoder> | undefined;
  #start: Buffer = Buffer.alloc(0);
  #isBetweenCharacters = false;

  /** `currentLine` gives the line that the text decoded so far has reached, for messages. */
  constructor(name: string, encoding: string | undefined, currentLine: () => number) {
    this.#name = name;
    this.#fallback = encoding ?? 'utf-8';
    this.#currentLine = currentLine;
  }

  write(bytes: Buffer): string {
    if (this.#decoder) return this.#decode(bytes, true);
    this.#start = Buffer.concat([this.#start, bytes]);
    return this.#start.length < LONGEST_MARK ? '' : this.#decode(this.#start, true);
  }

  end(): string {
    return this.#decode(this.#decoder ? Buffer.alloc(0) : this.#start, false);
  }

  #decode(bytes: Buffer, hasMore: boolean): string {
    this.#decoder ??= strictDecoder(detectEncoding(bytes) ?? this.#fallback);
    const { encoding } = this.#decoder;
    // Copying ASCII is ten times as fast as decoding it.
    if (this.#isBetweenCharacters && isAscii(bytes)) return bytes.toString('latin1');
    this.#isBetweenCharacters = encoding === 'utf-8' && (bytes.at(-1) ?? 0x80) < 0x80;
    try {
      return this.#decoder.decode(bytes, { stream: true }) + (hasMore ? '' : this.#decoder.decode());
    } catch (cause) {
      const lossy = new TextDecoder(encoding).decode(bytes);
      // The piece may begin with the rest of a sound character.
      const valid = lossy.replace(/^\uFFFD+(?=.*\uFFFD)/s, '').split('\uFFFD', 1)[0] ?? '';
      const line = this.#currentLine() + (valid.match(/\r\n?|\n/g)?.length ?? 0);
      throw badEncoding({ name: this.#name, line, encoding, start: this.#start }, cause);
    }
  }
}
