// The text of docs/commands.md, from the same commander tree that --help is made from.

const INTRODUCTION = `<!-- Written by "npm run docs:commands". Change the commands, not this page. -->

# Commands

Every command, as its \`--help\` describes it. [The command line](command-line.md) has exit codes, shared flags and
completion.`;

/** A command and those below it, but for hidden ones, each with the words that name it. */
export function commandsFrom(command, path = command.name()) {
  const visible = command.createHelp().visibleCommands(command);
  const children = command.commands.filter((child) => visible.includes(child));
  return [{ command, path }, ...children.flatMap((child) => commandsFrom(child, `${path} ${child.name()}`))];
}

/** With what `addHelpText` adds, which `helpInformation` leaves out. */
export function helpOf(command) {
  const parts = [];
  command.configureOutput({ writeOut: (text) => parts.push(text) }).outputHelp();
  return parts.join('');
}

const escapeText = (text) => text.replace(/[\\*_<[|`]/g, '\\$&').replaceAll('\n', ' ');
const code = (text) => `\`${text.replaceAll('|', '\\|')}\``;
const linkTo = (command) => `[${code(command.name())}](#hz-${command.name()})`;

/** Unpadded, so that a new flag changes one line. */
function table(headings, rows) {
  if (rows.length === 0) return [];
  return [[headings, headings.map(() => '---'), ...rows].map((row) => `| ${row.join(' | ')} |`).join('\n')];
}

function parametersOf(command) {
  const help = command.createHelp();
  const rows = [
    ...command.registeredArguments.map((argument) => [argument.name(), help.argumentDescription(argument)]),
    ...command.options
      .filter(({ hidden }) => !hidden)
      .map((option) => [
        option.flags,
        `${help.optionDescription(option)}${option.mandatory ? ' (required)' : ''}`,
      ]),
  ];
  return rows.filter(([, text]) => text).map(([term, text]) => [code(term), escapeText(text)]);
}

function section({ command, path }) {
  const description = command.description().replace(/^./, (first) => first.toUpperCase());
  const [, examples = ''] = helpOf(command).split(/^Examples?:\n/m);
  return [
    `${command.parent.parent ? '###' : '##'} ${path}`,
    escapeText(description.replace(/\.?$/, '.')),
    `Usage: \`${path} ${command.usage()}\``,
    ...table(['Argument or flag', 'Meaning'], parametersOf(command)),
    `\`\`\`text\n${examples.replace(/^ {2}/gm, '').trimEnd()}\n\`\`\``,
  ];
}

export function commandReference(program) {
  const [, ...commands] = commandsFrom(program);
  const topLevel = commands.map(({ command }) => command).filter(({ parent }) => parent === program);
  const groups = program.createHelp().groupItems(topLevel, topLevel, (command) => command.helpGroup());
  const contents = [...groups].map(([heading, members]) => [
    heading.replace(/:$/, ''),
    members.map(linkTo).join(', '),
  ]);
  const blocks = [
    INTRODUCTION,
    ...table(['Tool', 'Commands'], contents),
    'These flags work before and after any command, except `--version`, which stands alone.',
    ...table(['Flag', 'Meaning'], parametersOf(program)),
    ...commands.flatMap(section),
  ];
  return `${blocks.join('\n\n')}\n`;
}
