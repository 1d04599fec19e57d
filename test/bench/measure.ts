import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export const HZ = join(import.meta.dirname, '../../bin/hz.js');

export interface Result {
  name: string;
  unit: string;
  hz: number;
  /** What hz is compared with, and its figure in the same unit. */
  peer?: [name: string, value: number];
  /** The target for hz ÷ peer, or for hz's own figure if there is no peer. */
  atMost?: number;
  atLeast?: number;
}

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];
}

/** Milliseconds from start to exit. A command that fails is no measurement. */
export function timeCommand(command: string, args: string[], options = {}): number {
  const start = performance.now();
  const { status, stderr, error } = spawnSync(command, args, {
    stdio: ['ignore', 'ignore', 'pipe'],
    ...options,
  });
  if (status !== 0) throw new Error(`${command} ${args.join(' ')} failed: ${error ?? stderr}`);
  return performance.now() - start;
}

/** Runs the contenders in turn, so that noise hits all alike, and gives each one's median. */
export async function race(rounds: number, contenders: Record<string, () => number | Promise<number>>) {
  const samples = Object.fromEntries(Object.keys(contenders).map((name) => [name, []]));
  for (let round = 0; round < rounds; round++) {
    for (const [name, measure] of Object.entries(contenders)) samples[name].push(await measure());
  }
  return Object.fromEntries(Object.entries(samples).map(([name, values]) => [name, median(values)]));
}

export async function inTemporaryFolder(work) {
  const folder = mkdtempSync(join(tmpdir(), 'hz-bench-'));
  try {
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

const figure = (value) => value.toLocaleString('en-US', { maximumSignificantDigits: 3 });

function verdict({ hz, peer, unit, atMost, atLeast }: Result): string {
  const value = peer ? hz / peer[1] : hz;
  const suffix = peer ? '×' : ` ${unit}`;
  if (atMost !== undefined) return `≤ ${atMost}${suffix}: ${value <= atMost ? 'met' : '**missed**'}`;
  if (atLeast !== undefined) return `≥ ${atLeast}${suffix}: ${value >= atLeast ? 'met' : '**missed**'}`;
  return '';
}

export function formatResults(results: Result[]): string {
  const rows = results.map((result) => {
    const { name, unit, hz, peer } = result;
    const compared = peer
      ? [`${peer[0]}: ${figure(peer[1])} ${unit}`, `${(hz / peer[1]).toFixed(2)}×`]
      : ['', ''];
    return `| ${[name, `${figure(hz)} ${unit}`, ...compared, verdict(result)].join(' | ')} |`;
  });
  return ['| Measure | hz | Compared with | Ratio | Target |', '|---|---|---|---|---|', ...rows].join('\n');
}
