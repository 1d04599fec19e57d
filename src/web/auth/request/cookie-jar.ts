import { cookieHeader, readCookie } from '../../../core/cookies.ts';
import type { Context } from '../../../tools/routes/index.ts';
import type { AuthSettings } from '../settings.ts';

type Kind = 'access' | 'refresh';

/** The two cookies of one request: as they came, and as they are to be sent. */
export class CookieJar {
  readonly #context: Context;
  readonly #settings: AuthSettings;
  readonly #changes = new Map<Kind, { value: string; maxAge: number | undefined }>();

  constructor(context: Context, settings: AuthSettings) {
    this.#context = context;
    this.#settings = settings;
  }

  read(kind: Kind): string | undefined {
    return readCookie(this.#context.request, this.#nameOf(kind)) || undefined;
  }

  /** The access cookie outlives its token, to vouch for requests that overlap a refresh. */
  write(kind: Kind, value: string, remember: boolean): void {
    this.#changes.set(kind, {
      value,
      maxAge: remember ? Math.ceil(this.#settings.remember / 1000) : undefined,
    });
  }

  clear(): void {
    for (const kind of ['access', 'refresh'] as const) this.#changes.set(kind, { value: '', maxAge: 0 });
  }

  send(): void {
    const { request, headers } = this.#context;
    for (const [kind, { value, maxAge }] of this.#changes) {
      headers.append(
        'set-cookie',
        cookieHeader(request, this.#nameOf(kind), value, { ...this.#settings.cookie, maxAge }),
      );
      headers.set('cache-control', 'no-store');
    }
  }

  #nameOf(kind: Kind): string {
    return this.#settings.cookie.name + (kind === 'refresh' ? '_refresh' : '');
  }
}
