import { HzError, maskSecrets, messageOf } from '../core/errors.ts';

/** An error and what to do about it, on one line of a report. */
export function describeFailure(error: unknown): string {
  const hint = error instanceof HzError ? error.hint : undefined;
  return maskSecrets([messageOf(error), hint].filter(Boolean).join(' '));
}
