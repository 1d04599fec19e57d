import { badMigration, checksumOf, type Jump, type MigrationContent, type Script } from './migration.ts';

const MARKER = /^[ \t]*--[ \t]*migrate:(up|down)\b(.*)$/gim;
/** An unclosed one is captured, so that each of its own openings does not search to the end again. */
const COMMENT = /--[^\n]*|\/\*.*?\*\/|(\/\*.*)/gs;
const ALLOW = /^[ \t]*(?:--|\/\/)[ \t]*hz:allow[ \t]+(.*)\n?/gm;

interface Section {
  sql: string;
  line: number;
  transaction: boolean;
}

/** The findings named in `hz:allow` comments, and a checksum that adding one does not change. */
function annotations(text: string): Pick<MigrationContent, 'allow' | 'checksum' | 'replaces'> {
  return {
    allow: [...text.matchAll(ALLOW)].flatMap(([, list = '']) => list.split(/[\s,]+/).filter(Boolean)),
    checksum: checksumOf(text.replace(ALLOW, '').trimEnd()),
    replaces: undefined,
  };
}

/** Reads dbmate's format. `text` has plain line feeds. */
export function parseSqlMigration(text: string, name: string): MigrationContent {
  const markers = [...text.matchAll(MARKER)];
  const alternate = markers.every(
    ([, direction = ''], index) => direction.toLowerCase() === (index % 2 ? 'down' : 'up'),
  );
  if (markers.length === 0 || !alternate) {
    throw badMigration(
      `${name}: expected a "-- migrate:up" line first, and then "-- migrate:down" and "-- migrate:up" lines in turn.`,
      'Start one with `hz new "comment" --sql`.',
    );
  }
  const preamble = text.slice(0, markers[0]?.index).replace(COMMENT, '$1');
  if (preamble.trim())
    throw badMigration(`${name}: there is SQL before "-- migrate:up", which would never run.`);

  let line = 1;
  const sections = markers.map((marker, index): Section => {
    line += lineBreaksIn(text.slice(markers[index - 1]?.index ?? 0, marker.index));
    const sql = text.slice(marker.index + marker[0].length, markers[index + 1]?.index);
    return { sql, line, transaction: usesTransaction(marker[2] ?? '', `${name}:${line}`) };
  });
  const ups = sections.filter((_, index) => index % 2 === 0);
  const downs = sections.filter((_, index) => index % 2 === 1);
  // dbmate's template leaves an empty section, which says nothing about how to go back.
  const hasDown = ups.every((_, index) => downs[index]?.sql.trim());
  return { ...annotations(text), up: joined(ups), down: hasDown ? joined(downs.reverse()) : undefined };
}

const lineBreaksIn = (text: string) => text.split('\n').length - 1;

/** One transaction holds all sections, unless one opts out: then each of the others has its own. */
function joined(sections: Section[]): Script {
  const first = sections[0] as Section;
  if (sections.length === 1) return { form: 'sql', ...first };

  const transaction = sections.every((section) => section.transaction);
  const jumps: Jump[] = [];
  let at = 1;
  const parts = sections.map((section) => {
    const isWrapped = section.transaction && !transaction;
    // A section may end in a comment, or without a semicolon.
    const part = isWrapped ? `BEGIN;${section.sql}\n;COMMIT;\n` : `${section.sql}\n;\n`;
    jumps.push({ at, line: section.line });
    at += lineBreaksIn(part);
    return part;
  });
  return { form: 'sql', sql: parts.join(''), line: first.line, jumps: jumps.slice(1), transaction };
}

function usesTransaction(options: string, place: string): boolean {
  const option = options.trim().toLowerCase();
  if (option === '' || option === 'transaction:true') return true;
  if (option === 'transaction:false') return false;
  throw badMigration(`${place}: unknown option "${options.trim()}". The only one is transaction:false.`);
}

/** Whether the module has a `down` shows only when it is loaded. */
export function parseCodeMigration(source: string): MigrationContent {
  const script: Script = { form: 'code', source };
  return { ...annotations(source), up: script, down: script };
}
