import { append } from '../../../core/values.ts';

/** Work to put in order. Its four lists hold keys, and other names that objects claim. */
export interface Ordered {
  rank: number;
  /** What it brings into its final form. */
  provides: string[];
  /** What must be in its final form first. */
  needs: string[];
  /** What it destroys. */
  removes: string[];
  /** What it stops using. */
  releases: string[];
}

/**
 * Sorts so that nothing is used before it is provided, removed while in use, or provided before its namesake
 * is removed. Among steps that are free to go, rank decides, then the given order.
 * `cyclic` holds the steps on and between cycles; if there are any, `sorted` is incomplete.
 */
export function order<Step extends Ordered>(unranked: readonly Step[]): { sorted: Step[]; cyclic: Step[] } {
  const steps = unranked.toSorted((a, b) => a.rank - b.rank);
  const edges = edgesOf(steps);
  const forward = peel(steps.length, edges);
  const sorted = forward.map((index) => steps[index] as Step);
  if (forward.length === steps.length) return { sorted, cyclic: [] };

  const reversed = edges.map(([from, to]): Edge => [to, from]);
  const acyclic = new Set([...forward, ...peel(steps.length, reversed)]);
  return { sorted, cyclic: steps.filter((_, index) => !acyclic.has(index)) };
}

type Edge = [from: number, to: number];

function edgesOf(steps: readonly Ordered[]): Edge[] {
  const providers = new Map<string, number[]>();
  const removers = new Map<string, number[]>();
  steps.forEach((step, index) => {
    for (const key of step.provides) append(providers, key, index);
    for (const key of step.removes) append(removers, key, index);
  });

  const edges: Edge[] = [];
  steps.forEach((step, index) => {
    for (const key of step.needs) for (const other of providers.get(key) ?? []) edges.push([other, index]);
    for (const key of step.provides) for (const other of removers.get(key) ?? []) edges.push([other, index]);
    for (const key of step.releases) for (const other of removers.get(key) ?? []) edges.push([index, other]);
  });
  return edges.filter(([from, to]) => from !== to);
}

/** Kahn's algorithm, always taking the lowest free index. */
function peel(count: number, edges: readonly Edge[]): number[] {
  const waiting = new Array<number>(count).fill(0);
  const followers = new Map<number, number[]>();
  for (const [from, to] of edges) {
    waiting[to] = (waiting[to] ?? 0) + 1;
    append(followers, from, to);
  }

  const result: number[] = [];
  for (let scan = 0; scan < count; scan++) {
    if (waiting[scan] !== 0) continue;
    // Steps behind the scan that this one sets free go at once; those ahead wait for the scan.
    const free = [scan];
    for (let index = free.pop(); index !== undefined; index = free.pop()) {
      result.push(index);
      const before = free.length;
      for (const next of followers.get(index) ?? []) {
        waiting[next] = (waiting[next] ?? 0) - 1;
        if (waiting[next] === 0 && next < scan) free.push(next);
      }
      if (free.length > before) free.sort((a, b) => b - a);
    }
  }
  return result;
}
