import { append } from '../../../core/values.ts';
import type { CommandContext } from '../../../web/server/cli-controller.ts';

const camelCase = (name: string) => name.replace(/-+(.)/gu, (_, letter: string) => letter.toUpperCase());

/** Reads `--name=value`, `--name`, `--no-name` and other words. The last `plainCount` came after `--`, and are no options. */
export function readCommandLine(
  words: string[],
  plainCount: number,
): Pick<CommandContext, 'options' | 'args'> {
  const given = new Map<string, (string | boolean)[]>();
  const args: string[] = [];
  const end = words.length - plainCount;
  for (const word of words.slice(0, end)) {
    const [, name, value] = /^--([^=]+)(?:=(.*))?$/s.exec(word) ?? [];
    if (name === undefined) {
      if (word !== '--') args.push(word);
    } else if (value === undefined && name.startsWith('no-')) append(given, camelCase(name.slice(3)), false);
    else append(given, camelCase(name), value ?? true);
  }
  const entries = [...given].map(([name, values]) => [name, values.length === 1 ? values[0] : values]);
  return { options: Object.fromEntries(entries), args: [...args, ...words.slice(end)] };
}
