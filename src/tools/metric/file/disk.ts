import { closeSync, fdatasyncSync, fstatSync, openSync, readSync, statSync, writeSync } from 'node:fs';
import { endianness } from 'node:os';
import { codeOf, HzError, messageOf, UsageError } from '../../../core/errors.ts';
import { displayPath } from '../../../core/files.ts';
import { unreadable } from '../../../core/text.ts';
import type { Definition } from '../definition.ts';
import { damaged, decodeHeader, type Layout, truncated } from './layout.ts';

const IS_BIG_ENDIAN = endianness() === 'BE';

/** The little-endian bytes of cells. */
export function bytesOf(cells: Float64Array): Buffer {
  const bytes = Buffer.from(cells.buffer, cells.byteOffset, cells.byteLength);
  return IS_BIG_ENDIAN ? Buffer.from(bytes).swap64() : bytes;
}

/** The cells in little-endian bytes, which it takes over. */
export function cellsOf(bytes: Buffer): Float64Array {
  if (IS_BIG_ENDIAN) bytes.swap64();
  return new Float64Array(bytes.buffer, bytes.byteOffset, bytes.length / Float64Array.BYTES_PER_ELEMENT);
}

export function unwritable(name: string, cause: unknown): HzError {
  return new HzError('file_unwritable', `Cannot write ${name}: ${messageOf(cause)}`, { cause });
}

export function writeFully(descriptor: number, bytes: Buffer, position: number): void {
  for (let done = 0; done < bytes.length; ) {
    done += writeSync(descriptor, bytes, done, bytes.length - done, position + done);
  }
}

/** An open metric file whose header is sound. */
export class Disk {
  readonly name: string;
  readonly descriptor: number;
  readonly definition: Definition;
  readonly layout: Layout;
  readonly #path: string;

  constructor(path: string, mode: 'r' | 'r+') {
    this.#path = path;
    this.name = displayPath(path);
    this.descriptor = this.#open(mode);
    try {
      const { size } = fstatSync(this.descriptor);
      const readStart = (length: number) => this.read(Buffer.alloc(Math.min(length, size)), 0);
      const header = decodeHeader(this.name, readStart);
      this.definition = header.definition;
      this.layout = header.layout;
      this.#checkSize(size);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  #open(mode: string): number {
    try {
      // Opening a named pipe would wait for ever.
      if (statSync(this.#path).isFile()) return openSync(this.#path, mode);
    } catch (cause) {
      if (codeOf(cause) !== 'ENOENT') throw (mode === 'r' ? unreadable : unwritable)(this.name, cause);
      const hint = 'Make it with "hz metric create".';
      throw new UsageError('file_not_found', `${this.name} does not exist.`, { hint, cause });
    }
    throw new HzError('metric_foreign', `${this.name} is not a metric file: it is a folder or a device.`);
  }

  #checkSize(size: number): void {
    if (size < this.layout.size) throw truncated(this.name, size, this.layout.size);
    if (size > this.layout.size)
      throw damaged(this.name, `it has ${size} bytes instead of ${this.layout.size}`);
  }

  /** False once the path names another file or none, or another file was copied over this one. */
  isCurrent(): boolean {
    const held = fstatSync(this.descriptor, { bigint: true });
    const named = statSync(this.#path, { bigint: true, throwIfNoEntry: false });
    const { size, header } = this.layout;
    if (named?.ino !== held.ino || named.dev !== held.dev || Number(held.size) !== size) return false;
    return this.read(Buffer.allocUnsafe(header.length), 0).equals(header);
  }

  /** Fills `bytes`, and returns them. */
  read(bytes: Buffer, position: number): Buffer {
    let length: number;
    try {
      length = readSync(this.descriptor, bytes, 0, bytes.length, position);
    } catch (cause) {
      throw unreadable(this.name, cause);
    }
    if (length < bytes.length) throw truncated(this.name, fstatSync(this.descriptor).size);
    return bytes;
  }

  write(bytes: Buffer, position: number): void {
    try {
      writeFully(this.descriptor, bytes, position);
    } catch (cause) {
      throw unwritable(this.name, cause);
    }
  }

  flush(): void {
    try {
      fdatasyncSync(this.descriptor);
    } catch (cause) {
      throw unwritable(this.name, cause);
    }
  }

  close(): void {
    closeSync(this.descriptor);
  }
}
