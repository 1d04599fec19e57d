export { checkForms, type FormsCheck } from './check.ts';
export { FormController, type FormOptions } from './controller.ts';
export type { FormOptionList } from './definition/options.ts';
export type { FormProblem } from './definition/source.ts';
export type { FormFile } from './entries/entry.ts';
export { FormError } from './form-error.ts';
export type { FormHelpers } from './page/helpers.ts';
export type { FormsConfig } from './settings.ts';
