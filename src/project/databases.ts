import type { Config } from '../core/config/config.ts';
import type { DatabaseChoice } from '../core/database/settings.ts';
import { isRecord } from '../core/values.ts';

/** Each entry of `dbi` by name. The default one is there even if it is not written, and gives way to `DATABASE_URL`. */
export function databasesOf({ values: { dbi } }: Config): { name: string; choice: DatabaseChoice }[] {
  const names = isRecord(dbi) ? Object.keys(dbi) : [];
  const others = names.filter((name) => name !== 'default').map((name) => ({ name, choice: { db: name } }));
  const hasDefault = others.length === 0 || names.includes('default') || Boolean(process.env.DATABASE_URL);
  return hasDefault ? [{ name: 'default', choice: {} }, ...others] : others;
}
