import type { Config } from '../../core/config/config.ts';
import { moduleName } from '../../core/loader.ts';
import { currentTranslator } from '../../tools/i18n/index.ts';
import type { Context } from '../../tools/routes/index.ts';
import type { RenderOptions, Views } from '../../tools/view/index.ts';
import { aliasFilter } from './alias.ts';
import { CONTENT_TYPES, contentTypeOf, type Respondable, respond } from './content.ts';
import type { RequestContext } from './context.ts';

export type ViewOptions = Pick<RenderOptions, 'layout' | 'functions' | 'locale'>;

const projects = new WeakMap<Config, Views>();

/** An app that returns no view never loads the template engine. */
async function viewsOf(config: Config): Promise<Views> {
  const known = projects.get(config);
  if (known) return known;
  const { Views } = await import('../../tools/view/index.ts');
  const views = projects.get(config) ?? Views.fromConfig(config);
  projects.set(config, views);
  return views;
}

function typeOf(path = ''): string {
  const type = contentTypeOf(path);
  const isCode = moduleName(path) !== undefined;
  return isCode || type === CONTENT_TYPES.binary ? CONTENT_TYPES.html : type;
}

/** A link with a stray field, such as a tracker's in a legacy code page, must not break a page that never asked for it. */
function readableQuery(context: Context): Context['query'] {
  try {
    return context.query;
  } catch {
    return Object.fromEntries(context.url.searchParams);
  }
}

/** A template reaches only an object's own properties, and a page that asks for none pays for none. */
function languageHelpers(context: Context) {
  return {
    locale: (language?: string) => context.multilang.locale(language),
    alternates: () => context.multilang.alternates(),
  };
}

/** A view and its data, rendered when it becomes the response. Until then `afterRoute` can change it. */
export class View implements Respondable {
  readonly name: string;
  readonly data: Record<string, unknown>;
  readonly options: ViewOptions;

  constructor(name: string, data: object, options: ViewOptions) {
    this.name = name;
    this.data = { ...data };
    this.options = { ...options };
  }

  async toResponse(context: Context): Promise<Response> {
    const { name, data, options } = this;
    const { route, state, path, params } = context;
    const views = await viewsOf(context.config);
    // The layout's rules are written without the base and the language.
    const url = new URL(`http://host${path}${context.url.search}`);
    const { site } = context as RequestContext;
    const texts = site.i18n?.forViews(currentTranslator);
    const request = {
      BASE: site.base,
      PATH: path,
      PARAMS: params,
      GET: readableQuery(context),
      STATE: state,
      MULTILANG: languageHelpers(context),
    };
    const body = await views.render(
      name,
      { ...texts?.data, ...request, ...data },
      {
        layout: options.layout ?? state.layout ?? views.layoutFor(name, url),
        locale: options.locale ?? (route?.localized && context.multilang.locale()),
        functions: {
          alias: aliasFilter(context.urlFor.bind(context)),
          ...texts?.functions,
          ...options.functions,
        },
      },
    );
    return respond(body, { 'content-type': typeOf(views.find(name)) }, context.status ?? 200, context);
  }
}

/** Answers with the view `name`, in its layout. */
export function view(name: string, data: object = {}, options: ViewOptions = {}): View {
  return new View(name, data, options);
}
