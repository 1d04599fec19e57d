import { HttpError } from '../../../core/http-error.ts';
import { normalizeNewlines } from '../../../core/text.ts';
import { append, ensure } from '../../../core/values.ts';
import { UploadError, type UploadFile, uploads } from '../../uploads/index.ts';
import { treeOf } from '../definition/model.ts';
import type { Entry } from '../entries/entry.ts';
import type { Message } from '../messages.ts';
import { INPUTS, MARK } from '../page/screen.ts';
import type { FormSettings } from '../settings.ts';
import { hold, refusalOf } from './files.ts';
import type { FormContext } from './visit.ts';

/** What a browser sent, by the name of the field. */
export class Submission {
  /** For each field, what each of its inputs on the page sent. */
  readonly #texts = new Map<string, Map<string, string[]>>();
  readonly #files = new Map<string, UploadFile | UploadError>();

  static async read({ request }: FormContext): Promise<Submission> {
    const submission = new Submission();
    for (const [input, value] of await uploads(request).entries()) {
      const [name = ''] = input.split(MARK, 1);
      if (typeof value === 'string') {
        append(
          ensure(submission.#texts, name, () => new Map()),
          input,
          normalizeNewlines(value),
        );
      } else if (!(value instanceof UploadError && value.notUploaded())) submission.#files.set(name, value);
    }
    return submission;
  }

  get state(): string {
    return this.#own(INPUTS.state) ?? '';
  }

  get action(): string {
    return this.#own(INPUTS.action) ?? 'save';
  }

  get unseen(): ReadonlySet<string> {
    return new Set(this.#own(INPUTS.unseen)?.split(MARK));
  }

  #own(name: string): string | undefined {
    return this.#texts.get(name)?.get(name)?.at(-1);
  }

  /** Puts the texts into the entries that they name. Any other name is dropped. */
  applyTexts(root: Entry): void {
    for (const entry of treeOf(root)) {
      const { type } = entry.field;
      const inputs = this.#texts.get(entry.name);
      if (!inputs || entry.isContainer || type === 'file' || type === 'hidden') continue;
      const copies = [...inputs.values()].map((texts) => texts.filter((text) => text !== ''));
      if (type !== 'multiselect' && copies.some(({ length }) => length > 1)) {
        throw new HttpError(400, `The field ${entry.name} was sent twice.`);
      }
      // Without the script, only one copy of a field that is shown twice has been changed.
      const before = new Set(entry.texts);
      const isChanged = (texts: string[]) =>
        texts.length !== before.size || texts.some((text) => !before.has(text));
      entry.texts = copies.findLast(isChanged) ?? entry.texts;
    }
  }

  /** Keeps the files that suit their entries, and says what is wrong with the others. */
  async applyFiles(entries: readonly Entry[], settings: FormSettings): Promise<Map<Entry, Message>> {
    const refusals = new Map<Entry, Message>();
    for (const entry of entries.filter(({ field }) => field.type === 'file')) {
      const upload = this.#files.get(entry.name);
      const refusal = upload && refusalOf(entry.field, upload);
      if (refusal) refusals.set(entry, refusal);
      else if (upload && !(upload instanceof UploadError)) entry.held = await hold(upload, settings);
    }
    return refusals;
  }
}
