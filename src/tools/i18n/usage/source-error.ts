/** A fault at an offset of a source file, which means that not all its calls can be found. */
export class SourceError extends Error {
  override name = 'SourceError';
  readonly offset: number;

  constructor(offset: number, message: string) {
    super(message);
    this.offset = offset;
  }
}
