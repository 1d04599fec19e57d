import type { Context, Params } from '../../tools/routes/index.ts';

/** Fat-Free's `id=1, slug=a`. A comma that starts no new pair is part of the value. */
function readPairs(text: string): Params {
  const pairs = text.split(/,(?=\s*[\w*]+\s*=)/).filter((pair) => pair.trim());
  return Object.fromEntries(pairs.map((pair) => pair.split(/=(.*)/s, 2).map((part) => part.trim())));
}

/** The `alias` filter: a named route's URL, from its parameters, a query and a fragment. */
export function aliasFilter(urlFor: Context['urlFor']) {
  return (
    name: string,
    params?: string | Params | null,
    query?: string | Params | null,
    fragment?: string | null,
  ): string => {
    const url = urlFor(name, typeof params === 'string' ? readPairs(params) : { ...params }, {
      query: typeof query === 'string' ? new URLSearchParams(query) : { ...query },
    });
    return fragment ? `${url}#${encodeURIComponent(fragment)}` : url;
  };
}
