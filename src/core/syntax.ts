import type * as Oxc from 'oxc-parser';
import { HzError } from './errors.ts';
import { requirePackage } from './require.ts';
import { positionAt } from './text.ts';

let rawTransfer: boolean | undefined;

/** Like `parseSource`, but faults are in `errors`. */
export function tryParseSource(text: string, path: string): Oxc.ParseResult {
  const oxc: typeof Oxc = requirePackage('oxc-parser');
  const options = { preserveParens: false };
  rawTransfer ??= oxc.rawTransferSupported();
  try {
    if (rawTransfer) return oxc.parseSync(path, text, { ...options, rawTransfer });
  } catch {
    // Raw transfer is twice as quick, but reserves gigabytes of address space, which a system may refuse.
    rawTransfer = false;
  }
  return oxc.parseSync(path, text, options);
}

/** Parses JavaScript or TypeScript without running it. The extension of `name` tells which. */
export function parseSource(text: string, name: string): Pick<Oxc.ParseResult, 'program' | 'comments'> {
  const result = tryParseSource(text, name);
  const [error] = result.errors;
  if (!error) return result;
  const { line, column } = positionAt(text, error.labels[0]?.start ?? 0);
  throw new HzError('bad_syntax', `${name}:${line}:${column}: ${error.message}`);
}
