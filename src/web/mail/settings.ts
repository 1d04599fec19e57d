import * as v from 'valibot';
import { type Config, readSection } from '../../core/config/config.ts';
import { booleanSetting } from '../../core/validate.ts';
import { isRecord } from '../../core/values.ts';

/** The `mail` section of the configuration. */
export interface MailConfig {
  /** `smtp://user:password@host:587`, `smtps://…`, or the options of nodemailer's `createTransport`. */
  transport?: string | Readonly<Record<string, unknown>> | undefined;
  /** The sender of mail whose template names none. */
  from?: string | undefined;
  /** Whether mail is sent, or written to `.hz/mail/`. Default: sent, except in `development` and `test`. */
  deliver?: boolean | undefined;
}

export function readMailConfig(config: Config): MailConfig {
  const url = v.pipe(v.string(), v.regex(/^smtps?:\/\/./, 'must start with smtp:// or smtps://'));
  const schema = v.strictObject({
    transport: v.optional(v.union([url, v.record(v.string(), v.unknown())])),
    from: v.optional(v.string()),
    deliver: v.optional(booleanSetting, !['development', 'test'].includes(config.env)),
  });
  // Where mail is not sent, the transport may name an environment variable that is not set.
  const section = config.values.mail;
  const mail = isRecord(section) ? { ...section, transport: undefined } : section;
  const local = readSection({ ...config, values: { mail } }, ['mail'], schema);
  return local.deliver ? readSection(config, ['mail'], schema) : local;
}
