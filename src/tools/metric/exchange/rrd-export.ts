import { type Archive, type DataSource, itemAt } from '../definition.ts';
import { modulo, sampledSpan } from '../series/clock.ts';
import { type Snapshot, toValue } from '../series/query.ts';
import type { Track } from '../series/track.ts';
import { distinctNames } from './names.ts';

const LONGEST_NAME = 19;

function number(value: number | null | undefined): string {
  return String(toValue(value ?? Number.NaN) ?? 'NaN');
}

function sourceXml(source: DataSource, name: string, tick: number): string {
  const isDerive = source.type === 'DERIVE';
  // A COUNTER's limits are on its samples, and its sums may lie beyond them.
  const { min, max } = source.type === 'COUNTER' ? { min: null, max: null } : source;
  return `  <ds>
    <name>${name}</name>
    <type>${isDerive ? 'DERIVE' : 'GAUGE'}</type>
    <minimal_heartbeat>${2 * tick}</minimal_heartbeat>
    <min>${number(isDerive ? Math.max(0, min ?? 0) : min)}</min>
    <max>${number(max)}</max>
    <last_ds>U</last_ds>
    <value>0</value>
    <unknown_sec>0</unknown_sec>
  </ds>`;
}

function archiveXml(archive: Archive, index: number, tracks: Track[], open: number): string {
  const rings = tracks.map((track) => itemAt(track.rings, index));
  const isSum = archive.cf === 'COUNT';
  const partials = rings.map(({ gathered, known }) => {
    const unknown = modulo(open, archive.ticks) - known;
    const state = `<value>${number(known ? gathered : null)}</value><unknown_datapoints>${unknown}</unknown_datapoints>`;
    return `      <ds><primary_value>NaN</primary_value><secondary_value>NaN</secondary_value>${state}</ds>`;
  });
  const firstRow = Math.floor(open / archive.ticks) - archive.rows;
  const rows = Array.from({ length: archive.rows }, (_, offset) => {
    const values = rings.map((ring) => ring.valueAt(firstRow + offset) / (isSum ? archive.ticks : 1));
    return `      <row>${values.map((value) => `<v>${number(value)}</v>`).join('')}</row>`;
  });
  return `  <rra>
    <cf>${isSum ? 'AVERAGE' : archive.cf}</cf>
    <pdp_per_row>${archive.ticks}</pdp_per_row>
    <params><xff>0.999999</xff></params>
    <cdp_prep>
${partials.join('\n')}
    </cdp_prep>
    <database>
${rows.join('\n')}
    </database>
  </rra>`;
}

/** The XML that `rrdtool restore` reads. */
export function toRrdXml({ definition, clocks, tracks }: Snapshot, warn: (message: string) => void): string {
  const { tick, sources, archives } = definition;
  const lastTick = Math.floor((sampledSpan(clocks)?.last ?? Date.now() / 1000 - tick) / tick);
  for (const track of tracks) track.settle(lastTick);

  const ownNames = sources.map(({ name }) => name);
  const names = distinctNames(ownNames, (name) => name.replace(/[^\w-]/g, '_'), LONGEST_NAME);
  ownNames.forEach((name, index) => {
    if (name !== names[index])
      warn(`"${name}" is called "${names[index]}", to fit rrdtool's rules for names.`);
  });
  // Of two archives that match a query, rrdtool takes the first, which should be the true average.
  const ordered = [...archives.entries()].sort(
    ([, a], [, b]) => Number(a.cf === 'COUNT') - Number(b.cf === 'COUNT'),
  );
  for (const { id, cf, ticks } of archives) {
    if (cf === 'COUNT' && ticks > 1)
      warn(`rrdtool has no sums, so "${id}" is an AVERAGE: each sum divided by ${ticks}.`);
  }

  return `<?xml version="1.0" encoding="utf-8"?>
<rrd>
  <version>0003</version>
  <step>${tick}</step>
  <lastupdate>${(lastTick + 1) * tick}</lastupdate>
${sources.map((source, index) => sourceXml(source, itemAt(names, index), tick)).join('\n')}
${ordered.map(([index, archive]) => archiveXml(archive, index, tracks, lastTick + 1)).join('\n')}
</rrd>
`;
}
