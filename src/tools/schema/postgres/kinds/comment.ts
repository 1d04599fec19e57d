import * as v from 'valibot';
import { toList } from '../../../../core/values.ts';
import { create, drop, verb } from '../../model/actions.ts';
import { without } from '../../model/compare.ts';
import { joinLines, lines, toLines } from '../../model/specs.ts';
import { type PostgresKind, USER_OID } from '../kind.ts';
import { literal, type Names } from '../names.ts';
import {
  readSubject,
  SUBJECT_RELATION,
  type Subject,
  type SubjectRow,
  subjectEntries,
  subjectName,
  subjectSql,
} from '../subject.ts';

const specSchema = v.strictObject({ ...subjectEntries, text: lines });
const subjectSchema = v.strictObject(subjectEntries);

function commentSql(subject: Subject, value: string, names: Names): string {
  return `COMMENT ON ${subject.on.toUpperCase()} ${subjectSql(subject, names)} IS ${value}`;
}

export const commentKind: PostgresKind<
  v.InferOutput<typeof specSchema>,
  undefined,
  SubjectRow & { text: string }
> = {
  name: 'comment',
  rank: 91,
  verbs: {
    create: verb(specSchema, (spec, names: Names) => commentSql(spec, literal(joinLines(spec.text)), names)),
    drop: verb(v.union([subjectSchema, v.array(subjectSchema)]), (spec, names: Names) =>
      toList(spec).map((subject) => commentSql(subject, 'NULL', names)),
    ),
  },

  query: `
    SELECT x.*, ${SUBJECT_RELATION} FROM (
      SELECT classoid::regclass::text AS catalog, objoid AS oid, objsubid AS number, description AS text
      FROM pg_description WHERE objoid >= ${USER_OID} OR classoid = 'pg_namespace'::regclass
    ) x`,
  read(row, catalog) {
    const found = readSubject(row, catalog);
    if (!found) return undefined;
    const spec = { ...found.subject, text: toLines(row.text) };
    return {
      key: `comment on ${subjectName(spec)}`,
      owner: found.owner.key,
      late: true,
      spec,
      facts: undefined,
    };
  },

  alter: (_before, { spec }) => create('comment', spec),
  drop: ({ spec }) => drop('comment', without(spec, 'text')),
};
