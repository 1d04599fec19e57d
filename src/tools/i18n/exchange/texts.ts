/** What a file holds for one language. An empty text is a key that is there, but not yet translated. */
export interface Texts {
  readonly language: string;
  readonly texts: ReadonlyMap<string, string>;
}

/** What was read from a file, which may not say its language. */
export interface Incoming {
  readonly language: string | undefined;
  readonly texts: Map<string, string>;
  /** How many texts were left out, as they are marked as drafts. */
  readonly drafts?: number;
}

/** One key, for a translator who works from one language into another. */
export interface Unit {
  readonly key: string;
  readonly source: string;
  /** Missing if the language does not have the key. */
  readonly target: string | undefined;
}
