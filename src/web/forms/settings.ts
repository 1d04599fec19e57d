import { resolve } from 'node:path';
import * as v from 'valibot';
import { type Config, readSection } from '../../core/config/config.ts';
import { deriveKey, requireSecret } from '../../core/secret.ts';
import { type Duration, durationSetting } from '../../core/time/duration.ts';
import { booleanSetting } from '../../core/validate.ts';

/** The `forms` section of the configuration. */
export interface FormsConfig {
  /** Default: `HZ_SECRET`. */
  secret?: string | undefined;
  /** Where saved files go. Default: `uploads`. */
  uploadDir?: string | undefined;
  /** How long an open form keeps its parameters and unsaved files. Default: 1 day. */
  maxAge?: Duration | undefined;
  /** Whether the default stylesheet is linked. Default: true. */
  stylesheet?: boolean | undefined;
  /** Whether cookies are for HTTPS only. Default: true, but for plain HTTP on this machine. */
  secureCookies?: boolean | undefined;
}

const schema = v.strictObject({
  secret: v.optional(v.string()),
  uploadDir: v.optional(v.pipe(v.string(), v.nonEmpty('must name a folder')), 'uploads'),
  maxAge: v.optional(durationSetting, 86_400),
  stylesheet: v.optional(booleanSetting, true),
  secureCookies: v.optional(booleanSetting),
});

export type FormSettings = ReturnType<typeof readFormSettings>;

/** `maxAge` is in milliseconds. */
export function readFormSettings(config: Config) {
  const { secret, uploadDir, ...rest } = readSection(config, ['forms'], schema);
  const key = deriveKey(requireSecret(secret, 'forms.secret'), 'form state');
  return { ...rest, key, root: config.root, uploadDir: resolve(config.root, uploadDir) };
}
