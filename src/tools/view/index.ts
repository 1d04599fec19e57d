export { type Html, html, raw } from '../../core/html.ts';
export type { CheckResult, ViewProblem } from './check.ts';
export { ViewError } from './errors.ts';
export type { ViewFunction } from './files.ts';
export type { OutputPart } from './output.ts';
export type { ViewConfig, ViewsOptions } from './settings.ts';
export { parseTemplate } from './syntax/parse.ts';
export { expressionsOf } from './syntax/tree.ts';
export { type RenderOptions, Views } from './views.ts';
