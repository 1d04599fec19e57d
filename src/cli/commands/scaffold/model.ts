import { action, type Command, examples } from '../../command.ts';
import { type TableFlags, tableCommand } from './shared.ts';

const scaffoldModel = action<TableFlags & { name?: string }>(async (context) => {
  const { config, flags, out } = context;
  const { formatChanges, openTable, writeFiles } = await import('./table-run.ts');
  const { planModel } = await import('../../../tools/routes/scaffold/table/model.ts');
  const source = await openTable(context, flags.table);
  const { className, file } = planModel(await config(), { ...source, name: flags.name });
  const files = await writeFiles([file], flags, source);
  if (source.table.primaryKey.length === 0) {
    out.warn(
      `${source.table.name} has no primary key. Give the model a key option to change or delete its rows.`,
    );
  }
  out.done({ model: className, table: source.table.name, files }, () => formatChanges(files, flags));
});

export function addModel(scaffold: Command): void {
  tableCommand(scaffold, 'model')
    .description("write a table's model, and the database's types")
    .option('--name <name>', "the model's name (default: the table's, in the singular)")
    .addHelpText(
      'after',
      examples('hz scaffold model --table posts', 'hz scaffold model --table users --name Account'),
    )
    .action(scaffoldModel);
}
