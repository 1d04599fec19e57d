import type { RenameJudge } from '../model/dialect.ts';

/**
 * The next step of requested renames in which a name passes from one thing to another: `a` becomes `b` and a new `a`
 * comes, `b` goes and `a` takes its name, or the two swap. No comparison of schemas can see those.
 * Without `to`, the holder of a wanted name must step aside.
 */
export function nextHandover(
  judge: RenameJudge,
  owner: string | undefined,
  olds: ReadonlySet<string>,
  news: ReadonlySet<string>,
): { from: string; to?: string } | undefined {
  const wishes = [...olds].flatMap((from) => {
    const to = judge.pending(owner, from);
    return to !== undefined && to !== from && news.has(to) ? { from, to } : [];
  });
  // A lone request between two names that both stay is a slip, and would drop the second for nothing.
  const isLinked = (from: string, to: string) =>
    wishes.some((other) => other.from === to || other.to === from);
  const handover = wishes.find(({ from, to }) =>
    news.has(from) && olds.has(to) ? isLinked(from, to) : news.has(from) || olds.has(to),
  );
  if (!handover) return undefined;
  judge.reusesNames = true;
  return wishes.find(({ to }) => !olds.has(to)) ?? { from: handover.to };
}

/** The name of something while it has given up its own to a rename, and back. */
export const aside = (name: string) => `${name}__aside`;
export const withoutAside = (name: string) => name.replace(/__aside("?)$/, '$1');
