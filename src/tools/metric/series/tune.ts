import {
  type ArchiveInput,
  archiveIndex,
  type Definition,
  type SourceInput,
  sourceIndex,
  toDefinition,
} from '../definition.ts';
import type { Ring } from './ring.ts';
import { Track } from './track.ts';

export interface Tuning {
  addSources?: SourceInput[] | undefined;
  dropSources?: string[] | undefined;
  addArchives?: ArchiveInput[] | undefined;
  dropArchives?: string[] | undefined;
  /** The new number of rows, by archive. */
  resize?: Record<string, number> | undefined;
}

export function tuneDefinition(old: Definition, tuning: Tuning): Definition {
  const { addSources = [], dropSources = [], addArchives = [], dropArchives = [] } = tuning;
  const sizes = new Map(Object.entries(tuning.resize ?? {}));
  for (const name of dropSources) sourceIndex(old, name);
  for (const id of dropArchives) archiveIndex(old, id);
  const archives = old.archives.filter(({ id }) => !dropArchives.includes(id));
  for (const id of sizes.keys()) archiveIndex({ archives }, id);
  return toDefinition({
    ...old,
    sources: [...old.sources.filter(({ name }) => !dropSources.includes(name)), ...addSources],
    archives: [
      ...archives.map((archive) => ({ ...archive, rows: sizes.get(archive.id) ?? archive.rows })),
      ...addArchives,
    ],
  });
}

/** The tracks of a tuned definition, with all the history that the old ones can give. */
export function tuneTracks(definition: Definition, load: (source: string) => Track, tuning: Tuning): Track[] {
  return definition.sources.map((source) => {
    const old = tuning.addSources?.some(({ name }) => name === source.name) ? undefined : load(source.name);
    const track = Track.empty(definition, source, old?.clock);
    if (!old?.hasBegun) return track;
    track.head.set(old.head);
    for (const ring of track.rings) {
      const { id } = ring.archive;
      const own = !tuning.dropArchives?.includes(id) && old.rings.find(({ archive }) => archive.id === id);
      const donor = own || bestDonor(ring, old.rings);
      if (!donor) continue;
      if (donor.archive.ticks === ring.archive.ticks) copyRows(donor, ring);
      else consolidateRows(donor, ring, Math.floor(old.clock.first / definition.tick));
    }
    return track;
  });
}

/** The longest archive from which the rows follow exactly. An average of averages would not. */
function bestDonor({ archive: wanted }: Ring, rings: Ring[]): Ring | undefined {
  const isExact = ({ archive: { ticks, cf } }: Ring) =>
    ticks === 1 ||
    (cf === wanted.cf && (cf === 'AVERAGE' ? wanted.ticks === ticks : wanted.ticks % ticks === 0));
  const span = ({ archive }: Ring) => archive.ticks * archive.rows;
  return rings.filter(isExact).sort((a, b) => span(b) - span(a))[0];
}

function copyRows(from: Ring, to: Ring): void {
  for (let row = from.row - from.archive.rows; row < from.row; row++) to.restore(row, from.valueAt(row));
  to.gathered = from.gathered;
  to.known = from.known;
}

function consolidateRows(from: Ring, to: Ring, firstTick: number): void {
  const { ticks, rows } = from.archive;
  const oldest = (from.row - rows) * ticks;
  // A finished row whose beginning the donor has forgotten stays unknown, rather than being too small.
  const whole = Math.min(Math.ceil(oldest / to.archive.ticks), to.row) * to.archive.ticks;
  const start = oldest <= firstTick ? oldest : Math.max(oldest, whole);
  to.seek(start);
  for (let row = start / ticks; row <= from.row; row++) {
    const length = row === from.row ? from.filled : ticks;
    if (length === 0) continue;
    to.push(from.valueAt(row));
    to.pushSilence(Number.NaN, length - 1);
  }
}
