import { join } from 'node:path';
import ts from 'typescript';
import { ROOT } from './project.ts';

/** Checks only these files, against hz's source: a quick build has no declarations. */
export function typeErrors(names) {
  const { config } = ts.readConfigFile(join(ROOT, 'tsconfig.json'), ts.sys.readFile);
  const { options } = ts.convertCompilerOptionsFromJson(config.compilerOptions, ROOT);
  const paths = {
    hz: [join(ROOT, 'src/index.ts')],
    'hz/*': ['web', 'tools'].map((layer) => join(ROOT, 'src', layer, '*/index.ts')),
  };
  const program = ts.createProgram(names, { ...options, allowJs: true, checkJs: true, paths });
  return names
    .map((name) => program.getSourceFile(name))
    .flatMap((file) => [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)])
    .map(
      ({ file, messageText }) => `${file.fileName}: ${ts.flattenDiagnosticMessageText(messageText, '\n')}`,
    );
}
