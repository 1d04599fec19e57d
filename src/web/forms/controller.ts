import type { Config } from '../../core/config/config.ts';
import { HzError } from '../../core/errors.ts';
import { ensure } from '../../core/values.ts';
import { type Context, Controller, HttpError, type ViewOptions, view } from '../server/index.ts';
import type { Definition } from './definition/model.ts';
import type { FormOptionList } from './definition/options.ts';
import { requireDefinition } from './definition/read.ts';
import { standalonePage } from './page/helpers.ts';
import { answerForm } from './request/answer.ts';
import { type FormSettings, readFormSettings } from './settings.ts';

const HOOKS = ['load', 'save', 'options'];

export interface FormOptions extends ViewOptions {
  /** The view that places the form with `@form.layout()`. Default: a plain page of hz's own. */
  view?: string;
  /** Further variables for the view. */
  data?: object;
  /** For the script and the stylesheet, if the Content-Security-Policy asks for one. */
  nonce?: string;
}

const projects = new WeakMap<Config, { settings: FormSettings; definitions: Map<string, Definition> }>();

/** Outside production a definition is read anew for each request. */
function formOf({ config, loader }: Context, name: string) {
  const project = projects.get(config) ?? { settings: readFormSettings(config), definitions: new Map() };
  projects.set(config, project);
  const read = () => requireDefinition(loader, name);
  const definition: Definition =
    config.env === 'production' ? ensure(project.definitions, name, read) : read();
  return { settings: project.settings, definition };
}

/** A controller whose actions answer with `this.form(name, params)`. */
export abstract class FormController<
  Data extends object = Record<string, unknown>,
  Params extends object = Record<string, unknown>,
> extends Controller {
  constructor(context: Context) {
    super(context);
    // The router hides the hooks where it can see this base class in the source, but a mixin can keep it from view.
    const handler = context.route?.handler;
    if (handler?.kind === 'action' && HOOKS.includes(handler.action)) throw new HttpError(404);
  }

  /** The values that the form starts with, or a promise of them. Nothing gives an empty form. */
  protected load(_params: Params, _form: string): unknown {
    return undefined;
  }

  /** Stores data that has passed every rule. To refuse it, throw `FormError` or return false. It may return a redirect. */
  protected abstract save(data: Data, params: Params, form: string): unknown;

  /** The choices of a field whose `options` is the name `list`. */
  protected options(list: string, _params: Params): FormOptionList | Promise<FormOptionList> {
    throw new HzError(
      'bad_form',
      `A field takes its options from "${list}", but ${this.constructor.name} has no options method.`,
    );
  }

  /** Answers GET with the form, and POST with its next step. Return it from an action that takes both. */
  protected async form(name: string, params = {} as Params, options: FormOptions = {}): Promise<unknown> {
    const { view: viewName, data, nonce, ...viewOptions } = options;
    if (typeof this.save !== 'function')
      throw new HzError('bad_form', `${this.constructor.name} has no save method.`);
    return answerForm(this.context, {
      ...formOf(this.context, name),
      params,
      nonce,
      load: (signed) => this.load(signed as Params, name),
      save: (values, signed) => this.save(values as Data, signed as Params, name),
      options: (list, signed) => this.options(list, signed as Params),
      page: (form) =>
        viewName === undefined ? standalonePage(form) : view(viewName, { ...data, form }, viewOptions),
    });
  }
}
