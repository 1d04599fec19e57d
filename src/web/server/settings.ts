import * as v from 'valibot';
import { type Config, readSection } from '../../core/config/config.ts';
import { type Duration, durationSetting } from '../../core/time/duration.ts';
import { booleanSetting, integerSetting } from '../../core/validate.ts';

export interface ServerConfig {
  /** Default: `PORT`, else 3000. */
  port?: number | string;
  /** Default: 127.0.0.1. */
  host?: string;
  /** Default: 1 MiB. */
  maxBodyBytes?: number | string;
  /** The most fields in a query or a form. Default: 1,000. */
  maxFields?: number | string;
  /** How long running requests may take once the server is told to stop. Default: 10 s. */
  stopTimeout?: Duration;
  /** Whether `hz serve` also runs the job daemon. Default: false. */
  jobs?: boolean | string;
}

const schema = v.strictObject({
  port: v.optional(integerSetting(0, 65_535)),
  host: v.optional(v.pipe(v.string(), v.nonEmpty('must name an address')), '127.0.0.1'),
  maxBodyBytes: v.optional(integerSetting(0), 1024 * 1024),
  maxFields: v.optional(integerSetting(1), 1000),
  stopTimeout: v.optional(durationSetting, 10),
  jobs: v.optional(booleanSetting, false),
});

export type ServerSettings = v.InferOutput<typeof schema>;

export function readServerSettings(config: Config): ServerSettings {
  return readSection(config, ['server'], schema);
}
