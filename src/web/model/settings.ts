import { UsageError } from '../../core/errors.ts';
import { toList } from '../../core/values.ts';
import { suggest } from '../../core/words.ts';
import type { ModelOptions } from './types.ts';

/** A model's options, in one spelling. */
export interface ModelSettings {
  table: string;
  /** Empty for the table's primary key. */
  key: string[];
  created: string | undefined;
  modified: string | undefined;
  deleted: string | undefined;
  hidden: string[];
  db: string | undefined;
}

const OPTIONS = ['key', 'aiField', 'createdField', 'modifiedField', 'deletedField', 'hidden', 'db'];

export function readSettings<Table>(table: string, options: ModelOptions<Table>): ModelSettings {
  const stranger = Object.keys(options).find((name) => !OPTIONS.includes(name.replace('_field', 'Field')));
  if (stranger) {
    throw new UsageError(
      'bad_model',
      `The model of ${table} has no option ${stranger}. ${suggest(stranger, OPTIONS)}`,
    );
  }
  return {
    table,
    key: toList<string>(options.key ?? options.aiField ?? options.ai_field),
    created: options.createdField ?? options.created_field,
    modified: options.modifiedField ?? options.modified_field,
    deleted: options.deletedField ?? options.deleted_field,
    hidden: toList(options.hidden),
    db: options.db,
  };
}
