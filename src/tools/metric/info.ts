import type { Archive, DataSource, Definition } from './definition.ts';
import { FORMAT_VERSION, layOut } from './file/layout.ts';
import { readLatest, type Snapshot } from './series/query.ts';

export interface MetricInfo {
  file: string;
  version: number;
  /** In bytes. */
  size: number;
  /** Seconds in a tick, and seconds that a sample may be late. */
  tick: number;
  late: number;
  /** `first` and `last` are the times of its oldest and newest samples, and `value` is its latest. */
  sources: (DataSource & { first: number | null; last: number | null; value: number | null })[];
  /** `step` is the seconds in a row, and `span` those in all rows. */
  archives: (Archive & { step: number; span: number })[];
}

export function describeFile(file: string, { definition, tracks }: Omit<Snapshot, 'clocks'>): MetricInfo {
  const { tick, lateTicks } = definition;
  const sources = definition.sources.map((source, index) => {
    const track = tracks[index];
    if (!track?.hasBegun) return { ...source, first: null, last: null, value: null };
    const { first, last } = track.clock;
    return { ...source, first, last, value: readLatest(track, tick)?.[1] ?? null };
  });
  const archives = definition.archives.map((archive) => {
    const step = archive.ticks * tick;
    return { ...archive, step, span: step * archive.rows };
  });
  const { size } = layOut(definition);
  return { file, version: FORMAT_VERSION, size, tick, late: lateTicks * tick, sources, archives };
}

/** What a file of this definition is like before it has samples. */
export function plannedInfo(file: string, definition: Definition): MetricInfo {
  return describeFile(file, { definition, tracks: [] });
}
