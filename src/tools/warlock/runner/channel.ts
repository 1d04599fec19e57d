import { writeSync } from 'node:fs';
import { Socket } from 'node:net';
import { StringDecoder } from 'node:string_decoder';
import { codeOf } from '../../../core/errors.ts';
import { killTrees } from '../process-tree.ts';
import { lineSplitter, ORDERS_FD, type Order, REPORTS_FD, type Report } from './protocol.ts';

const LONGEST_OUTPUT_REPORT = 65_536;
const pause = new Int32Array(new SharedArrayBuffer(4));

/** Ends this runner and all that it has started. */
function die(): void {
  killTrees([process.pid]);
}

/** Reads into one buffer, past the machinery of streams. The runner ends when the daemon's end closes. */
export function onOrders(onOrder: (order: Order) => void): void {
  const buffer = Buffer.allocUnsafe(65_536);
  const decoder = new StringDecoder();
  const onText = lineSplitter((line) => onOrder(JSON.parse(line)));
  const callback = (length: number) => {
    onText(decoder.write(buffer.subarray(0, length)));
    return true;
  };
  const options = { fd: ORDERS_FD, readable: true, writable: false, onread: { buffer, callback } };
  new Socket(options).on('error', die).on('close', die).resume();
}

/** Blocks until it is written, so that it arrives even if the job next hangs or crashes. */
function writeFully(descriptor: number, data: string | Uint8Array): void {
  const bytes = typeof data === 'string' ? Buffer.from(data) : data;
  for (let written = 0; written < bytes.length; ) {
    try {
      written += writeSync(descriptor, bytes, written);
    } catch (error) {
      // Any other failure means that the daemon has gone.
      if (codeOf(error) === 'EAGAIN') Atomics.wait(pause, 0, 0, 1);
      else die();
    }
  }
}

let unsent = '';

export function report(message: Report): void {
  writeFully(REPORTS_FD, `${unsent}${JSON.stringify(message)}\n`);
  unsent = '';
}

/** Joins the reports of jobs that end together into one write. */
export function reportSoon(message: Report): void {
  if (unsent === '') setImmediate(flushReports);
  unsent += `${JSON.stringify(message)}\n`;
}

export function flushReports(): void {
  writeFully(REPORTS_FD, unsent);
  unsent = '';
}

/** Sends stdout and stderr down one pipe, to keep their order; or, if `keyOfWriter` knows one, under a job's key. */
export function captureOutput(keyOfWriter: () => number | undefined): void {
  function write(chunk: string | Uint8Array, ...rest: unknown[]): boolean {
    const encoding = typeof rest[0] === 'string' ? (rest[0] as BufferEncoding) : 'utf8';
    const bytes = typeof chunk === 'string' ? Buffer.from(chunk, encoding) : Buffer.from(chunk);
    const key = keyOfWriter();
    if (key === undefined) writeFully(1, bytes);
    else {
      const text = bytes.toString();
      for (let start = 0; start < text.length; start += LONGEST_OUTPUT_REPORT) {
        report({ type: 'output', key, text: text.slice(start, start + LONGEST_OUTPUT_REPORT) });
      }
    }
    const callback = rest.at(-1);
    if (typeof callback === 'function') process.nextTick(callback);
    return true;
  }
  process.stdout.write = write;
  process.stderr.write = write;
}
