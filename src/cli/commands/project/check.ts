import { UsageError } from '../../../core/errors.ts';
import { displayPath } from '../../../core/files.ts';
import { plural } from '../../../core/words.ts';
import type { PartName, PartReport } from '../../../project/check/check.ts';
import { githubAnnotation } from '../../annotations.ts';
import { type Command, commander, EXIT, examples } from '../../command.ts';
import { type Output, printable } from '../../output.ts';
import { projectAction } from '../../project-action.ts';
import { formatTable } from '../../table.ts';
import { type DatabaseFlags, databaseChoice, withDatabaseOptions } from '../schema/manager.ts';

const PARTS: PartName[] = ['migrations', 'routes', 'access', 'views', 'forms', 'translations', 'generated'];

interface Flags extends DatabaseFlags {
  since?: string;
  skip?: string[];
  format: 'text' | 'github';
}

function formatProblems({ name, problems }: PartReport, { format }: Flags, { style }: Output): string[] {
  return problems.map(({ file, line, message }) => {
    if (format === 'github')
      return githubAnnotation({ file, line, title: `hz check: ${name}`, message: printable(message) });
    return `${style.bold(printable(displayPath(file) + (line ? `:${line}` : '')))}: ${printable(message)}`;
  });
}

function formatSummary({ name, status, summary, problems }: PartReport, { style }: Output): string[] {
  if (status === 'passed') return [style.green('ok'), name, summary];
  if (status === 'problems')
    return [style.red('FOUND'), name, `${plural(problems.length, 'problem')} in ${summary}`];
  return [status === 'failed' ? style.red('FAILED') : style.dim(status), name, printable(summary)];
}

const check = projectAction<Flags>(async ({ config, flags, out, found }) => {
  const { checkAll } = await import('../../../project/check/check.ts');
  const project = await config();
  const options = { ...flags, ...databaseChoice(flags), warn: (message: string) => out.warn(message) };
  const parts = await out.during('Checking', () => checkAll(project, options));
  const has = (wanted: PartReport['status']) => parts.some(({ status }) => status === wanted);
  const ok = !has('problems') && !has('failed');
  if (ok && !has('passed')) {
    throw new UsageError(
      'nothing_to_check',
      'There are no migrations, routes, views, forms or catalogs to check.',
      {
        hint: 'Check the working folder, or start with `hz init`.',
      },
    );
  }

  const shown = parts.map((part) => ({
    ...part,
    problems: part.problems.map((problem) => ({ ...problem, file: displayPath(problem.file) })),
  }));
  out[ok ? 'done' : 'result']({ ok, parts: shown }, () => {
    const lines = parts.flatMap((part) => formatProblems(part, flags, out));
    const rows = parts.filter(({ status }) => status !== 'unused').map((part) => formatSummary(part, out));
    return [...lines, ...(lines.length > 0 ? [''] : []), formatTable(rows)].join('\n');
  });
  if (has('problems')) found();
  if (has('failed')) process.exitCode = EXIT.failed;
});

export function addCheck(program: Command): Command {
  return withDatabaseOptions(program.command('check'))
    .description('run every check that the project has something for')
    .option('--since <git-ref>', 'judge only the migrations that are new or changed since then')
    .addOption(new commander.Option('--skip <parts...>', 'leave these out').choices(PARTS))
    .addOption(
      new commander.Option('--format <format>', 'how to print problems')
        .choices(['text', 'github'])
        .default('text'),
    )
    .addHelpText('after', examples('hz check', 'hz check --since origin/main --format github'))
    .action(check);
}
