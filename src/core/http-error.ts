import { STATUS_CODES } from 'node:http';

export interface HttpErrorOptions {
  headers?: Record<string, string>;
  /** Sent with the error in JSON and XML, such as the fields that were wrong. */
  details?: unknown;
  cause?: unknown;
}

// A test runner may give an app and its controllers each their own copy of this class.
const BRAND = Symbol.for('hz.HttpError');

/** Throw it to answer with a status. Its message is for the client to see, in production too. */
export class HttpError extends Error {
  override name = 'HttpError';
  readonly status: number;
  readonly headers: Record<string, string>;
  readonly details: unknown;

  constructor(status: number, message = STATUS_CODES[status], options: HttpErrorOptions = {}) {
    super(message, options.cause === undefined ? undefined : { cause: options.cause });
    if (!Number.isInteger(status) || status < 400 || status > 599) {
      throw new RangeError(`An HttpError needs a status from 400 to 599, not ${status}.`);
    }
    this.status = status;
    this.headers = options.headers ?? {};
    this.details = options.details;
    Object.defineProperty(this, BRAND, { value: true });
  }
}

export function isHttpError(error: unknown): error is HttpError {
  return error instanceof Error && BRAND in error;
}
