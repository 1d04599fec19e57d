import { parse, serialize } from 'cookie';

export interface CookieOptions {
  /** Seconds. Without it the cookie ends with the browser's session; 0 removes it. */
  maxAge?: number | undefined;
  sameSite?: 'lax' | 'strict' | 'none' | undefined;
  /** Default: true, but for plain HTTP on this machine, where some browsers would drop the cookie. */
  secure?: boolean | undefined;
  domain?: string | undefined;
  path?: string | undefined;
}

const LOOPBACK = /^(localhost|.+\.localhost|127(\.\d+){3}|\[::1\])$/;

export function readCookie(request: Request, name: string): string | undefined {
  return parse(request.headers.get('cookie') ?? '')[name];
}

/** The value of a `Set-Cookie` header, in answer to `request`. Scripts can never read the cookie. */
export function cookieHeader(
  request: Request,
  name: string,
  value: string,
  options: CookieOptions = {},
): string {
  const { protocol, hostname } = new URL(request.url);
  const { maxAge, domain, path = '/', sameSite = 'lax' } = options;
  // A proxy may have put its own address for this app in Host.
  const isHttps = protocol === 'https:' || /^https\b/i.test(request.headers.get('x-forwarded-proto') ?? '');
  const secure = options.secure ?? (isHttps || !LOOPBACK.test(hostname));
  return serialize(name, value, { httpOnly: true, path, sameSite, secure, maxAge, domain });
}
