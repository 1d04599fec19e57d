import { indent } from '../../../core/words.ts';
import type { Blueprint, PlannedRoute } from './blueprint.ts';
import { inLanguage } from './source-text.ts';

export interface ControllerStyle {
  /** How the controller declares its routes, unless a routes file does. */
  annotation: 'attribute' | 'annotated' | undefined;
  typescript: boolean;
}

export interface Parts {
  /** From hz/server, the base class first. */
  imports: string[];
  /** Whole lines, for other modules. */
  importsBefore?: string[];
  importsAfter?: string[];
  /** What stands before the class. */
  helpers: string[];
  actions: Record<string, string>;
}

/** In the texts below, «…» marks what only TypeScript has. */
const STORE = `«interface Item {
  id: number;
  name: string;
}

»// These last until the server stops. Put your database in their place.
const items = new Map«<number, Item>»();
let lastId = 0;

function find(id«: number»)«: Item» {
  const item = items.get(id);
  if (!item) throw new HttpError(404, \`There is no item \${id}.\`);
  return item;
}

function readName(fields«: unknown»)«: string» {
  const name = fields instanceof Object && 'name' in fields ? fields.name : undefined;
  if (typeof name !== 'string' || name.trim() === '') throw new HttpError(422, 'A name is required.');
  return name.trim();
}`;

const API_RESOURCE: Parts = {
  imports: ['ApiController', 'HttpError'],
  helpers: [STORE],
  actions: {
    index: `index()«: Item[]» {
  return [...items.values()];
}`,
    store: `store()«: Item» {
  const item = { name: readName(this.data), id: ++lastId };
  items.set(item.id, item);
  this.context.status = 201;
  return item;
}`,
    show: `show(id«: number»)«: Item» {
  return find(id);
}`,
    update: `update(id«: number»)«: Item» {
  return Object.assign(find(id), { name: readName(this.data) });
}`,
    destroy: `destroy(id«: number»)«: void» {
  items.delete(find(id).id);
}`,
  },
};

const PAGE = `function page(title«: string», body«: Html»)«: Html» {
  return html\`<!doctype html><meta charset="utf-8"><title>\${title}</title><h1>\${title}</h1>\${body}\`;
}`;

const FORM = `function form(action«: string», name = '')«: Html» {
  return html\`<form method="post" action="\${action}">
    <label>Name <input name="name" value="\${name}" required></label>
    <button>Save</button>
  </form>\`;
}`;

function pageResource({ title, prefix }: Blueprint): Parts {
  const url = (action: string, params = '') =>
    `this.context.urlFor('${prefix}.${action}'${params && `, ${params}`})`;
  return {
    imports: ['Controller', '«type Html, »HttpError', 'html'],
    helpers: [STORE, PAGE, FORM],
    actions: {
      index: `index()«: Html» {
  const rows = [...items.values()].map(
    ({ id, name }) => html\`<li><a href="\${${url('show', '{ id }')}}">\${name}</a></li>\`,
  );
  return page('${title}', html\`<ul>\${rows}</ul><a href="\${${url('create')}}">New</a>\`);
}`,
      create: `create()«: Html» {
  return page('New', form(${url('store')}));
}`,
      store: `async store()«: Promise<Response>» {
  const item = { name: readName(await this.context.body()), id: ++lastId };
  items.set(item.id, item);
  return this.context.redirect(${url('show', '{ id: item.id }')});
}`,
      show: `show(id«: number»)«: Html» {
  const body = html\`<a href="\${${url('edit', '{ id }')}}">Edit</a>
    <form method="post" action="\${${url('delete', '{ id }')}}"><button>Delete</button></form>\`;
  return page(find(id).name, body);
}`,
      edit: `edit(id«: number»)«: Html» {
  return page('Edit', form(${url('update', '{ id }')}, find(id).name));
}`,
      update: `async update(id«: number»)«: Promise<Response>» {
  find(id).name = readName(await this.context.body());
  return this.context.redirect(${url('show', '{ id }')});
}`,
      destroy: `destroy(id«: number»)«: Response» {
  items.delete(find(id).id);
  return this.context.redirect('@${prefix}.index');
}`,
    },
  };
}

export function partsFor(blueprint: Blueprint): Parts {
  const { resource, api, title } = blueprint;
  if (resource) return api ? API_RESOURCE : pageResource(blueprint);
  const result = api ? `{ title: '${title}' }` : `html\`<h1>${title}</h1>\``;
  const imports = api ? ['ApiController'] : ['Controller', 'html'];
  return { imports, helpers: [], actions: { index: `index() {\n  return ${result};\n}` } };
}

function annotate(routes: readonly PlannedRoute[], { annotation }: ControllerStyle): string {
  if (!annotation) return '';
  const lines = routes.map(({ path, methods, name }) => {
    const list = (quote: string) => methods.map((method) => quote + method + quote).join(', ');
    return annotation === 'attribute'
      ? `@Route('${path}', { methods: [${list("'")}], name: '${name}' })\n`
      : `/** @route("${path}", methods={${list('"')}}, name="${name}") */\n`;
  });
  return lines.join('');
}

export function formatController(blueprint: Blueprint, parts: Parts, style: ControllerStyle): string {
  const { imports, importsBefore = [], importsAfter = [], helpers, actions } = parts;
  const methods = Object.entries(actions).map(
    ([action, code]) =>
      annotate(
        blueprint.routes.filter((route) => route.action === action),
        style,
      ) + code,
  );
  const header = [
    ...importsBefore,
    ...(style.annotation === 'attribute' ? ["import { Route } from 'hz/routes';"] : []),
    `import { ${imports.join(', ')} } from 'hz/server';`,
    ...importsAfter,
  ];
  const body = `export default class ${blueprint.className} extends ${imports[0]} {\n${indent(methods.join('\n\n'))}\n}\n`;
  return inLanguage([header.join('\n'), ...helpers, body].join('\n\n'), style.typescript);
}
