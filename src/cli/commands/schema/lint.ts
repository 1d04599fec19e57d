import { displayPath } from '../../../core/files.ts';
import { groupBy } from '../../../core/values.ts';
import { plural } from '../../../core/words.ts';
import type { Finding } from '../../../tools/schema/index.ts';
import { githubAnnotation } from '../../annotations.ts';
import { action, type Command, commander, examples } from '../../command.ts';
import { type Output, printable } from '../../output.ts';
import { type DatabaseFlags, openManager, schemaCommand } from './manager.ts';

interface Flags extends DatabaseFlags {
  since?: string;
  format: 'text' | 'github';
}

/** The line that makes a file accept these findings. */
function acceptance(file: string, findings: Finding[]): string {
  const rules = [...new Set(findings.map(({ rule }) => rule))];
  if (/\.json$/i.test(file)) return `"allow": [${rules.map((rule) => `"${rule}"`).join(', ')}]`;
  return `${/\.sql$/i.test(file) ? '--' : '//'} hz:allow ${rules.join(', ')}`;
}

function formatText({ style }: Output, findings: Finding[]): string[] {
  return [...groupBy(findings, ({ file }) => file)].map(([file, list]) => {
    const entries = list.map(({ line, rule, action, message, safeWay }) => {
      const heading = `${style.bold(printable(`${displayPath(file)}:${line}`))}  ${style.red(rule)}  ${style.dim(printable(action ?? ''))}`;
      return `${heading.trimEnd()}\n  ${printable(message)}\n  ${style.green('Safe way:')} ${safeWay}\n`;
    });
    return `${entries.join('\n')}\n${style.dim(`If that is what you mean, add to the file: ${acceptance(file, list)}`)}\n`;
  });
}

function formatGithub(findings: Finding[]): string[] {
  return findings.map(({ file, line, rule, message, safeWay }) =>
    githubAnnotation({
      file,
      line,
      title: `hz lint: ${rule}`,
      message: printable(`${message}\nSafe way: ${safeWay}`),
    }),
  );
}

export function registerLint(program: Command): void {
  schemaCommand(program, 'lint')
    .description('find what is risky in migrations')
    .option('--since <git-ref>', 'judge only the migrations that are new or changed since then')
    .addOption(
      new commander.Option('--format <format>', 'how to print findings')
        .choices(['text', 'github'])
        .default('text'),
    )
    .addHelpText('after', examples('hz lint', 'hz lint --since origin/main --format github'))
    .action(
      action<Flags>(async (context) => {
        const { flags, out } = context;
        const manager = await openManager(context);
        const result = await out.during('Trying the migrations', () => manager.lint({ since: flags.since }));
        const open = result.findings.filter(({ allowed }) => !allowed);
        const accepted = result.findings.length - open.length;
        out.result(result, () => {
          const count = `${open.length > 0 ? plural(open.length, 'finding') : 'No findings'} in ${plural(result.checked.length, 'migration')}`;
          const summary = `${count}${accepted > 0 ? `; ${accepted} accepted by "allow"` : ''}.`;
          return [...(flags.format === 'github' ? formatGithub(open) : formatText(out, open)), summary].join(
            '\n',
          );
        });
        if (open.length > 0) context.found();
      }),
    );
}
