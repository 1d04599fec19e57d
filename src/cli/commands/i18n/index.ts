import { type Command, examples } from '../../command.ts';
import { addCheckCommand } from './check.ts';
import { addEditCommand } from './edit.ts';
import { addExportCommand } from './export.ts';
import { addExtractCommand } from './extract.ts';
import { addImportCommand } from './import.ts';
import { addRenameCommand } from './rename.ts';
import { addStatusCommand } from './status.ts';
import { addTypesCommand } from './types.ts';

export function addI18nCommands(program: Command): void {
  const i18n = program
    .command('i18n')
    .helpGroup('Translations:')
    .description('extract, check, exchange and edit translations')
    .addHelpText('after', examples('hz i18n extract', 'hz i18n check', 'hz i18n edit'));
  addExtractCommand(i18n);
  addCheckCommand(i18n);
  addStatusCommand(i18n);
  addTypesCommand(i18n);
  addRenameCommand(i18n);
  addExportCommand(i18n);
  addImportCommand(i18n);
  addEditCommand(i18n);
}
