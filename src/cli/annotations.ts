import { relative, sep } from 'node:path';

export interface Annotation {
  file: string;
  line?: number | undefined;
  title: string;
  message: string;
}

const escapeData = (text: string) => text.replace(/[%\r\n]/g, encodeURIComponent);
const escapeProperty = (text: string) => escapeData(text).replace(/[:,]/g, encodeURIComponent);

/** A workflow command that GitHub Actions shows beside the line. Its paths start from the checkout. */
export function githubAnnotation({ file, line, title, message }: Annotation): string {
  const path = relative(process.env.GITHUB_WORKSPACE ?? process.cwd(), file).replaceAll(sep, '/');
  const place = `file=${escapeProperty(path)}${line === undefined ? '' : `,line=${line}`}`;
  return `::error ${place},title=${escapeProperty(title)}::${escapeData(message)}`;
}
