import { badMigration, checksumOf, type MigrationContent, type Script } from './migration.ts';

const MARKER = /^[ \t]*--[ \t]*migrate:(up|down)\b(.*)$/gim;
/** An unclosed one is captured, so that each of its own openings does not search to the end again. */
const COMMENT = /--[^\n]*|\/\*.*?\*\/|(\/\*.*)/gs;
const ALLOW = /^[ \t]*(?:--|\/\/)[ \t]*hz:allow[ \t]+(.*)\n?/gm;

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
  const directions = markers.map(([, direction = '']) => direction.toLowerCase()).join(' ');
  if (directions !== 'up' && directions !== 'up down') {
    throw badMigration(
      `${name}: expected one "-- migrate:up" line, and at most one "-- migrate:down" line after it.`,
      'Start one with `hz new "comment" --sql`.',
    );
  }
  const preamble = text.slice(0, markers[0]?.index).replace(COMMENT, '$1');
  if (preamble.trim())
    throw badMigration(`${name}: there is SQL before "-- migrate:up", which would never run.`);

  const [up, down] = markers.map((marker, index): Script => {
    const line = text.slice(0, marker.index).split('\n').length;
    const sql = text.slice(marker.index + marker[0].length, markers[index + 1]?.index);
    return { form: 'sql', sql, line, transaction: usesTransaction(marker[2] ?? '', `${name}:${line}`) };
  });
  // dbmate's template leaves an empty section, which says nothing about how to go back.
  const hasDown = down?.form === 'sql' && down.sql.trim() !== '';
  return { ...annotations(text), up: up as Script, down: hasDown ? down : undefined };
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
