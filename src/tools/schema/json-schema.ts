import { toJsonSchema } from '@valibot/to-json-schema';
import * as v from 'valibot';
import { fileEntries } from './files/json-migration.ts';
import { VERBS } from './model/actions.ts';
import { lines } from './model/specs.ts';
import { kinds as postgresKinds } from './postgres/kinds.ts';
import { MESSAGE_LEVELS, sqlActionSchema } from './runner/program.ts';
import { kinds as sqliteKinds } from './sqlite/kinds.ts';

// Used only by scripts/migration-schema.js: the result ships as a file, and this module does not.

function convert(schema: v.GenericSchema): object {
  // What JSON Schema cannot say, such as "in any letter case", is left to hz's own check.
  const { $schema: _dialect, ...converted } = toJsonSchema(schema, {
    errorMode: 'ignore',
    typeMode: 'input',
  });
  return converted;
}

/** The shape of a JSON migration on either database, for editors. */
export function migrationJsonSchema(): object {
  const kinds = [...postgresKinds.values(), ...sqliteKinds.values()];
  const types = [...new Set(kinds.filter(({ verbs }) => verbs).map(({ name }) => name))];

  const cases = types.flatMap((type) => {
    const ofType = kinds.filter(({ name }) => name === type);
    const verbs = VERBS.filter((verb) => ofType.some((kind) => kind.verbs?.[verb]));
    const isType = { type: { const: type } };
    const specs = verbs.map((verb) => {
      const anyOf = ofType.flatMap((kind) => kind.verbs?.[verb]?.schema ?? []).map(convert);
      return when({ ...isType, action: { const: verb } }, { spec: { anyOf } });
    });
    return [when(isType, { action: { enum: verbs } }), ...specs];
  });
  const objectAction = {
    type: 'object',
    properties: { action: { enum: VERBS }, type: { enum: types }, spec: true },
    required: ['action', 'type', 'spec'],
    additionalProperties: false,
    allOf: cases,
  };
  const messages = MESSAGE_LEVELS.map((level) => convert(v.strictObject({ [level]: lines })));
  const actions = { type: 'array', items: { $ref: '#/definitions/action' } };

  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'An hz migration',
    type: 'object',
    properties: {
      ...Object.fromEntries(Object.entries(fileEntries).map(([name, schema]) => [name, convert(schema)])),
      up: actions,
      down: actions,
    },
    required: ['up'],
    additionalProperties: false,
    definitions: { action: { anyOf: [objectAction, convert(sqlActionSchema), ...messages] } },
  };
}

function when(condition: object, consequence: object): object {
  // biome-ignore lint/suspicious/noThenProperty: "then" is JSON Schema's keyword, and this object is only serialized.
  return { if: { properties: condition }, then: { properties: consequence } };
}
