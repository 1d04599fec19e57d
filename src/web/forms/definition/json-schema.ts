import { toJsonSchema } from '@valibot/to-json-schema';
import type * as v from 'valibot';
import { fieldSchema, formSchema, pageSchema, sectionSchema, TYPES } from './schema.ts';

// Used only by scripts/form-schema.js: the result ships as a file, and this module does not.

const ref = (name: string) => ({ $ref: `#/definitions/${name}` });
const listOf = (items: object) => ({ anyOf: [{ type: 'array', items }, ref('included')] });

/** `inner` replaces those keys that hz validates in a step of their own. An include may supply the required ones. */
function convert(schema: v.GenericSchema, inner: Record<string, object>): object {
  const { properties = {}, required = [] } = toJsonSchema(schema, { typeMode: 'input' });
  const keys = Object.entries(properties).map(([key, value]) => [key, inner[key] ?? value]);
  return {
    type: 'object',
    properties: { ...Object.fromEntries(keys), include: ref('include') },
    additionalProperties: false,
    ...(required.length > 0 && { anyOf: [{ required }, { required: ['include'] }] }),
  };
}

function when(condition: object, consequence: object): object {
  // biome-ignore lint/suspicious/noThenProperty: "then" is JSON Schema's keyword, and this object is only serialized.
  return { if: condition, then: consequence };
}

/** The shape of a form's definition, for editors. */
export function formJsonSchema(): object {
  const inner = { fields: ref('fields'), items: ref('field') };
  const types = [...new Set(TYPES.values())];
  const cases = [...TYPES].map(([written, type]) =>
    when({ properties: { type: { const: written } }, required: ['type'] }, ref(type)),
  );
  const untyped = when({ not: { anyOf: [{ required: ['type'] }, { required: ['include'] }] } }, ref('text'));
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'An hz form',
    ...convert(formSchema, { fields: ref('fields'), pages: listOf(ref('page')) }),
    definitions: {
      include: {
        description: 'Files in the forms folder whose content is put here.',
        anyOf: [{ type: 'string' }, { type: 'array', items: { type: 'string' } }],
      },
      included: { type: 'object', properties: { include: ref('include') }, required: ['include'] },
      page: convert(pageSchema, { sections: listOf(ref('section')) }),
      section: convert(sectionSchema, { fields: listOf({ anyOf: [{ type: 'string' }, ref('included')] }) }),
      fields: {
        type: 'object',
        properties: { include: { anyOf: [ref('include'), ref('field')] } },
        additionalProperties: ref('field'),
      },
      field: {
        type: 'object',
        properties: { type: { enum: [...TYPES.keys()] } },
        allOf: [...cases, untyped],
      },
      ...Object.fromEntries(types.map((type) => [type, convert(fieldSchema(type), inner)])),
    },
  };
}
