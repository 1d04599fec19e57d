import { type Command, examples } from '../../command.ts';
import { addCheck } from './check.ts';
import { addCreate } from './create.ts';
import { addData } from './data.ts';
import { addExport } from './export.ts';
import { addFetch } from './fetch.ts';
import { addGraph } from './graph.ts';
import { addImport } from './import.ts';
import { addInfo } from './info.ts';
import { addIngest } from './ingest.ts';
import { addSet } from './set.ts';
import { addTune } from './tune.ts';

const COMMANDS = [
  addCreate,
  addSet,
  addIngest,
  addGraph,
  addFetch,
  addData,
  addInfo,
  addCheck,
  addTune,
  addImport,
  addExport,
];

export function addMetricCommands(program: Command): void {
  const metric = program
    .command('metric')
    .helpGroup('Metrics:')
    .helpCommand(false)
    .description('keep a long history of numbers in a file of fixed size, and graph it')
    .addHelpText(
      'after',
      examples(
        'hz metric create app.hzm --source cpu:GAUGE',
        'hz metric set app.hzm cpu=12.5',
        'hz metric graph app.hzm',
      ),
    );
  for (const add of COMMANDS) add(metric);
}
