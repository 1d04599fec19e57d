import { displayPath, writeFileAtomic } from '../../../core/files.ts';
import { action, type Command, examples } from '../../command.ts';
import { printable } from '../../output.ts';
import { openManager } from '../schema/manager.ts';
import { type TableFlags, tableCommand } from './shared.ts';

const scaffoldForm = action<TableFlags & { name?: string }>(async (context) => {
  const { flags, out, config } = context;
  const { planForm } = await import('../../../web/forms/scaffold.ts');
  const table = await (await openManager(context)).describeTable(flags.table);
  const { path, text, skipped } = planForm(await config(), table, flags.name);
  if (!flags.dryRun) writeFileAtomic(path, text);

  for (const { column, reason } of skipped) out.info(`Left out ${column}: ${reason}.`);
  const result = { files: [{ path: displayPath(path), action: 'create', text }], skipped };
  const file = printable(displayPath(path));
  if (flags.dryRun) out.result(result, () => `would create  ${file}\n\n${printable(text)}`);
  else out.done(result, () => `created  ${file}`);
});

export function addFormScaffold(scaffold: Command): void {
  tableCommand(scaffold, 'form')
    .description("write a form's definition")
    .option('--name <name>', "the form's name (default: the table's)")
    .addHelpText('after', examples('hz scaffold form --table posts'))
    .action(scaffoldForm);
}
