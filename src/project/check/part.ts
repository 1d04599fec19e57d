import type { Config } from '../../core/config/config.ts';
import type { DatabaseChoice } from '../../core/database/settings.ts';

export interface CheckOptions extends DatabaseChoice {
  /** A git commit: only the migrations that changed since then are linted. */
  since?: string | undefined;
  warn(message: string): void;
}

export interface Problem {
  /** An absolute path. */
  file: string;
  line?: number | undefined;
  message: string;
}

/** Gives nothing if the project does not use what it checks. */
export type Part = (
  config: Config,
  options: CheckOptions,
) => Promise<{ summary: string; problems: Problem[] } | undefined>;
