import { createHash, randomBytes } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { cookieHeader, readCookie } from '../../../core/cookies.ts';
import { HttpError } from '../../../core/http-error.ts';
import type { Context } from '../../server/index.ts';
import { MESSAGES, say } from '../messages.ts';
import type { FormSettings } from '../settings.ts';
import { type FormState, seal, unseal } from './state.ts';

/** Says on a request that hz's script sent it, and on an answer what kind it is. */
export const SCRIPT_HEADER = 'hz-form';

const BROWSER_COOKIE = 'hz_form';
const SAVED_COOKIE = 'hz_form_saved';
const SAVED_SECONDS = 60;

export type FormContext = Pick<Context, 'request' | 'url' | 'base' | 'headers' | 'status'>;

/** One browser's request for one form: its cookies, and the state that is sealed for it. */
export class Visit {
  /** The form's own URL, as the browser knows it. */
  readonly url: string;
  readonly isScripted: boolean;
  readonly #context: FormContext;
  readonly #settings: FormSettings;
  readonly #formName: string;
  #browser: string | undefined;

  constructor(context: FormContext, settings: FormSettings, formName: string) {
    const { base, url, request } = context;
    this.url = base + url.pathname + url.search;
    this.isScripted = request.headers.has(SCRIPT_HEADER);
    this.#context = context;
    this.#settings = settings;
    this.#formName = formName;
    this.#browser = readCookie(request, BROWSER_COOKIE) || undefined;
  }

  /** Refuses what can be told without reading the body. A sibling domain could plant a cookie, but not hide its site. */
  requireOwnPage(): void {
    const site = this.#context.request.headers.get('sec-fetch-site');
    if (!this.#browser || site === 'cross-site' || site === 'same-site') throw this.#refusal();
  }

  seal(state: FormState): string {
    if (!this.#browser) {
      this.#browser = randomBytes(24).toString('base64url');
      this.#setCookie(BROWSER_COOKIE, this.#browser);
    }
    return seal(state, this.#settings.key, this.#binding);
  }

  /** An old form is good only if the action would still give it the same parameters. */
  open(token: string, params: object): FormState {
    const state = unseal(token, this.#settings.key, this.#binding);
    if (!state) throw this.#refusal();
    const isOld = Date.now() - state.opened >= this.#settings.maxAge;
    if (isOld && !isDeepStrictEqual(state.params, params)) throw this.#refusal();
    return state;
  }

  /** Has the next look at this form say that it was saved. */
  markSaved(): void {
    this.#setCookie(SAVED_COOKIE, this.#mark, SAVED_SECONDS);
  }

  takeSavedMark(): boolean {
    const isMarked = readCookie(this.#context.request, SAVED_COOKIE) === this.#mark;
    if (isMarked) this.#setCookie(SAVED_COOKIE, '', 0);
    return isMarked;
  }

  get #binding(): string[] {
    return [this.#browser ?? '', this.#formName, this.url];
  }

  get #mark(): string {
    return createHash('sha256').update(this.url).digest('base64url').slice(0, 16);
  }

  #setCookie(name: string, value: string, maxAge?: number): void {
    const { request, headers } = this.#context;
    headers.append(
      'set-cookie',
      cookieHeader(request, name, value, { maxAge, secure: this.#settings.secureCookies }),
    );
  }

  #refusal(): HttpError {
    return new HttpError(403, say(MESSAGES.forged));
  }
}
