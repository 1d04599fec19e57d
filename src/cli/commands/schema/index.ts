import type { Command } from '../../command.ts';
import { registerCheckpoint } from './checkpoint.ts';
import { registerDrift } from './drift.ts';
import { registerLint } from './lint.ts';
import { registerMark } from './mark.ts';
import { registerMigrate } from './migrate.ts';
import { registerNew } from './new.ts';
import { registerReplay } from './replay.ts';
import { registerReset } from './reset.ts';
import { registerRollback } from './rollback.ts';
import { registerSchema } from './schema.ts';
import { registerSnapshot } from './snapshot.ts';
import { registerStatus } from './status.ts';
import { registerSync } from './sync.ts';
import { registerTypes } from './types.ts';

export function registerSchemaCommands(program: Command): void {
  registerSnapshot(program);
  registerMigrate(program);
  registerStatus(program);
  registerRollback(program);
  registerReplay(program);
  registerNew(program);
  registerLint(program);
  registerDrift(program);
  registerMark(program);
  registerCheckpoint(program);
  registerSchema(program);
  registerSync(program);
  registerTypes(program);
  registerReset(program);
}
