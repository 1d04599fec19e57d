import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { ensure } from '../../../core/values.ts';

/** The script and the stylesheet come from the form's own URL, so they need no route, and `'self'` allows them. */
const PARAMETER = '_hz_asset';
const ASSETS = {
  'form.js': { type: 'text/javascript', files: ['form.js'] },
  'form.css': { type: 'text/css', files: ['form.css', 'frame.css'] },
};

type AssetName = keyof typeof ASSETS;

const assets = new Map<AssetName, { text: string; version: string }>();

function assetOf(name: AssetName) {
  return ensure(assets, name, () => {
    const read = (file: string) => readFileSync(new URL(`./hz-form/${file}`, import.meta.url), 'utf8');
    const text = ASSETS[name].files.map(read).join('\n');
    return { text, version: createHash('sha256').update(text).digest('hex').slice(0, 10) };
  });
}

export function assetUrl(formUrl: string, name: AssetName): string {
  return `${formUrl}${formUrl.includes('?') ? '&' : '?'}${PARAMETER}=${assetOf(name).version}-${name}`;
}

/** The asset that `url` asks for, if it asks for one. */
export function assetResponse(url: URL): Response | undefined {
  const name = url.searchParams.get(PARAMETER)?.replace(/^\w+-/, '');
  if (name !== 'form.js' && name !== 'form.css') return undefined;
  const headers = {
    'content-type': `${ASSETS[name].type}; charset=utf-8`,
    'cache-control': 'private, max-age=31536000, immutable',
    'x-content-type-options': 'nosniff',
  };
  return new Response(assetOf(name).text, { headers });
}
