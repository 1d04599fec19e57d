import { Markup } from '../../../core/expression/markup.ts';
import type { Entry } from '../entries/entry.ts';
import { FormError, isFormError } from '../form-error.ts';
import { MESSAGES, type Message } from '../messages.ts';
import type { Screen } from '../page/screen.ts';
import type { FormSettings } from '../settings.ts';
import { isAtHand, release } from './files.ts';
import type { Filling } from './filling.ts';
import type { Submission } from './submission.ts';

export type Outcome =
  | { kind: 'form' | 'checked'; screen: Screen }
  | { kind: 'saved' }
  /** What `save` gave to be sent. */
  | { kind: 'answer'; answer: object };

type Save = (data: unknown) => unknown;

const form = (screen: Screen): Outcome => ({ kind: 'form', screen });

function isAnswer(value: unknown): value is object {
  return (
    value instanceof Response || value instanceof Markup || typeof Object(value).toResponse === 'function'
  );
}

function refusedScreen(filling: Filling, { fields, message }: FormError): Screen {
  const byPath = new Map(filling.shown.map((entry) => [entry.path.join('.'), entry]));
  const errors = new Map<Entry, Message>();
  for (const [path, text] of Object.entries(fields)) {
    const entry = byPath.get(path);
    if (entry) errors.set(entry, { text });
  }
  const screen = filling.screenOf(errors) ?? filling.screen();
  const isComplete = screen.errors.size > 0 && screen.errors.size === Object.keys(fields).length;
  return isComplete ? screen : { ...screen, notice: { kind: 'danger', text: message || MESSAGES.notSaved } };
}

async function trySaving(filling: Filling, settings: FormSettings, save: Save): Promise<Outcome> {
  const invalid = filling.screenOf(filling.errorsOf(filling.shown));
  if (invalid) return form(invalid);

  const lost = new Map<Entry, Message>();
  for (const entry of filling.shown) {
    // The indexes in a FormError must mean the same items here as in the data.
    if (entry.field.type === 'array') entry.children = filling.assessment.itemsOf(entry);
    if (!entry.held || isAtHand(entry.held, settings)) continue;
    lost.set(entry, { text: MESSAGES.fileLost, values: { name: entry.held.file.name } });
    entry.held = undefined;
  }
  const lacking = filling.screenOf(lost);
  if (lacking) return form(lacking);

  for (const { held } of filling.shown) if (held) release(held, settings);
  try {
    const result = await save(structuredClone(filling.assessment.data()));
    if (result instanceof Error) throw result;
    if (result === false) throw new FormError(MESSAGES.notSaved);
    return isAnswer(result) ? { kind: 'answer', answer: result } : { kind: 'saved' };
  } catch (error) {
    if (isFormError(error)) return form(refusedScreen(filling, error));
    throw error;
  }
}

/** Does what the pressed button asks, to a form that already holds the submission's texts and files. */
export async function advance(
  filling: Filling,
  submission: Submission,
  settings: FormSettings,
  save: Save,
): Promise<Outcome> {
  const { action: pressed, unseen } = submission;
  const action = pressed === 'enter' ? (filling.nextPage ? 'next' : 'save') : pressed;
  const here = filling.assessment.entriesOn(filling.page);
  const revealed = here.find((entry) => unseen.has(entry.name) && entry.field.type !== 'group');
  if (action === 'update') return form(filling.screen({ focus: revealed }));

  const destination = filling.destinationOf(action);
  if (!destination && action !== 'save') return form(filling.edit(action));
  if (!destination || filling.isAhead(destination)) {
    if (revealed) return form(filling.screen({ notice: { kind: 'info', text: MESSAGES.revealed } }));
    const invalid = filling.screenOf(filling.pageErrors);
    if (invalid) return form(invalid);
  }
  return destination
    ? form(filling.screen({ focus: 'page' }, destination))
    : trySaving(filling, settings, save);
}
