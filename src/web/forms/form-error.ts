// A test runner may give an app and its controllers each their own copy of this class.
const BRAND = Symbol.for('hz.FormError');

/** Throw it from `save` to refuse the data, with one message for the form or with messages by field: `contacts.0.email`. */
export class FormError extends Error {
  override name = 'FormError';
  readonly fields: Readonly<Record<string, string>>;

  constructor(problem: string | Readonly<Record<string, string>>) {
    super(typeof problem === 'string' ? problem : Object.values(problem).join(' '));
    this.fields = typeof problem === 'string' ? {} : problem;
    Object.defineProperty(this, BRAND, { value: true });
  }
}

export function isFormError(error: unknown): error is FormError {
  return error instanceof Error && BRAND in error;
}
