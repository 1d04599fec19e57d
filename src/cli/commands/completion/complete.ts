import { type Command, commander, globalOptions } from '../../command.ts';

interface Candidate {
  word: string;
  description?: string;
}

/** What may stand where the cursor is. The shell narrows it down by its own rules, and lists files itself. */
export interface Answer {
  kind: 'words' | 'files' | 'folders';
  candidates: Candidate[];
}

/** How far the words before the cursor lead. */
interface Position {
  command: Command;
  operands: number;
  /** The option whose value comes next. */
  awaiting?: commander.Option | undefined;
  isAfterDashes: boolean;
}

/** A value is known as a path by its name in the help. */
const FILE_NAMES = ['file', 'path', 'input', 'dump', 'job', 'script'];
const FOLDER_NAMES = ['dir', 'folder'];

const help = new commander.Help();

/** `words` are those after `hz`. The last is the one at the cursor, and may be empty. */
export function complete(program: Command, words: readonly string[]): Answer {
  const current = words.at(-1) ?? '';
  const { command, operands, awaiting, isAfterDashes } = positionAfter(program, words.slice(0, -1));
  if (awaiting) return optionValues(awaiting);
  if (current.startsWith('-') && !isAfterDashes) {
    const [flag, value] = current.split('=');
    return value === undefined ? flagsOf(command) : optionValues(findOption(command, flag));
  }

  const { registeredArguments } = command;
  const last = registeredArguments.at(-1);
  const argument = registeredArguments[operands] ?? (last?.variadic ? last : undefined);
  const { kind, candidates } = valuesOf(argument?.name(), argument?.argChoices);
  return { kind, candidates: [...(operands === 0 ? subcommandsOf(command) : []), ...candidates] };
}

/** The kind on the first line, then a line for each candidate, with a tab before its description. */
export function formatAnswer({ kind, candidates }: Answer): string {
  const lines = candidates.map(({ word, description }) => (description ? `${word}\t${description}` : word));
  return [kind, ...lines].join('\n');
}

function positionAfter(program: Command, words: readonly string[]): Position {
  const at: Position = { command: program, operands: 0, isAfterDashes: false };
  for (const word of words) {
    if (at.awaiting) {
      at.awaiting = undefined;
    } else if (word === '--') {
      at.isAfterDashes = true;
    } else if (/^-\D/.test(word) && !at.isAfterDashes) {
      const option = findOption(at.command, word);
      if (option?.required) at.awaiting = option;
    } else {
      const child = at.command.commands.find((each) => [each.name(), ...each.aliases()].includes(word));
      if (child && at.operands === 0) at.command = child;
      else at.operands += 1;
    }
  }
  return at;
}

function findOption(command: Command, flag: string | undefined): commander.Option | undefined {
  return [...command.options, ...globalOptions()].find(({ long, short }) => flag === long || flag === short);
}

function flagsOf(command: Command): Answer {
  const options = [...help.visibleOptions(command), ...globalOptions()];
  const descriptions = new Map(options.map(({ long, flags, description }) => [long ?? flags, description]));
  return {
    kind: 'words',
    candidates: [...descriptions].map(([word, description]) => ({ word, description })),
  };
}

function subcommandsOf(command: Command): Candidate[] {
  return help
    .visibleCommands(command)
    .filter((child) => command.commands.includes(child))
    .map((child) => ({ word: child.name(), description: help.subcommandDescription(child) }));
}

function optionValues(option: commander.Option | undefined): Answer {
  return valuesOf(option && /[<[]([\w-]+)/.exec(option.flags)?.[1], option?.argChoices);
}

function valuesOf(name = '', choices: readonly string[] = []): Answer {
  const candidates = choices.map((word) => ({ word }));
  if (FILE_NAMES.includes(name)) return { kind: 'files', candidates };
  return { kind: FOLDER_NAMES.includes(name) ? 'folders' : 'words', candidates };
}
