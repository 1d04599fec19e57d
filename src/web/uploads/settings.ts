import { tmpdir } from 'node:os';
import { resolve } from 'node:path';
import * as v from 'valibot';
import { type Config, readSection } from '../../core/config/config.ts';
import { UsageError } from '../../core/errors.ts';
import { integerSetting, validate } from '../../core/validate.ts';

const MEBIBYTE = 2 ** 20;
const HEADER_BYTES_PER_PART = 1024;

/** The `uploads` section of the configuration, and the options that override it. */
export interface UploadsConfig {
  /** Default: 32 MiB. */
  maxFileBytes?: number | string | undefined;
  /** Default: 20. */
  maxFiles?: number | string | undefined;
  /** The most text fields and empty file inputs. Default: 1,000. */
  maxFields?: number | string | undefined;
  /** All text fields together. Default: 1 MiB. */
  maxTextBytes?: number | string | undefined;
  /** The whole body. Default: what the other limits add up to, and at least 1 GiB. */
  maxBodyBytes?: number | string | undefined;
  /** Where files wait until they are moved. Default: the system's temporary folder. */
  tempDir?: string | undefined;
}

export type UploadSettings = Record<Exclude<keyof UploadsConfig, 'tempDir'>, number> & {
  tempDir: string;
  /** The folder that relative paths start from. */
  root: string;
};

const schema = v.strictObject({
  maxFileBytes: v.optional(integerSetting(0)),
  maxFiles: v.optional(integerSetting(0)),
  maxFields: v.optional(integerSetting(0)),
  maxTextBytes: v.optional(integerSetting(0)),
  maxBodyBytes: v.optional(integerSetting(0)),
  tempDir: v.optional(v.pipe(v.string(), v.nonEmpty('must name a folder'))),
});

export function readUploadSettings(config: Config | undefined, options: UploadsConfig): UploadSettings {
  const given = validate(
    schema,
    options,
    [],
    (problem) => new UsageError('bad_option', `uploads: ${problem}`),
  );
  const section = config ? readSection(config, ['uploads'], schema) : {};
  const root = config?.root ?? process.cwd();
  const maxFileBytes = given.maxFileBytes ?? section.maxFileBytes ?? 32 * MEBIBYTE;
  const maxFiles = given.maxFiles ?? section.maxFiles ?? 20;
  const maxFields = given.maxFields ?? section.maxFields ?? 1000;
  const maxTextBytes = given.maxTextBytes ?? section.maxTextBytes ?? MEBIBYTE;
  const sum = maxFiles * maxFileBytes + maxTextBytes + (maxFiles + maxFields) * HEADER_BYTES_PER_PART;
  const maxBodyBytes = given.maxBodyBytes ?? section.maxBodyBytes ?? Math.max(sum, 1024 * MEBIBYTE);
  const tempDir = resolve(root, given.tempDir ?? section.tempDir ?? tmpdir());
  return { maxFileBytes, maxFiles, maxFields, maxTextBytes, maxBodyBytes, tempDir, root };
}
