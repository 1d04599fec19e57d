import { HzError, UsageError } from '../../../core/errors.ts';
import { HttpError } from '../../../core/http-error.ts';
import { isRecord } from '../../../core/values.ts';
import { type Definition, type Option, treeOf } from '../definition/model.ts';
import { type FormOptionList, problemOfOptions, toOptions } from '../definition/options.ts';
import type { OptionLists } from '../entries/assessment.ts';
import { Entry } from '../entries/entry.ts';
import { fill } from '../entries/fill.ts';
import { MESSAGES } from '../messages.ts';
import { assetResponse } from '../page/assets.ts';
import { type FormHelpers, helpersFor } from '../page/helpers.ts';
import type { FormSettings } from '../settings.ts';
import { advance, type Outcome } from './advance.ts';
import { Filling } from './filling.ts';
import type { FormState } from './state.ts';
import { Submission } from './submission.ts';
import { type FormContext, SCRIPT_HEADER, Visit } from './visit.ts';

/** A form, and the application's part in it. */
export interface FormJob {
  readonly definition: Definition;
  readonly settings: FormSettings;
  readonly params: object;
  readonly nonce?: string | undefined;
  load(params: object): unknown;
  save(data: unknown, params: object): unknown;
  options(list: string, params: object): FormOptionList | Promise<FormOptionList>;
  /** The whole page around the form. */
  page(helpers: FormHelpers): unknown;
}

type Step = Outcome & Pick<FormState, 'params' | 'opened'>;

/** `save` gets the parameters back from JSON, which would turn anything else into something other than `load` got. */
function plainParams(params: object): object {
  const text = JSON.stringify(params, function (this: Record<string, unknown>, key) {
    const value = this[key];
    const isScalar =
      value === null || ['string', 'boolean', 'undefined'].includes(typeof value) || Number.isFinite(value);
    if (isScalar || isRecord(value) || Array.isArray(value)) return value;
    throw new UsageError('bad_option', `A form's parameters must be plain JSON, and "${key}" is not.`);
  });
  return JSON.parse(text);
}

async function listsFor(job: FormJob, params: object): Promise<OptionLists> {
  const lists = new Map<string, Option[]>();
  for (const { options: name } of treeOf(job.definition.root)) {
    if (typeof name !== 'string' || lists.has(name)) continue;
    const list = await job.options(name, structuredClone(params));
    const options = list instanceof Object ? toOptions(list) : undefined;
    const problem = options ? problemOfOptions(options) : 'the options method gave no list.';
    if (problem || !options) throw new HzError('bad_form_data', `The options "${name}": ${problem}`);
    lists.set(name, options);
  }
  return lists;
}

async function loadEntries(job: FormJob, params: object): Promise<Entry> {
  const root = new Entry(job.definition.root);
  fill(root, await job.load(structuredClone(params)));
  return root;
}

async function begin(job: FormJob, visit: Visit, params: object): Promise<Step> {
  const filling = new Filling(
    job.definition,
    await loadEntries(job, params),
    0,
    params,
    await listsFor(job, params),
  );
  const notice = visit.takeSavedMark() ? ({ kind: 'success', text: MESSAGES.saved } as const) : undefined;
  return { kind: 'form', screen: filling.screen({ notice }), params, opened: Date.now() };
}

async function resume(job: FormJob, visit: Visit, context: FormContext, given: object): Promise<Step> {
  const { definition, settings } = job;
  visit.requireOwnPage();
  const submission = await Submission.read(context);
  const { params, opened, fingerprint, page, draft } = visit.open(submission.state, given);
  // A field that was added since must get its stored value, or saving would blank it.
  const isStale = fingerprint !== definition.fingerprint;
  const root = isStale ? await loadEntries(job, params) : new Entry(definition.root);
  root.restore(draft);
  submission.applyTexts(root);
  const filling = new Filling(definition, root, page, params, await listsFor(job, params));
  if (submission.action === 'check') {
    return {
      kind: 'checked',
      screen: { ...filling.screen({ errors: filling.pageErrors }), page: filling.page },
      params,
      opened,
    };
  }

  const refusals = await submission.applyFiles(filling.shown, settings);
  filling.reassess();
  const stale = isStale ? filling.screen({ notice: { kind: 'info', text: MESSAGES.stale } }) : undefined;
  const screen = filling.screenOf(refusals) ?? stale;
  if (screen) return { kind: 'form', screen, params, opened };
  const outcome = await advance(filling, submission, settings, (data) =>
    job.save(data, structuredClone(params)),
  );
  return { ...outcome, params, opened };
}

/** The script cannot see a redirect, only where it ends, so it is told of one in headers. */
function forScript(answer: object, { headers }: FormContext): object {
  const response = answer instanceof Response ? answer : undefined;
  if (response && response.status >= 400) return response;
  const location = response && response.status >= 300 && response.headers.get('location');
  headers.set(SCRIPT_HEADER, location ? 'redirect' : 'answer');
  if (!location) return answer;
  headers.set('hz-location', location);
  return new Response(null, { status: 204, headers: response.headers });
}

/** Answers any request to a form's URL, with what a handler may return. */
export async function answerForm(context: FormContext, job: FormJob): Promise<unknown> {
  const { definition, settings } = job;
  const { request, headers } = context;
  const isReading = request.method === 'GET' || request.method === 'HEAD';
  if (!isReading && request.method !== 'POST')
    throw new HttpError(405, undefined, { headers: { allow: 'GET, HEAD, POST' } });
  const asset = isReading && assetResponse(context.url);
  if (asset) return asset;

  const visit = new Visit(context, settings, definition.name);
  const { url, isScripted } = visit;
  const given = plainParams(job.params);
  const step = await (isReading ? begin(job, visit, given) : resume(job, visit, context, given));
  if (step.kind === 'answer') return isScripted ? forScript(step.answer, context) : step.answer;
  headers.append('vary', SCRIPT_HEADER);
  if (!headers.has('cache-control'))
    headers.set('cache-control', isScripted ? 'no-store' : 'private, no-cache');
  if (isScripted) headers.set(SCRIPT_HEADER, step.kind);
  if (step.kind === 'saved') {
    visit.markSaved();
    return new Response(null, isScripted ? { status: 204 } : { status: 303, headers: { location: url } });
  }

  const { screen, params, opened } = step;
  const page = definition.pages.indexOf(screen.page);
  const draft = screen.assessment.root.toDraft();
  const state = visit.seal({ params, opened, fingerprint: definition.fingerprint, page, draft });
  const helpers = helpersFor(
    screen,
    { action: url, state, isScripted },
    { stylesheet: settings.stylesheet, nonce: job.nonce },
  );
  if (step.kind === 'form' && (screen.errors.size > 0 || screen.notice?.kind === 'danger'))
    context.status = 422;
  return isScripted ? helpers.layout() : job.page(helpers);
}
