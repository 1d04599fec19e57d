import { HzError } from '../../../core/errors.ts';
import {
  type ArchiveInput,
  DEFAULT_LATE_TICKS,
  type Definition,
  itemAt,
  type SourceInput,
  toDefinition,
} from '../definition.ts';
import { withinSizeLimit } from '../file/layout.ts';
import type { Ring } from '../series/ring.ts';
import { CARRY } from '../series/ticks.ts';
import { Track } from '../series/track.ts';
import { formatSpan } from '../time.ts';
import { badDump, type Dump, type DumpedArchive, dumpedNumber, parseDump } from './rrd-dump.ts';

const RUNNING_TOTALS = ['COUNTER', 'DCOUNTER', 'DERIVE', 'DDERIVE'];
const KEPT_FUNCTIONS = ['AVERAGE', 'MIN', 'MAX', 'LAST'];

function numberIn(fields: Map<string, string> | undefined, key: string): number {
  return dumpedNumber(fields?.get(key)) ?? Number.NaN;
}

function sourceOf(fields: Map<string, string>, warnings: string[]): SourceInput {
  const name = fields.get('name') ?? '';
  const type = fields.get('type') ?? '';
  const [min, max] = ['min', 'max']
    .map((key) => numberIn(fields, key))
    .map((limit) => (Number.isNaN(limit) ? null : limit));
  if (type.endsWith('DERIVE') && (min ?? -1) < 0) {
    warnings.push(`"${name}" could have negative rates. From now on a falling total counts as a restart.`);
  } else if (type !== 'GAUGE' && !RUNNING_TOTALS.includes(type)) {
    warnings.push(
      `"${name}" was ${type} and is now a GAUGE, so give it rates or computed values as they are.`,
    );
  }
  return { name, type: RUNNING_TOTALS.includes(type) ? 'DERIVE' : 'GAUGE', min, max };
}

function archivesOf(dump: Dump, kept: DumpedArchive[], tick: number, open: number): ArchiveInput[] {
  const width = dump.sources.length;
  const taken: string[] = [];
  return kept.map(({ fields, values }) => {
    const cf = fields.get('cf') ?? '';
    const ticks = numberIn(fields, 'pdp_per_row');
    const id = `${cf.toLowerCase()}-${formatSpan(ticks * tick).replace(' ', '')}`;
    taken.push(id);
    const copies = taken.filter((other) => other === id).length;
    // The row in progress counts as a row here, and would push rrdtool's oldest one out.
    const needsRoom = open % ticks !== 0 && values.slice(0, width).some((value) => !Number.isNaN(value));
    return {
      id: copies > 1 ? `${id}-${copies}` : id,
      cf,
      ticks,
      rows: values.length / width + Number(needsRoom),
    };
  });
}

/** Returns the first tick of the oldest row that has a value. */
function fillRing(ring: Ring, { values, partials }: DumpedArchive, source: number, width: number): number {
  let oldest = Number.POSITIVE_INFINITY;
  const partial = numberIn(partials[source], 'value');
  const known = ring.filled - numberIn(partials[source], 'unknown_datapoints');
  if (known > 0 && !Number.isNaN(partial)) {
    ring.gathered = partial;
    ring.known = known;
    oldest = ring.row;
  }
  // rrdtool names a row by its end, so its last row is the one before the row in progress.
  const firstRow = ring.row - values.length / width;
  for (let row = firstRow; row < ring.row; row++) {
    const value = values[(row - firstRow) * width + source] ?? Number.NaN;
    ring.restore(row, value);
    if (!Number.isNaN(value)) oldest = Math.min(oldest, row);
  }
  return oldest * ring.archive.ticks;
}

export function readRrdDump(
  xml: string,
  name: string,
): { definition: Definition; tracks: Track[]; warnings: string[] } {
  const dump = parseDump(xml, name);
  const tick = numberIn(dump.fields, 'step');
  const lastUpdate = numberIn(dump.fields, 'lastupdate');
  if (!(tick >= 1 && lastUpdate >= tick && lastUpdate < 1e11))
    throw badDump(name, '<step> or <lastupdate> is missing or wrong');
  const open = Math.floor(lastUpdate / tick);

  const warnings: string[] = [];
  const kept = dump.archives.filter(({ fields }) => {
    const cf = fields.get('cf') ?? '';
    if (!KEPT_FUNCTIONS.includes(cf)) warnings.push(`A ${cf} archive was left out: hz does not forecast.`);
    return KEPT_FUNCTIONS.includes(cf);
  });
  let definition: Definition;
  try {
    const sources = dump.sources.map((fields) => sourceOf(fields, warnings));
    const archives = archivesOf(dump, kept, tick, open);
    definition = withinSizeLimit(toDefinition({ tick, lateTicks: DEFAULT_LATE_TICKS, sources, archives }));
  } catch (error) {
    throw error instanceof HzError ? badDump(name, error.message.replace(/\.$/, '')) : error;
  }

  const tracks = definition.sources.map((source, index) => {
    const last = open * tick - 1;
    const track = Track.empty(definition, source, { first: last, last, open });
    const starts = track.rings.map((ring, at) =>
      fillRing(ring, itemAt(kept, at), index, dump.sources.length),
    );
    track.clock.first = Math.min(last, ...starts.map((start) => start * tick));
    if (source.type === 'DERIVE') {
      track.head[CARRY.time] = lastUpdate;
      track.head[CARRY.total] = numberIn(dump.sources[index], 'last_ds');
    }
    return track;
  });
  return { definition, tracks, warnings };
}
