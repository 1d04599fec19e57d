import { Views } from '../../../src/tools/view/index.ts';
import { project } from '../../support/project.ts';

/** Views over `files` in a temporary folder. */
export function viewsOf(files, options = {}) {
  const { root, write } = project(files);
  return { root, write, views: new Views({ root, production: false, ...options }) };
}

export function render(template, data = {}, options = {}) {
  return new Views({ root: [], production: false, ...options }).renderText(template, data);
}
