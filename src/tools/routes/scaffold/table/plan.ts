import type { Config } from '../../../../core/config/config.ts';
import type { TableDescription } from '../../../schema/index.ts';
import { planScaffold, type ScaffoldPlan } from '../plan.ts';
import { tableParts } from './controller.ts';
import { findModel, type ModelRequest, planModel } from './model.ts';
import { neededReferences } from './samples.ts';
import { shapeOf } from './shape.ts';
import { formatTableTest } from './test.ts';

export interface ResourceRequest extends ModelRequest {
  api: boolean | undefined;
  describe(table: string): Promise<TableDescription>;
}

async function parentsOf({ table, describe }: ResourceRequest): Promise<Map<string, TableDescription>> {
  const tables = new Map([[table.name, table]]);
  // The loop also visits the tables that it adds.
  for (const child of tables.values()) {
    for (const { target } of neededReferences(child)) {
      if (!tables.has(target)) tables.set(target, await describe(target));
    }
  }
  return tables;
}

/** A controller and its test for a table's rows, and the table's model unless the project has one. */
export async function planResource(
  config: Config,
  name: string,
  request: ResourceRequest,
): Promise<ScaffoldPlan> {
  const existing = findModel(config, request);
  const columns = request.table.columns.map((column) =>
    existing?.hidden.includes(column.name) ? { ...column, role: 'secret' as const } : column,
  );
  const shape = shapeOf({ ...request.table, columns });
  const model = existing ? { ...existing, file: undefined } : planModel(config, request);
  const parents = await parentsOf(request);
  const keyPath = shape.key.map((part) => `/{${part.isNumber ? 'int:' : ''}${part.name}}`).join('');
  const plan = await planScaffold(
    config,
    name,
    { resource: true, api: request.api, keyPath },
    {
      parts: (blueprint, path) => tableParts(blueprint, shape, model, path),
      test: (blueprint, runner) => formatTableTest(blueprint, shape, { ...request, parents }, runner),
    },
  );
  return { ...plan, files: [...(model.file ? [model.file] : []), ...plan.files] };
}
