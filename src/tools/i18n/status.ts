import { readCatalogs } from './catalog/catalogs.ts';
import { familyOf, gapsOf, withStoredMessages } from './needs.ts';
import type { Settings } from './settings.ts';

export interface Coverage {
  readonly language: string;
  readonly translated: number;
  readonly total: number;
  /** Rounded down, so that 100 means all. */
  readonly percent: number;
}

/** How many of the catalogs' keys each language has a text for. A plural key counts once, when it has all its forms. */
export function coverageOf(settings: Settings): Coverage[] {
  const catalogs = readCatalogs(settings);
  const messages = [...withStoredMessages(catalogs).values()];
  const total = messages.length;
  return catalogs.map((catalog) => {
    const family = familyOf(catalog, catalogs);
    const translated = messages.filter(
      (message) => gapsOf(message, family, catalogs, settings).length === 0,
    ).length;
    const percent = total === 0 ? 100 : Math.floor((translated * 100) / total);
    return { language: catalog.language, translated, total, percent };
  });
}
