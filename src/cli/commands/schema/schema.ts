import { action, type Command, commander, examples } from '../../command.ts';
import { type DatabaseFlags, openManager, schemaCommand } from './manager.ts';

export function registerSchema(program: Command): void {
  schemaCommand(program, 'schema')
    .description('print the live schema')
    .option('--sql', 'as a script that builds it')
    .addOption(new commander.Option('--diagram', 'as a Mermaid ER diagram').conflicts('sql'))
    .addHelpText(
      'after',
      examples('hz schema', 'hz schema --sql > schema.sql', 'hz schema --diagram > schema.mmd'),
    )
    .action(
      action<DatabaseFlags & { sql?: boolean; diagram?: boolean }>(async (context) => {
        const { flags, out } = context;
        const manager = await openManager(context);
        if (flags.diagram) {
          const diagram = await manager.getDiagram();
          out.document({ diagram }, diagram);
          return;
        }
        if (flags.sql) {
          const sql = await manager.getSchemaSql();
          out.document({ sql }, `${sql}\n`);
          return;
        }
        const [schema, { formatOutline }] = await Promise.all([manager.getSchema(), import('./outline.ts')]);
        out.result(schema, () => formatOutline(out, schema));
      }),
    );
}
