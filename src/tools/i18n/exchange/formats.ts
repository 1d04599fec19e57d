import { extname } from 'node:path';

export const FORMATS = ['po', 'xliff', 'csv', 'php'] as const;
export type Format = (typeof FORMATS)[number];

const BY_ENDING: Record<string, Format> = {
  '.po': 'po',
  '.xlf': 'xliff',
  '.xliff': 'xliff',
  '.csv': 'csv',
  '.tsv': 'csv',
  '.php': 'php',
};

export function formatOf(path: string): Format | undefined {
  return BY_ENDING[extname(path).toLowerCase()];
}
