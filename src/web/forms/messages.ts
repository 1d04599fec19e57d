import { currentTranslator } from '../../tools/i18n/index.ts';

/** A text, and the values of its `:name` placeholders. */
export interface Message {
  readonly text: string;
  readonly values?: Readonly<Record<string, string | number>> | undefined;
}

/** Each is its own key in the catalogs, so to reword one would undo its translations. */
export const MESSAGES = {
  required: 'Fill in this field.',
  tick: 'Tick this box to go on.',
  option: 'Choose one of the options.',
  file: 'Choose a file.',
  character: 'This text has a character that cannot be saved.',
  minLength: 'Use :min or more characters.',
  maxLength: 'Use :max or fewer characters.',
  pattern: 'This is not in the expected format.',
  email: 'Enter an email address, such as name@example.com.',
  url: 'Enter an address that starts with https:// or http://.',
  number: 'Enter a number, such as 1234.5.',
  integer: 'Enter a whole number, such as 1234.',
  digits: 'This number has too many digits.',
  scale: 'Use :scale or fewer decimal places.',
  min: 'Enter :min or more.',
  max: 'Enter :max or less.',
  date: 'Enter a date, such as 2030-12-31.',
  time: 'Enter a time, such as 14:30.',
  datetime: 'Enter a date and time, such as 2030-12-31 14:30.',
  earliest: 'Enter :min or later.',
  latest: 'Enter :max or earlier.',
  minChoices: 'Choose :min or more.',
  maxChoices: 'Choose :max or fewer.',
  minItems: 'Add :min or more.',
  maxItems: 'Keep :max or fewer.',
  fileSize: ':name is larger than :max.',
  fileType: ':name is not of a type that is accepted here.',
  fileLost: ':name did not arrive. Choose it again.',
  problems: 'Please correct the following:',
  revealed: 'Your answers have added fields to this page.',
  stale: 'This form has changed. Check your answers, then go on.',
  saved: 'Saved.',
  notSaved: 'The form was not saved.',
  failed: 'That did not go through. Your answers are still here, so you can try again.',
  tooLarge: 'This is more than can be sent at once.',
  forged: 'This form is no longer valid. Allow cookies, and open it again.',
  steps: 'Pages',
  page: 'Page :number',
  item: ':label :number',
  back: 'Back',
  next: 'Next',
  save: 'Save',
  update: 'Update',
  add: 'Add',
  remove: 'Remove',
  none: 'None',
} as const;

/** A text of hz's or of a definition, from the `forms` catalog of the request's language if that has it. */
export function say(text: string, values: Message['values'] = {}): string {
  return currentTranslator().tFallback(`forms.${text}`, text, values);
}

export function sizeText(bytes: number): string {
  const units = ['B', 'KB', 'MB', 'GB'];
  const power = Math.min(units.length - 1, Math.floor(Math.log2(Math.max(bytes, 1)) / 10));
  return `${Math.floor((bytes / 1024 ** power) * 10) / 10} ${units[power]}`;
}
