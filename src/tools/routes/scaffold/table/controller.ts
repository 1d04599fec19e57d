import { indent } from '../../../../core/words.ts';
import type { Blueprint } from '../blueprint.ts';
import type { Parts } from '../controller.ts';
import { capitalize, list, member, object, quote, wordsOf } from '../source-text.ts';
import { formatResource, isLongText } from './fields.ts';
import { type ModelModule, specifierOf } from './model.ts';
import { singularWords } from './names.ts';
import type { ResourceShape } from './shape.ts';

const LISTED_COLUMNS = 6;

/** The pieces of source that the actions are made of. */
function piecesOf({ key, filled }: ResourceShape) {
  const names = key.map(({ name }) => name);
  return {
    parameters: key.map(({ name, isNumber }) => `${name}«: ${isNumber ? 'number' : 'string'}»`).join(', '),
    key: names.length === 1 ? names.join() : list(names),
    params: `{ ${names.join(', ')} }`,
    paramsOfItem: object(
      key.map(({ name, column }) => [name, member('item', column.name)]),
      Number.POSITIVE_INFINITY,
    ),
    own: filled.length > 0 ? ', ownValues()' : '',
  };
}

function ownValues({ filled }: ResourceShape): string[] {
  if (filled.length === 0) return [];
  return [
    `/** What a new row needs and clients may not choose. A secret starts as one that nobody knows. */
function ownValues() {
${indent(`return ${object(filled)};`)}
}`,
  ];
}

function apiActions(shape: ResourceShape, { prefix }: Blueprint): Parts['actions'] {
  const { parameters, key, paramsOfItem, own } = piecesOf(shape);
  return {
    index: `index() {
  return resource.page(this.context.query);
}`,
    store: `async store() {
  const item = await resource.create(await this.context.body()${own});
  this.context.status = 201;
  this.context.headers.set('location', this.context.urlFor('${prefix}.show', ${paramsOfItem}));
  return item;
}`,
    show: `show(${parameters}) {
  return resource.find(${key});
}`,
    update: `async update(${parameters}) {
  return resource.update(${key}, await this.context.body());
}`,
    destroy: `async destroy(${parameters})«: Promise<void>» {
  await resource.delete(${key});
}`,
  };
}

function listAction(shape: ResourceShape, { prefix, title }: Blueprint, noun: string): string {
  const listed = shape.shown
    .filter((column) => !isLongText(column) && !['json', 'array', 'bytes'].includes(column.kind))
    .slice(0, LISTED_COLUMNS);
  const headings = listed.map(({ name }) => `<th>${capitalize(wordsOf(name).join(' '))}</th>`);
  const cells = listed.map(({ name }) => `      <td>\${resource.text(item, ${quote(name)})}</td>\n`);
  return `async index()«: Promise<Html>» {
  const { items, page, pages, perPage } = await resource.page(this.context.query);
  const rows = items.map(
    (item) => html\`<tr>
${cells.join('')}      <td><a href="\${this.context.urlFor('${prefix}.show', ${piecesOf(shape).paramsOfItem})}">Show</a></td>
    </tr>\`,
  );
  const link = (to«: number», label«: string») => html\`<a href="?page=\${to}&amp;perPage=\${perPage}">\${label}</a>\`;
  const body = html\`<table>
      <tr>${headings.join('')}<th></th></tr>
      \${rows}
    </table>
    <p>\${page > 1 && link(page - 1, 'Previous')} Page \${page} of \${pages} \${page < pages && link(page + 1, 'Next')}</p>
    <p><a href="\${this.context.urlFor('${prefix}.create')}">New ${noun}</a></p>\`;
  return layout('${title}', body);
}`;
}

