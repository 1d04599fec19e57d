import { join } from 'node:path';
import { settingsFrom } from '../../../src/tools/i18n/settings.ts';
import { project } from '../../support/project.ts';

export const TRANS = 'app/i18n/trans';

/** Files by their path below the catalog folder, for `project`. */
export function catalogs(files) {
  return Object.fromEntries(Object.entries(files).map(([name, content]) => [`${TRANS}/${name}`, content]));
}

/** A project with catalogs, and the settings that the library takes for it. */
export function translated(catalogFiles, otherFiles = {}, options = {}) {
  const site = project({ ...catalogs(catalogFiles), ...otherFiles });
  const dir = join(site.root, TRANS);
  const settings = { ...settingsFrom({ dir, sources: [site.root], ...options }), root: site.root };
  const text = (name) => site.read(`${TRANS}/${name}`);
  return { ...site, dir, settings, text, catalog: (name) => JSON.parse(text(name)) };
}
