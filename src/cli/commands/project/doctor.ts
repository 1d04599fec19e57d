import { displayPath } from '../../../core/files.ts';
import type { Diagnosis } from '../../../project/doctor/doctor.ts';
import { type Command, examples } from '../../command.ts';
import { type Output, printable } from '../../output.ts';
import { projectAction } from '../../project-action.ts';
import { formatTable } from '../../table.ts';

/** A row for each value, named by its path. A list of plain values is one value. */
function settingRows(value: unknown, path: string): string[][] {
  const isNested = (item: unknown) => item instanceof Object;
  if (!isNested(value) || (Array.isArray(value) && !value.some(isNested)))
    return [[path, String(value ?? '').replaceAll(',', Array.isArray(value) ? ', ' : ',')]];
  return Object.entries(value).flatMap(([key, item]) =>
    settingRows(item, Array.isArray(value) ? `${path}[${key}]` : `${path}${path && '.'}${key}`),
  );
}

function render(
  { hz, node, root, env, file, variables, config, checks }: Diagnosis,
  { style }: Output,
): string {
  const facts = [
    ['hz', `${hz}, on Node ${node}`],
    ['project', root],
    ['environment', env],
    ['configuration', file ? displayPath(file) : 'none'],
  ];
  const table = (rows: string[][]) =>
    formatTable(rows.map(([name = '', value = '']) => [style.dim(printable(name)), printable(value)]));
  const results = checks.map(({ ok, name, detail }) => [
    ok ? style.green('ok') : style.red('FAILED'),
    printable(name),
    printable(detail),
  ]);
  return [
    table(facts),
    table([...Object.entries(variables), ...settingRows(config, '')]),
    formatTable(results),
  ]
    .filter(Boolean)
    .join('\n\n');
}

const doctor = projectAction(async ({ config, out, found }) => {
  const [{ diagnose }, project] = await Promise.all([import('../../../project/doctor/doctor.ts'), config()]);
  const diagnosis = await out.during('Connecting', () => diagnose(project));
  out.result(diagnosis, () => render(diagnosis, out));
  if (diagnosis.checks.some(({ ok }) => !ok)) found();
});

export function addDoctor(program: Command): Command {
  return program
    .command('doctor')
    .description('show the configuration without its secrets, and test each connection')
    .addHelpText('after', examples('hz doctor', 'hz doctor --env production --json'))
    .action(doctor);
}
