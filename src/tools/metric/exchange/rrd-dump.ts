import type * as Saxes from 'saxes';
import { HzError } from '../../../core/errors.ts';
import { requirePackage } from '../../../core/require.ts';

type Fields = Map<string, string>;

export interface DumpedArchive {
  fields: Fields;
  /** The row in progress, for each source. */
  partials: Fields[];
  /** Row after row, oldest first, with a value for each source. */
  values: number[];
}

/** What `rrdtool dump` printed. */
export interface Dump {
  fields: Fields;
  sources: Fields[];
  archives: DumpedArchive[];
}

const MAX_DEPTH = 10;

export function badDump(place: string, problem: string): HzError {
  return new HzError('bad_dump', `${place}: ${problem}.`, {
    hint: 'Give the whole output of "rrdtool dump".',
  });
}

/** NaN for what rrdtool calls unknown, and undefined for what is no number. */
export function dumpedNumber(text: string | undefined): number | undefined {
  if (text === undefined || /^(u|unkn|[+-]?(nan|inf(inity)?))$/i.test(text)) return Number.NaN;
  const value = Number(text.replace(',', '.'));
  return text !== '' && Number.isFinite(value) ? value : undefined;
}

export function parseDump(xml: string, name: string): Dump {
  const { SaxesParser }: typeof Saxes = requirePackage('saxes');
  const parser = new SaxesParser();
  const dump: Dump = { fields: new Map(), sources: [], archives: [] };
  const paths = [''];
  let text = '';
  let rowStart = 0;
  const fail = (problem: string) => badDump(`${name}:${parser.line}`, problem);

  parser.on('error', (error) => {
    throw fail(`malformed XML: ${error.message.replace(/^[\d:]+ |\.$/g, '')}`);
  });
  parser.on('text', (more) => {
    text += more;
  });
  parser.on('opentag', (tag) => {
    const path = `${paths.at(-1)}/${tag.name}`;
    if (paths.length === 1 && path !== '/rrd') throw fail(`the document is <${tag.name}>, not <rrd>`);
    if (paths.push(path) > MAX_DEPTH) throw fail('the elements are nested too deeply');
    text = '';
    const archive = dump.archives.at(-1);
    if (path === '/rrd/ds') dump.sources.push(new Map());
    else if (path === '/rrd/rra') dump.archives.push({ fields: new Map(), partials: [], values: [] });
    else if (path === '/rrd/rra/cdp_prep/ds') archive?.partials.push(new Map());
    else if (tag.name === 'row') rowStart = archive?.values.length ?? 0;
  });
  parser.on('closetag', (tag) => {
    paths.pop();
    const parent = paths.at(-1);
    const archive = dump.archives.at(-1);
    const content = text.trim();
    text = '';
    if (parent === '/rrd/rra/database/row') {
      const value = dumpedNumber(content);
      if (value === undefined) throw fail(`"${content.slice(0, 40)}" is not a number`);
      archive?.values.push(value);
    } else if (parent === '/rrd/rra/database') {
      const count = (archive?.values.length ?? 0) - rowStart;
      if (count !== dump.sources.length)
        throw fail(`the row has ${count} values for ${dump.sources.length} sources`);
    } else if (parent === '/rrd') dump.fields.set(tag.name, content);
    else if (parent === '/rrd/ds') dump.sources.at(-1)?.set(tag.name, content);
    else if (parent === '/rrd/rra') archive?.fields.set(tag.name, content);
    else if (parent === '/rrd/rra/cdp_prep/ds') archive?.partials.at(-1)?.set(tag.name, content);
  });
  parser.write(xml).close();
  return dump;
}
