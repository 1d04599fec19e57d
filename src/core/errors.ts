export interface HzErrorOptions {
  /** What to do next. */
  hint?: string | undefined;
  cause?: unknown;
}

/** A failure that hz can explain. `code` is stable; the message is for people. */
export class HzError extends Error {
  override name = 'HzError';
  readonly code: string;
  readonly hint: string | undefined;

  constructor(code: string, message: string, options: HzErrorOptions = {}) {
    super(message, options.cause === undefined ? undefined : { cause: options.cause });
    this.code = code;
    this.hint = options.hint;
  }
}

/** The call or the configuration is wrong, so trying again cannot help. */
export class UsageError extends HzError {
  override name = 'UsageError';
}

export function messageOf(error: unknown): string {
  // Node reports a host that refused on all its addresses as an AggregateError with no message.
  if (error instanceof AggregateError && !error.message) {
    return error.errors.map(messageOf).join('; ');
  }
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a system, driver or hz error. */
export function codeOf(error: unknown): string | undefined {
  const code = error instanceof Object && 'code' in error ? error.code : undefined;
  return typeof code === 'string' ? code : undefined;
}

/** Hides passwords in URLs, query strings and SQL. */
export function maskSecrets(text: string): string {
  return text
    .replace(/(:\/\/[^\s:/]{0,256}:)\S{1,1024}@/g, '$1***@')
    .replace(/(password=)[^\s&]+/gi, '$1***')
    .replace(/(\bpassword\s+)'(?:''|[^'])*'/gi, "$1'***'");
}
