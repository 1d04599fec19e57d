import * as v from 'valibot';

export const FORM_FORMAT = 1;
export const MAX_ITEMS = 1000;

function optional<Schema extends v.GenericSchema>(schema: Schema, description: string) {
  return v.optional(v.pipe(schema, v.description(description)));
}

function whole(minimum: number, maximum = Number.MAX_SAFE_INTEGER) {
  const message = `must be a whole number, ${maximum === Number.MAX_SAFE_INTEGER ? `${minimum} or more` : `from ${minimum} to ${maximum}`}`;
  return v.pipe(v.number(), v.integer(message), v.minValue(minimum, message), v.maxValue(maximum, message));
}

const scalar = v.union([v.string(), v.number(), v.boolean()]);
const list = v.array(v.unknown());
const fieldMap = v.record(v.string(), v.unknown());
const label = optional(v.string(), 'The text above it.');
const hint = optional(v.string(), 'A line of help.');
const show = optional(v.string(), "Shows it only while this expression holds: country == 'NZ'.");

const optionsSchema = v.union([
  v.array(v.union([scalar, v.strictObject({ value: scalar, label: v.optional(v.string()) })])),
  v.record(v.string(), v.string()),
]);

/** Every key that a field of some type may have. */
const KEYS = {
  label,
  hint,
  show,
  width: optional(whole(1, 12), 'Twelfths of the row. Phones always use all of it.'),
  required: optional(v.boolean(), 'It must be filled in, if it is shown.'),
  message: optional(v.string(), 'Replaces the message of any rule that is broken.'),
  default: optional(v.unknown(), 'Its value when none is loaded.'),
  placeholder: optional(v.string(), 'An example, shown while it is empty.'),
  autocomplete: optional(v.string(), "HTML's autocomplete token."),
  format: optional(v.picklist(['email', 'url', 'tel']), 'The kind of text.'),
  minLength: optional(whole(0), 'The fewest characters.'),
  maxLength: optional(whole(1), 'The most characters.'),
  pattern: optional(v.string(), 'A regular expression that the whole text must match.'),
  keepEmpty: optional(v.boolean(), 'Saves an empty text as "" instead of null.'),
  rows: optional(whole(1, 100), 'Its height in lines.'),
  min: optional(v.union([v.number(), v.string()]), 'The least value.'),
  max: optional(v.union([v.number(), v.string()]), 'The greatest value.'),
  scale: optional(whole(0), 'The most digits after the point.'),
  options: v.pipe(
    v.union([...optionsSchema.options, v.string()]),
    v.description("The choices, or the name of a list from the controller's options method."),
  ),
  radios: optional(v.boolean(), 'Shows radio buttons instead of a menu.'),
  minItems: optional(whole(0, MAX_ITEMS), 'The fewest items.'),
  maxItems: optional(whole(1, MAX_ITEMS), 'The most items.'),
  fields: optional(fieldMap, 'The fields within it, by name.'),
  items: optional(v.unknown(), 'The field that each item is. Default: text.'),
  itemLabel: optional(v.string(), 'What one item is called.'),
  accept: optional(
    v.array(
      v.pipe(v.string(), v.regex(/^[a-z]+\/(\*|[a-z\d.+-]+)$/, 'must be a MIME type, such as image/*')),
    ),
    'The MIME types that the content may have.',
  ),
  maxBytes: optional(whole(1), 'The largest size.'),
};

const SHOWN = ['label', 'hint', 'show', 'width'] as const;
const RULED = [...SHOWN, 'required', 'message'] as const;
const VALUED = [...RULED, 'default'] as const;
const TYPED = [...VALUED, 'placeholder', 'autocomplete'] as const;
const TEXT = [...TYPED, 'minLength', 'maxLength', 'pattern', 'keepEmpty'] as const;
const RANGED = [...TYPED, 'min', 'max'] as const;

const KEYS_BY_TYPE = {
  text: [...TEXT, 'format'],
  multiline: [...TEXT, 'rows'],
  number: RANGED,
  integer: RANGED,
  decimal: [...RANGED, 'scale'],
  boolean: VALUED,
  date: RANGED,
  time: RANGED,
  datetime: RANGED,
  select: [...TYPED, 'options', 'radios'],
  multiselect: [...VALUED, 'options', 'minItems', 'maxItems'],
  array: [...VALUED, 'fields', 'items', 'itemLabel', 'minItems', 'maxItems'],
  group: [...SHOWN, 'fields'],
  file: [...RULED, 'accept', 'maxBytes'],
  hidden: ['default'],
} as const satisfies Record<string, readonly (keyof typeof KEYS)[]>;

export type FieldType = keyof typeof KEYS_BY_TYPE;
export type FieldSpec = { readonly type: FieldType } & Readonly<
  Partial<v.InferOutput<v.ObjectSchema<typeof KEYS, undefined>>>
>;

/** Each way to write a type, and the type that it means. */
export const TYPES: ReadonlyMap<string, FieldType> = new Map([
  ...(Object.keys(KEYS_BY_TYPE) as FieldType[]).map((type) => [type, type] as const),
  ['multi-line', 'multiline'],
  ['multi-select', 'multiselect'],
]);

export function fieldSchema(type: FieldType) {
  const entries = Object.fromEntries(KEYS_BY_TYPE[type].map((key) => [key, KEYS[key]]));
  return v.strictObject({ type: v.optional(v.string()), ...entries }) as v.GenericSchema<
    unknown,
    Partial<FieldSpec>
  >;
}

export const sectionSchema = v.strictObject({
  label,
  hint,
  show,
  fields: v.pipe(v.array(v.string()), v.description('The names of its fields. A dot leads into a group.')),
});

export const pageSchema = v.strictObject({ label, show, sections: list });

export const formSchema = v.strictObject({
  $schema: v.optional(v.string()),
  format: optional(v.literal(FORM_FORMAT), "The version of hz's format."),
  name: optional(v.string(), 'Its title.'),
  description: optional(v.string(), 'The line below the title.'),
  author: v.optional(v.string()),
  version: optional(v.union([v.number(), v.string()]), 'Your own version of this form.'),
  fields: fieldMap,
  pages: optional(list, 'Default: one page with all the fields.'),
});
