import { COMMAND_MARK } from '../../core/command-controllers.ts';
import type { Config } from '../../core/config/config.ts';
import { HttpError } from '../../core/http-error.ts';

/** `--name=value` is a text, `--name` true and `--no-name` false. One that is repeated is a list. */
export type CommandOptions = Record<string, string | boolean | (string | boolean)[] | undefined>;

export interface CommandContext {
  options: CommandOptions;
  args: string[];
  config: Config;
}

/** Its public methods are commands for `hz run`. No request reaches them. */
export class CliController {
  static readonly [COMMAND_MARK] = true;
  /** Their names are in camelCase: `--dry-run` is `dryRun`. */
  protected readonly options: CommandOptions;
  /** The words that are no options. */
  protected readonly args: string[];
  protected readonly config: Config;

  constructor(context: CommandContext) {
    // The router refuses these classes, but a handler might pass its own context on to one.
    if ('request' in context) throw new HttpError(404);
    this.options = context.options;
    this.args = context.args;
    this.config = context.config;
  }
}
