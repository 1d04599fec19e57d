import type { Planner } from '../model/dialect.ts';
import { planRenames } from '../plan/renames.ts';
import { build } from './build.ts';
import { adjustPublicSchema } from './kinds/grant.ts';
import { Names } from './names.ts';
import { planOnline } from './online.ts';
import { probesFor } from './reprint.ts';
import { afterNewSchemas, joinParents, leaveParents } from './stages/families.ts';
import { lateStage, mainStage } from './stages/main.ts';
import { movePartitionRows } from './stages/partitions.ts';
import { refreshStage } from './stages/refresh.ts';
import { retireObjects } from './stages/retire.ts';
import { storeVirtualColumns } from './stages/virtual-columns.ts';

export const planner: Planner = {
  renames: async (round) => afterNewSchemas(round, await planRenames(round)),
  stages: [
    storeVirtualColumns,
    leaveParents,
    retireObjects,
    movePartitionRows,
    joinParents,
    mainStage,
    lateStage,
    refreshStage,
  ],
  build,
  adjustGrants: adjustPublicSchema,
  online: planOnline,
  // Which schema is the default makes no difference to whether there are probes.
  mayBeReprint: (a, b) => probesFor(a, b, new Names('public')) !== undefined,
};
