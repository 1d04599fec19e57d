import { closerFinder, removedAsSpaces, type Snippet, withoutRemoved } from './source.ts';
import type { Problem } from './tree.ts';

export type Token = Snippet &
  (
    | { readonly kind: 'text'; readonly followsPrint: boolean }
    | { readonly kind: 'print' }
    | { readonly kind: 'statement' }
  );

const CLOSERS: Readonly<Record<string, string>> = { '{{': '}}', '{~': '~}', '{-': '-}' };
const LOOKS_LIKE_CODE = /\s*(?:@\w|\w+\()/y;
const STRING_OR_CLOSER = /'(?:[^'\\\n]|\\.)*'|"(?:[^"\\\n]|\\.)*"|\}\}|\{\{|['"]/g;

/** The `}}` outside strings, so that an expression can hold a plural message; else the first one. */
function endOfPrint(text: string, from: number, first: number): number {
  STRING_OR_CLOSER.lastIndex = from;
  let found = STRING_OR_CLOSER.exec(text);
  while (found && /^['"]./.test(found[0])) found = STRING_OR_CLOSER.exec(text);
  return found?.[0] === '}}' ? found.index : first;
}

/** Splits the text between two directives at its `{{ }}`, `{~ ~}` and `{- -}`. */
export function tokenize({ text, start }: Snippet, problems: Problem[]): Token[] {
  const tokens: Token[] = [];
  const findCloser = closerFinder(text);
  let from = 0;
  const addText = (first: number, end: number, followsPrint: boolean) => {
    const kept = withoutRemoved(text.slice(first, end));
    if (kept) tokens.push({ kind: 'text', text: kept, start: start + first, followsPrint });
  };

  for (const { 0: opener, index } of text.matchAll(/\{[{~-]/g)) {
    if (index < from) continue;
    const closer = CLOSERS[opener] ?? '';
    const first = findCloser(closer, index + 3);
    if (first < 0) {
      // Scripts and styles have such braces too, so only what was clearly meant as code is a fault.
      LOOKS_LIKE_CODE.lastIndex = index + 2;
      if (opener !== '{-' && LOOKS_LIKE_CODE.test(text)) {
        problems.push({ offset: start + index, message: `this ${opener} is never closed by ${closer}.` });
      }
      continue;
    }
    const end = opener === '{{' ? endOfPrint(text, index + 2, first) : first;
    addText(from, index, tokens.at(-1)?.kind === 'print');
    const code = { text: removedAsSpaces(text.slice(index + 2, end)), start: start + index + 2 };
    if (opener === '{-') addText(index + 2, end, false);
    else tokens.push({ kind: opener === '{{' ? 'print' : 'statement', ...code });
    from = end + 2;
  }
  addText(from, text.length, tokens.at(-1)?.kind === 'print');
  return tokens;
}
