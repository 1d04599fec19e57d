import { HzError, messageOf } from '../../core/errors.ts';
import { HttpError } from '../../core/http-error.ts';

/** The server could not store a file, through no fault of the client. Uncaught, it is a 500. */
export class ServerProblemError extends HzError {
  override name = 'ServerProblemError';

  constructor(folder: string, cause: unknown) {
    super('upload_failed', `Cannot store an upload in ${folder}: ${messageOf(cause)}`, { cause });
  }
}

/** The request is one that no form sends, or is past a limit. Uncaught, it is a 400 or a 413. */
export class SecurityConcernError extends HttpError {
  override name = 'SecurityConcernError';
}

/** The names under which a file was sent. */
export interface Origin {
  field: string;
  name: string;
}

type Reason = 'too-big' | 'partial' | 'not-uploaded';

/** A file that did not arrive. It is yielded, not thrown: the user can try again. */
export class UploadError {
  /** The name of the form's input, as written. */
  readonly field: string;
  /** The file's name on the client. */
  readonly name: string;
  readonly reason: Reason;
  /** For the user to read. */
  readonly message: string;
  /** How many of the file's bytes came. */
  readonly received: number;
  /** The most bytes that a file may have. */
  readonly maximum: number;

  constructor({ field, name }: Origin, reason: Reason, received: number, maximum: number) {
    this.field = field;
    this.name = name;
    this.reason = reason;
    this.received = received;
    this.maximum = maximum;
    this.message = {
      'too-big': `The file is larger than the limit of ${maximum} bytes.`,
      partial: 'The upload was cut short.',
      'not-uploaded': 'No file was chosen.',
    }[reason];
  }

  isTooBig(): boolean {
    return this.reason === 'too-big';
  }

  isPartial(): boolean {
    return this.reason === 'partial';
  }

  notUploaded(): boolean {
    return this.reason === 'not-uploaded';
  }

  getHtmlName(): string {
    return this.field;
  }

  getErrorMessage(): string {
    return this.message;
  }
}
