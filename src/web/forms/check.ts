import type { Config } from '../../core/config/config.ts';
import { HzError } from '../../core/errors.ts';
import { displayPath } from '../../core/files.ts';
import { Loader } from '../../core/loader.ts';
import { compareText } from '../../core/values.ts';
import { dottedName, type Field, sectionsOf, treeOf } from './definition/model.ts';
import { type Reading, readDefinition } from './definition/read.ts';
import { type FormProblem, findForm, formNames } from './definition/source.ts';
import { Assessment } from './entries/assessment.ts';
import { Entry } from './entries/entry.ts';
import { fill } from './entries/fill.ts';
import { say } from './messages.ts';

export interface FormsCheck {
  /** How many forms were read. Their includes do not count. */
  forms: number;
  problems: FormProblem[];
}

function problemOfDefault(field: Field): string | undefined {
  const root = new Entry(field);
  try {
    fill(root, undefined);
  } catch (error) {
    if (error instanceof HzError) return `it is no ${field.type}.`;
    throw error;
  }
  const assessment = new Assessment(root, {}, new Map());
  const filled = treeOf(root).filter(
    ({ texts, field }) => texts.length > 0 && typeof field.options !== 'string',
  );
  const problem = filled.map((entry) => assessment.problemOf(entry)).find(Boolean);
  return problem && say(problem.text, problem.values);
}

/** Faults that do not keep a form from being served. An include may bring more fields than a form uses. */
function reportSlips({ definition, places, source }: Reading, file: string): void {
  for (const [field, place] of definition ? (places ?? []) : []) {
    const problem = field.default === undefined ? undefined : problemOfDefault(field);
    if (problem) source.report(place, `the default of ${dottedName(field)} breaks its rules: ${problem}`);
    const isPlaced = (part: Field) => treeOf(part).some((inner) => sectionsOf(inner).length > 0);
    const isOutermost = field.parent && (!field.parent.parent || isPlaced(field.parent));
    if (place.file === file && field.type !== 'hidden' && !isPlaced(field) && isOutermost) {
      source.report(place, `${dottedName(field)} is on no page, so it is neither shown nor saved.`);
    }
  }
}

/** Reads the forms `names`, or else all of a project's, and says what is wrong with them. It needs no secret. */
export function checkForms(config: Config, names: readonly string[] = []): FormsCheck {
  const loader = Loader.fromConfig(config);
  const wanted = names.length > 0 ? names : formNames(loader).filter((name) => !/(^|\/)_/.test(name));
  const readings = wanted.map((name) => ({ path: findForm(loader, name), ...readDefinition(loader, name) }));
  // Files that include each other are both read as forms, or neither would be reported.
  const isPart = ({ path, source }: (typeof readings)[number]) =>
    readings.some((other) => other.source.included.has(path) && !source.included.has(other.path));
  const forms = readings.filter((reading) => names.length > 0 || reading.definition || !isPart(reading));

  for (const reading of forms) reportSlips(reading, displayPath(reading.path));
  const all = forms.flatMap(({ source }) => source.problems);
  const problems = [...new Map(all.map((problem) => [JSON.stringify(problem), problem])).values()];
  return {
    forms: forms.length,
    problems: problems.sort((a, b) => compareText(a.file, b.file) || a.line - b.line),
  };
}
