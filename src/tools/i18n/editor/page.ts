import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { normalizeNewlines } from '../../../core/text.ts';

const asset = (name: string) =>
  normalizeNewlines(readFileSync(new URL(`./i18n-editor/${name}`, import.meta.url), 'utf8'));
const hashOf = (text: string) => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;

/** The editor as one document, so that one route serves it. Its policy lets nothing else run. */
export function editorPage(): { html: string; policy: string } {
  const [style, script] = [asset('editor.css'), asset('editor.js')];
  const html = asset('editor.html')
    .replace('<!-- style -->', () => `<style>${style}</style>`)
    .replace('<!-- script -->', () => `<script type="module">${script}</script>`);
  const sources = `style-src ${hashOf(style)}; script-src ${hashOf(script)}; connect-src 'self'; img-src data:`;
  return { html, policy: `default-src 'none'; ${sources}; base-uri 'none'; frame-ancestors 'none'` };
}
