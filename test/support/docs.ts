import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './project.ts';

/** The fenced blocks of a page, in order. A fence may name its file: ```json title="db/data.json" */
export function codeBlocks(page: string) {
  const text = readFileSync(join(ROOT, page), 'utf8');
  return [...text.matchAll(/^```(\w*)(?: title="([^"]+)")?\n(.*?)^```$/gms)].map(
    ([, language, title, code]) => ({
      language,
      title,
      code,
    }),
  );
}

/** The blocks of a page that name a file, ready for `project(files)`. */
export function documentedFiles(page: string) {
  return Object.fromEntries(codeBlocks(page).flatMap(({ title, code }) => (title ? [[title, code]] : [])));
}

/** The arguments of each `hz …` line in a shell block. */
export function commandsIn(code: string): string[][] {
  const lines = code.split('\n').flatMap((line) => /^(?:\$ )?hz (.*?)(?:\s+#.*)?$/.exec(line)?.[1] ?? []);
  return lines.map((line) =>
    [...line.matchAll(/"([^"]*)"|'([^']*)'|(\S+)/g)].map(([, a, b, c]) => a ?? b ?? c),
  );
}