function pageActions(shape: ResourceShape, blueprint: Blueprint, noun: string): Parts['actions'] {
  const { parameters, key, params, paramsOfItem, own } = piecesOf(shape);
  const { prefix, title } = blueprint;
  const url = (action: string, values = '') =>
    `this.context.urlFor('${prefix}.${action}'${values && `, ${values}`})`;
  return {
    index: listAction(shape, blueprint, noun),
    create: `create()«: Html» {
  return form('New ${noun}', ${url('store')}, resource.inputs());
}`,
    store: `async store()«: Promise<Html | Response>» {
  const sent = await this.context.body();
  try {
    const item = await resource.create(sent${own});
    return this.context.redirect(${url('show', paramsOfItem)});
  } catch (error) {
    if (!(error instanceof HttpError)) throw error;
    this.context.status = error.status;
    return form('New ${noun}', ${url('store')}, resource.inputs({ sent, error }));
  }
}`,
    show: `async show(${parameters})«: Promise<Html>» {
  const body = html\`\${resource.details(await resource.find(${key}))}
    <p><a href="\${${url('edit', params)}}">Edit</a></p>
    <form method="post" action="\${${url('delete', params)}}"><button>Delete</button></form>
    <p><a href="\${${url('index')}}">${title}</a></p>\`;
  return layout('${capitalize(noun)}', body);
}`,
    edit: `async edit(${parameters})«: Promise<Html>» {
  const item = await resource.find(${key});
  return form('Edit ${noun}', ${url('update', params)}, resource.inputs({ item }));
}`,
    update: `async update(${parameters})«: Promise<Html | Response>» {
  const sent = await this.context.body();
  try {
    await resource.update(${key}, sent);
    return this.context.redirect(${url('show', params)});
  } catch (error) {
    if (!(error instanceof HttpError)) throw error;
    this.context.status = error.status;
    const item = await resource.find(${key});
    return form('Edit ${noun}', ${url('update', params)}, resource.inputs({ item, sent, error }));
  }
}`,
    destroy: `async destroy(${parameters})«: Promise<Response>» {
  await resource.delete(${key});
  return this.context.redirect('@${prefix}.index');
}`,
  };
}

const LAYOUT = `function layout(title«: string», body«: Html»)«: Html» {
  return html\`<!doctype html>
    <meta charset="utf-8">
    <meta name="viewport" content="width=device-width">
    <title>\${title}</title>
    <style>
      body { font: 1rem/1.5 system-ui; margin: 2rem }
      th, td { padding-right: 1.5rem; text-align: left }
      input, select, textarea, button { box-sizing: border-box; max-width: 100%; font: inherit }
    </style>
    <h1>\${title}</h1>
    \${body}\`;
}`;

const FORM = `function form(title«: string», action«: string», inputs«: Html»)«: Html» {
  return layout(title, html\`<form method="post" action="\${action}">\${inputs}<button>Save</button></form>\`);
}`;

/** The parts of the controller at `path`, for the records of `model`. */
export function tableParts(
  blueprint: Blueprint,
  shape: ResourceShape,
  model: ModelModule,
  path: string,
): Parts {
  const { api } = blueprint;
  const random = ['randomBytes', 'randomUUID'].filter((name) =>
    shape.filled.some(([, source]) => source.startsWith(name)),
  );
  const imported = model.isDefault ? model.className : `{ ${model.className} }`;
  const noun = singularWords(blueprint.segments.at(-1) ?? '').join(' ');
  return {
    imports: api ? ['ApiController'] : ['Controller', '«type Html, »HttpError', 'html'],
    importsBefore: [
      ...(random.length > 0 ? [`import { ${random.join(', ')} } from 'node:crypto';`] : []),
      `import { ${api ? 'Resource' : 'HtmlResource'} } from 'hz/model';`,
    ],
    importsAfter: [`import ${imported} from ${quote(specifierOf(path, model.path))};`],
    helpers: [
      formatResource(shape, model.className, api),
      ...ownValues(shape),
      ...(api ? [] : [LAYOUT, FORM]),
    ],
    actions: api ? apiActions(shape, blueprint) : pageActions(shape, blueprint, noun),
  };
}
