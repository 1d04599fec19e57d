import { groupBy } from '../../../core/values.ts';
import type { Status, VersionState } from '../../../tools/schema/index.ts';
import { action, type Command, examples } from '../../command.ts';
import { type Output, printable } from '../../output.ts';
import { formatTable } from '../../table.ts';
import { type DatabaseFlags, openManager, schemaCommand } from './manager.ts';

const LABELS: Record<VersionState, string> = {
  applied: 'applied',
  pending: 'pending',
  edited: 'edited since applied',
  missing: 'applied with no file',
  interrupted: 'interrupted',
};

const ADVICE: Partial<Record<VersionState, (number: number) => string>> = {
  edited: (number) =>
    `Restore its file, run \`hz replay --version ${number}\`, or accept the edit with \`hz mark ${number}\`.`,
  missing: (number) =>
    `Restore its file, run \`hz rollback --version ${number}\`, or \`hz mark ${number} --forget\`.`,
  interrupted: (number) =>
    `It ran without a transaction. Finish it by hand and run \`hz mark ${number}\`, or undo it and add --forget.\n` +
    '  If it only builds or drops indexes CONCURRENTLY, it is enough to fix the cause and run it again.',
};

function render({ style }: Output, { versions }: Status): string {
  if (versions.length === 0) return 'There are no migrations yet. `hz snapshot "comment"` records the first.';
  const paint = (state: VersionState) =>
    ({ applied: style.green, pending: style.yellow })[state as string] ?? style.red;
  const rows = versions.map(({ number, state, comment, appliedOn }) => [
    String(number),
    paint(state)(LABELS[state]),
    appliedOn?.toISOString().slice(0, 16).replace('T', ' ') ?? '',
    printable(comment).replace(/\s+/g, ' '),
  ]);
  const header = ['Version', 'State', 'Applied (UTC)', 'Comment'].map((title) => style.bold(title));
  const counts = [...groupBy(versions, ({ state }) => state)].map(
    ([state, list]) => `${list.length} ${LABELS[state]}`,
  );
  const advice = versions.flatMap(({ number, state, interruption }) => {
    const text = ADVICE[state]?.(number);
    return text ? `${number}: ${interruption ? `${printable(interruption)}\n  ` : ''}${text}` : [];
  });
  return [formatTable([header, ...rows]), '', `${counts.join(', ')}.`, ...advice].join('\n');
}

export function registerStatus(program: Command): void {
  schemaCommand(program, 'status')
    .description('list the migrations and their states')
    .option('--check', 'exit with 3 unless every migration is applied as it stands')
    .addHelpText('after', examples('hz status', 'hz status --check'))
    .action(
      action<DatabaseFlags & { check?: boolean }>(async (context) => {
        const manager = await openManager(context);
        const status = await manager.status();
        context.out.result({ database: manager.database, ...status }, () => render(context.out, status));
        if (context.flags.check && !status.upToDate) context.found();
      }),
    );
}
