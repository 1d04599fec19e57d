import { action, type Command, examples } from '../../command.ts';
import { printable } from '../../output.ts';
import { type DatabaseFlags, openManager, schemaCommand } from './manager.ts';

export function registerSchema(program: Command): void {
  schemaCommand(program, 'schema')
    .description('Print the live schema')
    .option('--sql', 'as a script that builds it')
    .addHelpText('after', examples('hz schema', 'hz schema --sql > schema.sql'))
    .action(
      action<DatabaseFlags & { sql?: boolean }>(async (context) => {
        const { flags, out } = context;
        const manager = await openManager(context);
        if (flags.sql) {
          const sql = await manager.getSchemaSql();
          // A script must reach a file or a pipe exactly as it is.
          out.result({ sql }, () => (process.stdout.isTTY ? printable(sql) : sql));
          return;
        }
        const [schema, { formatOutline }] = await Promise.all([manager.getSchema(), import('./outline.ts')]);
        out.result(schema, () => formatOutline(out, schema));
      }),
    );
}
