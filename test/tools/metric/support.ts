import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { onTestFinished } from 'vitest';
import { Metric } from '../../../src/tools/metric/index.ts';
import { ROOT, temporaryFolder } from '../../support/project.ts';

/** 2024-01-01T00:00:00Z. */
export const T = 1_704_067_200;

export function metricAt(path = join(temporaryFolder(), 'test.hzm'), options) {
  const metric = new Metric(path, options);
  onTestFinished(() => metric.close());
  return metric;
}

/** `sources` has a type, or the arguments after the name, for each name. */
export function created(sources, { tick = 10, late, archives = [['all', 'AVERAGE', 1, 1000]] } = {}) {
  const metric = metricAt();
  for (const [name, spec] of Object.entries(sources)) metric.addDataSource(name, ...[spec].flat());
  for (const archive of archives) metric.addArchive(...archive);
  metric.create(tick, { late });
  return metric;
}

export const valuesOf = (series) => series.points.map(([, value]) => value);
export const totalOf = (series) => valuesOf(series).reduce((sum, value) => sum + value, 0);

/** Runs `code` in another process, where `metric` is the built library's view of the same file. */
export function inChild(metric, code) {
  const script = `
    import fs from 'node:fs';
    import { syncBuiltinESMExports } from 'node:module';
    import { Metric } from '${pathToFileURL(join(ROOT, 'dist/metric.js'))}';
    const metric = new Metric(process.argv[1]);
    ${code}`;
  const child = spawn(process.execPath, ['--input-type=module', '-e', script, metric.getFile()]);
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr']) {
    child[stream].on('data', (text) => {
      output[stream] += text;
    });
  }
  const exited = new Promise((resolve) =>
    child.on('close', (code, signal) => resolve({ code, signal, ...output })),
  );
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await exited;
  });
  return { child, output, exited };
}
