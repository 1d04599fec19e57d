import type { TableColumn } from '../../../tools/schema/index.ts';

/** A column that clients can see, with the rules for what they send. */
export interface Field
  extends Pick<TableColumn, 'minLength' | 'maxLength' | 'min' | 'max' | 'precision' | 'scale'> {
  type: TableColumn['kind'];
  /** A new record needs it, and it cannot be blank. */
  required?: boolean;
  /** What clients send for it is ignored. */
  readOnly?: boolean;
  /** It is set when the record is created, and cannot be changed. */
  fixed?: boolean;
  values?: readonly string[];
  /** In HTML. Default: made from the column's name. */
  label?: string;
  /** In HTML, a text area. */
  multiline?: boolean;
}

export type Fields<Column extends string = string> = { readonly [Name in Column]?: Field };

/** What is wrong with a field, worded to follow its name. */
export class Problem extends Error {}

export function refuse(problem: string): never {
  throw new Problem(problem);
}
