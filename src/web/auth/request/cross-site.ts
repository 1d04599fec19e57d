import { HttpError } from '../../../core/http-error.ts';

/**
 * Browsers say where a request comes from, in headers that no page can set. A request with none of them is from a
 * program, which holds only the cookies that it was given.
 */
function isCrossSite({ headers, url }: Request, trustedOrigins: readonly string[]): boolean {
  const source = headers.get('origin') ?? headers.get('referer');
  const origin = source !== null && URL.canParse(source) ? new URL(source) : undefined;
  if (origin && trustedOrigins.includes(origin.origin)) return false;
  const site = headers.get('sec-fetch-site');
  // A sibling subdomain is "same-site", and gets even a SameSite cookie sent.
  if (site !== null) return site !== 'same-origin' && site !== 'none';
  // Only the host is compared, as a proxy may have turned https into http.
  return source !== null && origin?.host !== new URL(url).host;
}

export function refuseCrossSite(request: Request, trustedOrigins: readonly string[]): void {
  if (isCrossSite(request, trustedOrigins)) throw new HttpError(403, 'The request came from another site.');
}

export function refuseCrossSiteWrite(request: Request, trustedOrigins: readonly string[]): void {
  if (!['GET', 'HEAD', 'OPTIONS'].includes(request.method)) refuseCrossSite(request, trustedOrigins);
}
