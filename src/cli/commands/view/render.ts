import type { Config } from '../../../core/config/config.ts';
import type { UserFunction } from '../../../core/expression/boundary.ts';
import { type Command, examples, repeatable } from '../../command.ts';
import { projectAction } from '../../project-action.ts';

interface Flags {
  data?: string;
  root?: string[];
  layout?: string;
  escape?: boolean;
  lang?: string;
}

async function aliasFromRoutes(config: Config): Promise<UserFunction> {
  const { loadRoutes } = await import('../../../tools/routes/load.ts');
  const { aliasFilter } = await import('../../../web/server/alias.ts');
  const table = await loadRoutes(config);
  return aliasFilter((name, params, options) => table.url(name, params, options));
}

export function addRenderCommand(view: Command): void {
  view
    .command('render')
    .description("print a view's output")
    .argument('<file>', 'a file, or the name of a view')
    .option('--data <file>', 'a JSON file with the variables, or - for standard input')
    .option(
      '--root <dir>',
      "where includes are found (default: the views folder, or else the file's own)",
      repeatable,
    )
    .option('--layout <name>', 'wrap the view in this layout')
    .option('--lang <language>', 'translate into this language (default: i18n.lang)')
    .option('--escape', "escape data for HTML, whatever the file's ending")
    .option('--no-escape', 'print data as it is')
    .addHelpText(
      'after',
      examples(
        'hz view render app/views/home.html --data home.json',
        'hz view render home --layout templates/print',
      ),
    )
    .action(
      projectAction<Flags>(async ({ args: [file = ''], flags, out, config }) => {
        const { preparePreview } = await import('../../../tools/view/preview.ts');
        const { I18n } = await import('../../../tools/i18n/index.ts');
        const settings = await config();
        const i18n = I18n.isUsedBy(settings)
          ? I18n.fromConfig(settings, { onWarning: (message) => out.warn(message) })
          : undefined;
        const texts = i18n?.forViews(() => i18n.translator(flags.lang));
        const preview = await preparePreview(settings, file, { ...flags, variables: texts?.data });
        const render = (alias: UserFunction) => preview({ alias, ...texts?.functions });
        // Reading the routes takes time and can fail, so a first pass finds out whether the view needs them.
        let needsRoutes = false;
        let output = await render(() => {
          needsRoutes = true;
        });
        if (needsRoutes) output = await render(await aliasFromRoutes(settings));
        out.document({ output }, output);
      }),
    );
}
