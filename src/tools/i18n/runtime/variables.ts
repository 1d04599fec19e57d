import { append } from '../../../core/values.ts';

type Pair = readonly [key: string, text: string];
export interface Variables {
  [name: string]: string | Variables;
}

const MAX_DEPTH = 100;

/** Nests texts by the dots of their keys. Later pairs override earlier ones, and a text hides a section of its name. */
export function nested(pairs: readonly Pair[], depth = 0): Variables {
  const texts: Pair[] = [];
  const sections = new Map<string, Pair[]>();
  for (const [key, text] of pairs) {
    const dot = depth < MAX_DEPTH ? key.indexOf('.') : -1;
    if (dot < 0) texts.push([key, text]);
    else append(sections, key.slice(0, dot), [key.slice(dot + 1), text]);
  }
  const below = [...sections].map(([name, inner]) => [name, nested(inner, depth + 1)]);
  return Object.fromEntries([...below, ...texts]);
}
