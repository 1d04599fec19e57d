import { HzError } from '../core/errors.ts';

/** One line of the standard input, which a terminal does not show. As an argument it would reach `ps` and the history. */
export async function readSecretLine(prompt: string): Promise<string> {
  const { createInterface } = await import('node:readline');
  const terminal = Boolean(process.stdin.isTTY);
  // With no output, readline echoes nothing.
  const lines = createInterface({ input: process.stdin, terminal });
  if (terminal) process.stderr.write(prompt);
  try {
    // PowerShell puts a byte-order mark before what it pipes.
    for await (const line of lines) return line.replace(/^\uFEFF/, '');
    if (terminal) throw new HzError('cancelled', 'Cancelled. Nothing was changed.');
    return '';
  } finally {
    lines.close();
    if (terminal) process.stderr.write('\n');
  }
}
