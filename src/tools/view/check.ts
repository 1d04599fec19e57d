import { basename, extname } from 'node:path';
import { HzError } from '../../core/errors.ts';
import { BUILT_INS, CONSTRUCTS } from '../../core/expression/functions/index.ts';
import { didYouMean } from '../../core/expression/runtime.ts';
import { visitExpression } from '../../core/expression/tree.ts';
import { displayPath } from '../../core/files.ts';
import { Loader } from '../../core/loader.ts';
import { positionAt } from '../../core/text.ts';
import type { Source } from './errors.ts';
import { isModule, isTextFile, PAGE_EXTENSIONS, readSource, ViewFiles } from './files.ts';
import { parseTemplate } from './syntax/parse.ts';
import { allNodes, expressionsOf, type Problem } from './syntax/tree.ts';
import { NO_LAYOUT, readLayoutRules } from './theme.ts';

const MAX_PROBLEMS_PER_FILE = 100;
const OTHER_EXTENSIONS = ['.xhtml', '.rss', '.tpl', '.eml'];

export interface ViewProblem {
  file: string;
  line: number;
  column: number;
  message: string;
}

export interface CheckResult {
  /** How many files were read. */
  views: number;
  problems: ViewProblem[];
}

function isView(path: string): boolean {
  return isTextFile(path) || [...PAGE_EXTENSIONS, ...OTHER_EXTENSIONS].includes(extname(path).toLowerCase());
}

/** Checks the files that look like views, and whatever else those include. Each theme is checked as if in use. */
export function checkViews(files: ViewFiles, isFunction: (name: string) => boolean): CheckResult {
  const listed = files.folders.flatMap((folder) => new Loader(folder, { view: '.' }).list('view'));
  const names = new Map(listed.map(({ path, name }) => [path, name]));
  // Scripts are code, or else templates only where a view includes them.
  const paths = new Set([...names.keys()].filter((path) => isView(path) && !/\.[cm]?[jt]s$/.test(path)));
  const problems: ViewProblem[] = [];
  for (const path of paths) {
    try {
      const source = readSource(path);
      const theme = /^themes\/([^/]+)\//.exec(names.get(path) ?? '')?.[1];
      const reach = theme ? new ViewFiles(files.folders, theme, true) : files;
      if (basename(path) === 'theme.ini') problems.push(...checkTheme(source, reach));
      else if (!isModule(source)) problems.push(...checkTemplate(source, reach, isFunction, paths));
    } catch (error) {
      if (!(error instanceof HzError)) throw error;
      problems.push(fileProblem(displayPath(path), error));
    }
  }
  return { views: paths.size, problems };
}

function fileProblem(file: string, { message, hint }: HzError): ViewProblem {
  const [place = '', line = 1] =
    (message.startsWith(file) && /^:(\d+)(?::\d+)?: /.exec(message.slice(file.length))) || [];
  const problem = place ? message.slice(file.length + place.length) : message;
  return { file, line: Number(line), column: 1, message: hint ? `${problem} ${hint}` : problem };
}

function checkTheme(source: Source, files: ViewFiles): ViewProblem[] {
  return readLayoutRules(source)
    .filter(({ layout }) => layout !== NO_LAYOUT && !files.find(layout))
    .map(({ layout, line }) => ({
      file: source.name,
      line,
      column: 1,
      message: files.missing(layout).message,
    }));
}

function checkTemplate(
  source: Source,
  files: ViewFiles,
  isFunction: (name: string) => boolean,
  reached: Set<string>,
): ViewProblem[] {
  const template = parseTemplate(source.text);
  const problems: Problem[] = [...template.problems];
  for (const node of allNodes(template.nodes)) {
    if (node.kind !== 'include' || node.href.kind !== 'string') continue;
    const path = files.find(node.href.value);
    if (path) reached.add(path);
    else if (problems.length < MAX_PROBLEMS_PER_FILE)
      problems.push({ offset: node.start, message: files.missing(node.href.value).message });
  }
  for (const expression of expressionsOf(template)) {
    visitExpression(expression, (node) => {
      if (node.kind !== 'call' || CONSTRUCTS.includes(node.name.toLowerCase()) || isFunction(node.name))
        return;
      const message = `there is no function or filter "${node.name}".${didYouMean(node.name, BUILT_INS.keys())}`;
      problems.push({ offset: node.start, message });
    });
  }
  return problems
    .sort((a, b) => a.offset - b.offset)
    .slice(0, MAX_PROBLEMS_PER_FILE)
    .map(({ offset, message }) => ({ file: source.name, ...positionAt(source.text, offset), message }));
}
