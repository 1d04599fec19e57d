import { type Html, html } from '../../../core/html.ts';
import { currentTranslator } from '../../../tools/i18n/index.ts';
import { MESSAGES, say } from '../messages.ts';
import { assetUrl } from './assets.ts';
import { formElement, pager, type Wiring } from './layout.ts';
import { actionButton, attributes, formId, type Screen } from './screen.ts';

/** The variable `form` of a view. */
export interface FormHelpers {
  /** The definition's `name` and `description`, translated. */
  readonly name: string;
  readonly description: string;
  /** The form, in an element with this id. With `save`, a save button stands beside Back and Next. */
  layout(id?: string | null, options?: { save?: boolean | string }): Html;
  /** A save button, for anywhere on the page. */
  btnSave(label?: string, className?: string): Html;
}

export interface Dressing {
  readonly stylesheet: boolean;
  readonly nonce?: string | undefined;
}

export function helpersFor(screen: Screen, wiring: Wiring, { stylesheet, nonce }: Dressing): FormHelpers {
  const { definition } = screen;
  const btnSave: FormHelpers['btnSave'] = (label = MESSAGES.save, className = 'btn btn-primary hz-save') =>
    actionButton('save', say(label), { form: formId(definition), class: className });
  return {
    name: say(definition.title),
    description: say(definition.description ?? ''),
    btnSave,
    layout(id, { save = false } = {}) {
      const link = { rel: 'stylesheet', href: assetUrl(wiring.action, 'form.css'), nonce };
      const script = { type: 'module', src: assetUrl(wiring.action, 'form.js'), nonce };
      return html`<div class="hz-form"${attributes({ id: id ?? undefined })}>
${stylesheet && html`<link${attributes(link)}>`}<script${attributes(script)}></script>
${formElement(screen, wiring)}
<div class="hz-actions d-flex flex-wrap gap-2">${pager(screen)}${save && btnSave(save === true ? undefined : save)}</div>
</div>`;
    },
  };
}

/** The page of a form that has no view. */
export function standalonePage({ name, description, layout }: FormHelpers): Html {
  return html`<!doctype html>
<html lang="${currentTranslator().language}" class="hz-form-page">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${name}</title>
</head>
<body>
<main dir="auto">
<header><h1>${name}</h1>${description && html`<p>${description}</p>`}</header>
${layout(null, { save: true })}
</main>
</body>
</html>
`;
}
