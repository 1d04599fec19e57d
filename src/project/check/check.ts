import type { Config } from '../../core/config/config.ts';
import { describeFailure } from '../failure.ts';
import { checkGenerated } from './generated.ts';
import type { CheckOptions, Part, Problem } from './part.ts';
import {
  checkAccess,
  checkForms,
  checkMigrations,
  checkRoutes,
  checkTranslations,
  checkViews,
} from './parts.ts';

const PARTS = {
  migrations: checkMigrations,
  routes: checkRoutes,
  access: checkAccess,
  views: checkViews,
  forms: checkForms,
  translations: checkTranslations,
  generated: checkGenerated,
} satisfies Record<string, Part>;

export type PartName = keyof typeof PARTS;

export interface PartReport {
  name: PartName;
  /** `failed` is a check that could not be made. */
  status: 'passed' | 'problems' | 'failed' | 'unused' | 'skipped';
  /** What was checked, or why nothing was. */
  summary: string;
  problems: Problem[];
}

/** Runs every check that the project has something for. One that fails does not stop the others. */
export async function checkAll(
  config: Config,
  options: CheckOptions & { skip?: readonly string[] | undefined },
): Promise<PartReport[]> {
  const reports: PartReport[] = [];
  for (const [name, part] of Object.entries(PARTS) as [PartName, Part][]) {
    const report = (status: PartReport['status'], summary = '', problems: Problem[] = []) =>
      reports.push({ name, status, summary, problems });
    if (options.skip?.includes(name)) {
      report('skipped');
      continue;
    }
    try {
      const outcome = await part(config, options);
      if (outcome)
        report(outcome.problems.length > 0 ? 'problems' : 'passed', outcome.summary, outcome.problems);
      else report('unused');
    } catch (error) {
      report('failed', describeFailure(error));
    }
  }
  return reports;
}
