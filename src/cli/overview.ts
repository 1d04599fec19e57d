import { type Command, commander, globalOptions } from './command.ts';

const WIDTH = 80;
const INTRODUCTION = [
  'Usage: hz <command> [options]',
  "The chores around a Node.js back end. Add --help to a command's name for more.",
];

type Row = readonly [heading: string, text: string];

/** `hz --help` on one screen, with a row for each help group. With --verbose it is commander's own, long form. */
export function formatOverview(program: Command, help: commander.Help): string {
  if (program.opts().verbose) return commander.Help.prototype.formatHelp.call(help, program, help);

  const commands = help.visibleCommands(program);
  const groups = help.groupItems(commands, commands, (command) => command.helpGroup() || 'Commands:');
  const tools = [...groups].map(([heading, members]): Row => [heading, describeGroup(members, help)]);
  const flags = globalOptions().map(({ short, long }) => short ?? long);
  const options: Row = [
    'Options:',
    `${flags.join(', ')}\n--version; --help --verbose describes all of these`,
  ];

  const indent = Math.max(...[...tools, options].map(([heading]) => heading.length)) + 1;
  const format = ([heading, text]: Row) =>
    heading.padEnd(indent) + help.boxWrap(text, WIDTH - indent).replaceAll('\n', `\n${' '.repeat(indent)}`);
  return [...INTRODUCTION, '', ...tools.map(format), '', format(options), ''].join('\n');
}

/** A command that is alone in its group has room for its summary. */
function describeGroup(members: Command[], help: commander.Help): string {
  const names = members.map((command) => command.name()).join(', ');
  const [first] = members;
  return first && members.length === 1 ? `${names} - ${help.subcommandDescription(first)}` : names;
}
