import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { Loader } from '../../core/loader.ts';
import { plural } from '../../core/words.ts';
import type { Part, Problem } from './part.ts';
import { workspacesOf } from './workspaces.ts';

export const checkMigrations: Part = async (config, options) => {
  const workspaces = (await workspacesOf(config, options)).filter(
    ({ dir, dirIsChosen }) => dirIsChosen || existsSync(dir),
  );
  if (workspaces.length === 0) return undefined;
  const { lint } = await import('../../tools/schema/lint/lint.ts');
  const problems: Problem[] = [];
  let count = 0;
  for (const workspace of workspaces) {
    const { checked, findings } = await lint(workspace, { since: options.since });
    count += checked.length;
    for (const { file, line, rule, message, safeWay } of findings.filter(({ allowed }) => !allowed)) {
      problems.push({ file, line, message: `${rule}: ${message} Safe way: ${safeWay}` });
    }
  }
  return { summary: plural(count, 'migration'), problems };
};

export const checkRoutes: Part = async (config) => {
  const { checkProject } = await import('../../tools/routes/load.ts');
  const { table, problems } = await checkProject(config);
  if (table.routes.length === 0 && problems.length === 0) return undefined;
  return {
    summary: plural(table.routes.length, 'route'),
    problems: problems.map(({ source, message }) => {
      const [, file, line] = /^(.*):(\d+)$/.exec(source) ?? [];
      // A problem of the settings has no line.
      return file
        ? { file: resolve(config.root, file), line: Number(line), message }
        : { file: config.file ?? config.root, message };
    }),
  };
};

export const checkAccess: Part = async (config) => {
  const { findPolicyFile, readPolicyFile } = await import('../../web/auth/rbac/rbac.ts');
  const file = findPolicyFile(config);
  if (file === undefined) return undefined;
  const [{ policyProblems }, { loadRoutes }] = await Promise.all([
    import('../../web/auth/rbac/reach.ts'),
    import('../../tools/routes/load.ts'),
  ]);
  const rbac = readPolicyFile(file);
  const problems = policyProblems(rbac, await loadRoutes(config)).map((message) => ({ file, message }));
  return { summary: plural(rbac.rules().size, 'permission'), problems };
};

export const checkViews: Part = async (config) => {
  if (Loader.fromConfig(config).list('view').length === 0) return undefined;
  const [{ Views }, { REQUEST_FUNCTIONS }] = await Promise.all([
    import('../../tools/view/index.ts'),
    import('../../web/server/view-functions.ts'),
  ]);
  const { views, problems } = Views.fromConfig(config).check({ functions: REQUEST_FUNCTIONS });
  return {
    summary: plural(views, 'view'),
    problems: problems.map(({ file, line, message }) => ({ file: resolve(file), line, message })),
  };
};

export const checkForms: Part = async (config) => {
  if (Loader.fromConfig(config).list('form').length === 0) return undefined;
  const { forms, problems } = (await import('../../web/forms/check.ts')).checkForms(config);
  return {
    summary: plural(forms, 'form'),
    problems: problems.map(({ file, line, message }) => ({ file: resolve(file), line, message })),
  };
};

export const checkTranslations: Part = async (config, { warn }) => {
  const { I18n } = await import('../../tools/i18n/index.ts');
  if (!I18n.isUsedBy(config)) return undefined;
  const [check, { readSettings }] = await Promise.all([
    import('../../tools/i18n/check.ts'),
    import('../../tools/i18n/settings.ts'),
  ]);
  const { keys, problems, notes } = check.checkTranslations(readSettings(config));
  for (const note of notes) warn(note);
  return {
    summary: plural(keys, 'key'),
    problems: problems.map(({ file, line, message }) => ({
      file: resolve(config.root, file),
      line,
      message,
    })),
  };
};
