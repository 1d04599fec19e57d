import type { PostgresKind } from './kind.ts';
import { aggregateKind } from './kinds/aggregate.ts';
import { collationKind } from './kinds/collation.ts';
import { columnKind } from './kinds/column.ts';
import { defaultKind, identityKind } from './kinds/column-default.ts';
import { commentKind } from './kinds/comment.ts';
import { compositeKind } from './kinds/composite.ts';
import { constraintKind } from './kinds/constraint.ts';
import { domainCheckKind, domainDefaultKind, domainKind } from './kinds/domain.ts';
import { enumKind } from './kinds/enum.ts';
import { extensionKind } from './kinds/extension.ts';
import { grantKind } from './kinds/grant.ts';
import { indexKind } from './kinds/indexes.ts';
import { policyKind } from './kinds/policy.ts';
import { rangeKind } from './kinds/range.ts';
import { functionKind, procedureKind } from './kinds/routine.ts';
import { ruleKind } from './kinds/rule.ts';
import { schemaKind } from './kinds/schema.ts';
import { sequenceKind } from './kinds/sequence.ts';
import { sequenceOwnerKind } from './kinds/sequence-owner.ts';
import { statisticsKind } from './kinds/statistics.ts';
import { tableKind } from './kinds/table.ts';
import { tableSettingsKind } from './kinds/table-settings.ts';
import { triggerKind } from './kinds/trigger.ts';
import { materializedViewKind, viewKind } from './kinds/view.ts';

/** In the order of reading: a kind can look up the objects of those before it. */
const ALL: PostgresKind[] = [
  schemaKind,
  extensionKind,
  collationKind,
  enumKind,
  domainKind,
  domainDefaultKind,
  domainCheckKind,
  rangeKind,
  compositeKind,
  sequenceKind,
  functionKind,
  procedureKind,
  aggregateKind,
  tableKind,
  viewKind,
  materializedViewKind,
  columnKind,
  defaultKind,
  identityKind,
  sequenceOwnerKind,
  constraintKind,
  indexKind,
  triggerKind,
  ruleKind,
  policyKind,
  statisticsKind,
  tableSettingsKind,
  commentKind,
  grantKind,
];

export const kinds: ReadonlyMap<string, PostgresKind> = new Map(ALL.map((kind) => [kind.name, kind]));
