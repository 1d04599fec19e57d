import type * as Pg from 'pg';
import type { PostgresParameters } from './target.ts';

const SESSION_TESTS = new Map([
  ['read-write', "current_setting('transaction_read_only') = 'off'"],
  ['read-only', "current_setting('transaction_read_only') = 'on'"],
  ['primary', 'NOT pg_is_in_recovery()'],
  ['standby', 'pg_is_in_recovery()'],
]);
const UNCHECKED = ['require_auth', 'requirepeer', 'sslcrl', 'sslcrldir'];

/** A process connects many times, and says each thing once. */
const reported = new Set<string>();

/**
 * libpq refuses a server that falls short of what the parameters demand, while pg connects without a word.
 * Call this before connecting, and what it returns afterwards, to be warned.
 */
export function watchDemands(
  client: Pg.Client,
  parameters: PostgresParameters,
  server: string,
): () => Promise<void> {
  let isBound = false;
  client.connection.once('authenticationSASL', ({ mechanisms }: { mechanisms: string[] }) => {
    // Only the last message proves that the server knows the password.
    client.connection.once('authenticationSASLFinal', () => {
      isBound = Boolean(client.ssl) && mechanisms.includes('SCRAM-SHA-256-PLUS');
    });
  });

  return async () => {
    const { channel_binding: binding, target_session_attrs: session = 'any', gssencmode } = parameters;
    if (binding === 'require' && !isBound) {
      warn(
        `${server} does not meet channel_binding=require, so only sslmode=verify-full can prove who it is.`,
      );
    }
    const test = SESSION_TESTS.get(session);
    if (test && !(await client.query(`SELECT WHERE ${test}`)).rowCount)
      warn(`${server} does not meet target_session_attrs=${session}, and is used all the same.`);

    const unchecked = UNCHECKED.filter((name) => parameters[name]);
    if (gssencmode === 'require') unchecked.push('gssencmode');
    if (unchecked.length > 0) warn(`hz does not check ${unchecked.join(', ')} for ${server}.`);
  };
}

function warn(message: string): void {
  if (!reported.has(message)) process.emitWarning(message);
  reported.add(message);
}
