import { relative, sep } from 'node:path';
import { printable } from './output.ts';

export interface Annotation {
  file: string;
  line?: number | undefined;
  column?: number | undefined;
  title: string;
  message: string;
}

const escapeData = (text: string) => printable(text.replace(/[%\r\n]/g, encodeURIComponent));
const escapeProperty = (text: string) => escapeData(text).replace(/[:,]/g, encodeURIComponent);

/** A workflow command that GitHub Actions shows beside the line. Its paths start from the checkout. */
export function githubAnnotation(
  { file, line, column, title, message }: Annotation,
  root = process.cwd(),
): string {
  const path = relative(process.env.GITHUB_WORKSPACE ?? root, file).replaceAll(sep, '/');
  const place = [`file=${escapeProperty(path)}`, line && `line=${line}`, column && `col=${column}`]
    .filter(Boolean)
    .join();
  return `::error ${place},title=${escapeProperty(title)}::${escapeData(message)}`;
}
