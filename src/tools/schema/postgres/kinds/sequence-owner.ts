import { alter } from '../../model/actions.ts';
import { equal } from '../../model/compare.ts';
import { isKind } from '../../model/kind.ts';
import { compact, sibling } from '../../model/objects.ts';
import { addressOf, type PostgresKind, referenceTo } from '../kind.ts';
import type { Named, OnTable } from '../names.ts';
import { columnKind } from './column.ts';
import { defaultKind } from './column-default.ts';
import { sequenceKind } from './sequence.ts';

const SERIALS: Record<string, string> = { smallint: 'smallserial', integer: 'serial', bigint: 'bigserial' };

interface Row {
  oid: string;
  table: string;
  number: number;
  /** The default of a serial column. */
  draw: string;
}

type Ownership = Named & { owned_by: OnTable & { column: string } };

/** A sequence's OWNED BY, which can move to another column while the sequence keeps its position. */
export const sequenceOwnerKind: PostgresKind<Ownership, undefined, Row> = {
  name: 'sequence_owner',
  rank: 49,

  query: `
    SELECT d.objid AS oid, d.refobjid AS table, d.refobjsubid AS number,
      format('nextval(%L::regclass)', c.oid::regclass) AS draw
    FROM pg_sequence s JOIN pg_class c ON c.oid = s.seqrelid
    JOIN pg_depend d ON d.classid = 'pg_class'::regclass AND d.objid = c.oid AND d.deptype = 'a' ORDER BY c.relname`,
  read(row, catalog) {
    const sequence = catalog.at(addressOf('pg_class', row.oid));
    const column = catalog.at(addressOf('pg_class', row.table, row.number));
    if (!isKind(sequence, sequenceKind) || !isKind(column, columnKind)) return undefined;
    const { schema, table, name, type, not_null } = column.spec;

    // The sequence is read before its column, and learns here that the column takes it along.
    sequence.owner = column.key;
    const serial = compact({
      ...referenceTo({ schema, name: `${table}_${name}_seq` }),
      type: type !== 'bigint' && type,
    });
    const fallback = catalog.byKey(sibling(column.key, 'default'));
    const drawsFromIt = isKind(fallback, defaultKind) && fallback.spec.default === row.draw;
    if (SERIALS[type] && not_null && drawsFromIt && !column.follows && equal(sequence.spec, serial)) {
      sequence.inline = true;
      sequence.facts = { writes: { type: SERIALS[type] } };
    }
    return {
      key: sibling(sequence.key, 'sequence_owner'),
      owner: sequence.key,
      inline: sequence.inline,
      spec: { ...referenceTo(sequence.spec), owned_by: compact({ schema, table, column: name }) },
      facts: undefined,
    };
  },

  survivesTypeChange: () => true,
  describe: ({ spec }) => `${spec.owned_by.table}.${spec.owned_by.column}`,
  create: ({ spec }) => alter('sequence', spec),
  alter: (_before, { spec }) => alter('sequence', spec),
  drop: ({ spec }) => alter('sequence', { ...spec, owned_by: null }),
};
