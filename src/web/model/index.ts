export { withConfig } from '../../core/config/current.ts';
export type { TransactionOptions } from '../../core/database/shared.ts';
export { type Db, db } from './db.ts';
export { ConstraintError, RowGoneError } from './errors.ts';
export { defineModel } from './model.ts';
export type { Field, Fields } from './resource/fields.ts';
export { HtmlResource } from './resource/html-resource.ts';
export { type Page, Resource } from './resource/resource.ts';
export type { Filter, FindOptions, ModelClass, ModelMethods, ModelOptions } from './types.ts';
