import { HzError } from '../../../core/errors.ts';
import { ExpressionError } from '../../../core/expression/tree.ts';
import type { Loader } from '../../../core/loader.ts';
import { suggest } from '../../../core/words.ts';
import { fieldsReadBy, findCycle } from './conditions.ts';
import { FieldReader } from './fields.ts';
import { type Definition, type Field, labelFor, memberOf, type Page, type Section } from './model.ts';
import { FORM_FORMAT, formSchema, pageSchema, sectionSchema } from './schema.ts';
import { findForm, type Located, type Place, Source } from './source.ts';

export interface Reading {
  readonly source: Source;
  /** Missing if there are problems. */
  readonly definition?: Definition;
  readonly places?: ReadonlyMap<Field, Place>;
}

function itemsOf({ parts }: Located, key: string): Located[] {
  return [...(parts.get(key)?.parts.values() ?? [])];
}

function place(section: Section, field: Field): void {
  section.fields.push(field);
  field.sections.push(section);
}

function findField(source: Source, root: Field, name: Located): Field | undefined {
  let field = root;
  for (const key of String(name.value).split('.')) {
    const member = memberOf(field, key);
    if (!member) {
      const known = field.children.map((child) => child.key);
      const advice = field.type === 'group' ? suggest(key, known) : 'A dot leads only into a group.';
      return source.report(name.place, `there is no field "${name.value}". ${advice}`);
    }
    field = member;
  }
  return field;
}

function readPage(source: Source, reader: FieldReader, located: Located): Page[] {
  const spec = source.check(pageSchema, located);
  if (!spec) return [];
  const page: Page = { label: spec.label, show: reader.conditionOf(located, reader.root), sections: [] };
  for (const part of itemsOf(located, 'sections')) {
    const keys = source.check(sectionSchema, part);
    if (!keys) continue;
    const show = reader.conditionOf(part, reader.root);
    const section: Section = { page, label: keys.label, hint: keys.hint, show, fields: [] };
    page.sections.push(section);
    for (const name of itemsOf(part, 'fields')) {
      const field = findField(source, reader.root, name);
      if (field) place(section, field);
    }
  }
  return [page];
}

function onePage(root: Field): Page {
  const page: Page = { label: undefined, show: undefined, sections: [] };
  const section: Section = { page, label: undefined, hint: undefined, show: undefined, fields: [] };
  page.sections.push(section);
  for (const field of root.children) place(section, field);
  return page;
}

function checkConditions(source: Source, reader: FieldReader, top: Place): void {
  for (const { condition, scope, place } of reader.conditions) {
    try {
      fieldsReadBy(condition, scope);
    } catch (error) {
      if (!(error instanceof ExpressionError)) throw error;
      source.report(place, `show: ${error.message}`);
    }
  }
  const cycle = source.problems.length === 0 && findCycle(reader.root);
  if (!cycle) return;
  const message = `whether this field is shown depends on its own value: ${cycle.names.join(' → ')}.`;
  source.report(reader.places.get(cycle.field) ?? top, message);
}

export function readDefinition(loader: Loader, name: string): Reading {
  const source = new Source(loader);
  const located = source.read(findForm(loader, name));
  if (!located || source.problems.length > 0) return { source };
  const format = located.parts.get('format');
  if (format && Number(format.value) > FORM_FORMAT) {
    source.report(format.place, `this form is in format ${format.value}, which needs a newer hz.`);
    return { source };
  }
  const spec = source.check(formSchema, located);
  const fields = located.parts.get('fields');
  if (!spec || !fields) return { source };

  const reader = new FieldReader(source);
  const { root, places } = reader;
  reader.readMembers(root, fields);
  const written = itemsOf(located, 'pages');
  const pages =
    written.length > 0 ? written.flatMap((page) => readPage(source, reader, page)) : [onePage(root)];
  checkConditions(source, reader, located.place);
  if (source.problems.length > 0) return { source };

  const plainName = name.replace(/\.json$/i, '');
  const title = spec.name ?? labelFor(plainName.replace(/.*[\\/]/, ''));
  const { fingerprint } = source;
  return {
    source,
    places,
    definition: { name: plainName, title, description: spec.description, root, pages, fingerprint },
  };
}

export function requireDefinition(loader: Loader, name: string): Definition {
  const { definition, source } = readDefinition(loader, name);
  if (definition) return definition;
  const lines = source.problems.map(({ file, line, message }) => `${file}:${line}: ${message}`);
  throw new HzError('bad_form', lines.join('\n'));
}
