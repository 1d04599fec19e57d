import { messageOf } from '../../../core/errors.ts';
import { ExpressionError } from '../../../core/expression/tree.ts';
import { isRecord } from '../../../core/values.ts';
import { suggest } from '../../../core/words.ts';
import { compileCondition } from './conditions.ts';
import { type Condition, type Field, labelFor, lineOf } from './model.ts';
import { problemOfOptions, toOptions } from './options.ts';
import { compareScalars, readScalar } from './scalars.ts';
import { type FieldSpec, fieldSchema, TYPES } from './schema.ts';
import type { Located, Place, Source } from './source.ts';

const MAX_FIELD_DEPTH = 10;
const MAX_FIELDS = 2000;
const NAME = /^(?!_hz|__proto__$)[\p{L}_][\p{L}\p{M}\p{N}_ -]*$/u;

export function isFieldName(name: string): boolean {
  return NAME.test(name);
}

function blankField(spec: FieldSpec, key: string, parent: Field | undefined): Field {
  const label = spec.label ?? (key ? labelFor(key) : (parent?.itemLabel ?? parent?.label ?? ''));
  const compiled = { show: undefined, pattern: undefined, options: undefined };
  return { ...spec, ...compiled, key, label, parent, children: [], sections: [] };
}

/** What is wrong with a field's rules, beyond their types. */
function problemOfRules(spec: FieldSpec): string | undefined {
  const { type, minLength = 0, maxLength = Infinity, minItems = 0, maxItems = Infinity } = spec;
  const [min, max] = [spec.min, spec.max].map((bound) => readScalar(type, String(bound ?? '')));
  if (spec.min !== undefined && min === undefined) return `min is no ${type}.`;
  if (spec.max !== undefined && max === undefined) return `max is no ${type}.`;
  if (min && max && compareScalars(type, min, max) > 0) return 'min is greater than max.';
  if (minLength > maxLength) return 'minLength is greater than maxLength.';
  if (minItems > maxItems) return 'minItems is greater than maxItems.';
  if (spec.fields && spec.items !== undefined) return 'an array has either fields or items.';
  return type === 'group' && !spec.fields ? 'a group needs fields.' : undefined;
}

/** Turns the `fields` of a definition into a tree. */
export class FieldReader {
  readonly root = blankField({ type: 'group' }, '', undefined);
  readonly places = new Map<Field, Place>();
  /** Each condition, to be checked once all fields are known. */
  readonly conditions: { condition: Condition; scope: Field; place: Place }[] = [];
  readonly #source: Source;

  constructor(source: Source) {
    this.#source = source;
  }

  readMembers(group: Field, { value, place, parts }: Located): void {
    if (!isRecord(value) || parts.size === 0) {
      this.#source.report(place, 'fields must be an object with at least one field.');
      return;
    }
    for (const [key, part] of parts) {
      if (isFieldName(key)) this.#read(group, key, part);
      else {
        const rule = 'Use letters, digits, spaces, _ and -, and begin with neither a digit nor _hz.';
        this.#source.report(part.place, `"${key}" cannot be the name of a field. ${rule}`);
      }
    }
  }

  /** The `show` of a field, section or page. */
  conditionOf({ parts }: Located, scope: Field): Condition | undefined {
    const show = parts.get('show');
    if (!show) return undefined;
    try {
      const condition = compileCondition(String(show.value));
      this.conditions.push({ condition, scope, place: show.place });
      return condition;
    } catch (error) {
      if (!(error instanceof ExpressionError)) throw error;
      return this.#source.report(show.place, `show: ${error.message}`);
    }
  }

  #read(parent: Field, key: string, located: Located): void {
    const spec = this.#specOf(located, parent);
    // A stand-in for a faulty field keeps the places that name it from being reported too.
    const field: Field = spec
      ? {
          ...blankField(spec, key, parent),
          show: this.conditionOf(located, parent),
          pattern: this.#patternOf(located),
          options: this.#optionsOf(spec, located),
        }
      : blankField({ type: 'text' }, key, parent);
    parent.children.push(field);
    this.places.set(field, located.place);

    const fields = spec && located.parts.get('fields');
    const items = located.parts.get('items');
    if (fields && field.type === 'group') this.readMembers(field, fields);
    if (field.type !== 'array') return;
    if (items) this.#read(field, '', items);
    else {
      const item = blankField({ type: fields ? 'group' : 'text' }, '', field);
      field.children.push(item);
      if (fields) this.readMembers(item, fields);
    }
  }

  #specOf(located: Located, parent: Field): FieldSpec | undefined {
    const source = this.#source;
    const { place, parts } = located;
    if (lineOf(parent).length > MAX_FIELD_DEPTH) {
      return source.report(place, `fields are nested more than ${MAX_FIELD_DEPTH} deep.`);
    }
    if (this.places.size >= MAX_FIELDS)
      return source.report(place, `there are more than ${MAX_FIELDS} fields.`);
    const written = parts.get('type') ?? { value: 'text', place };
    const type = TYPES.get(String(written.value));
    if (!type) {
      const advice = suggest(String(written.value), [...new Set(TYPES.values())]);
      return source.report(written.place, `there is no type "${written.value}". ${advice}`);
    }
    const keys = source.check(fieldSchema(type), located);
    if (!keys) return undefined;
    const spec = { ...keys, type };
    if (parent.type === 'array' && (type === 'hidden' || spec.show !== undefined)) {
      return source.report(place, "an array's items cannot be hidden. Hide the array.");
    }
    const problem = problemOfRules(spec);
    return problem ? source.report(place, problem) : spec;
  }

  #patternOf({ parts }: Located): RegExp | undefined {
    const pattern = parts.get('pattern');
    if (!pattern) return undefined;
    try {
      // Compiled alone first, as `a)|(b` would be valid within the anchors.
      return new RegExp(`^(?:${new RegExp(String(pattern.value), 'u').source})$`, 'u');
    } catch (error) {
      return this.#source.report(pattern.place, `pattern: ${messageOf(error)}.`);
    }
  }

  #optionsOf(spec: FieldSpec, { parts, place }: Located): Field['options'] {
    if (typeof spec.options !== 'object') return spec.options;
    const written = parts.get('options');
    // The validated copy lacks keys such as "constructor".
    const options = toOptions(written?.value as typeof spec.options);
    const problem = options.length === 0 ? 'there are no options.' : problemOfOptions(options);
    if (problem) this.#source.report(written?.place ?? place, problem);
    return options;
  }
}
