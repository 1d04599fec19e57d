import { codeOf, messageOf } from '../../../core/errors.ts';
import { stateFolder } from '../../../core/files.ts';
import type { Metric } from '../../metric/index.ts';
import { metricsFile } from '../metrics-file.ts';
import type { Settings } from '../settings.ts';
import type { AttemptEvent, Log } from './events.ts';

const INTERVAL = 1000;

function createHistory(metric: Metric): void {
  metric
    .addDataSource('done', 'COUNTER', 0, null, 'Jobs that succeeded')
    .addDataSource('failed', 'COUNTER', 0, null, 'Attempts that failed')
    .addDataSource('wait', 'GAUGE', 0, null, 'The longest time from being due to starting', 's')
    .addArchive('hour', 'AVERAGE', 10, 361)
    .addArchive('day', 'AVERAGE', 60, 1441)
    .addArchive('week', 'AVERAGE', 600, 1009)
    .addArchive('year', 'AVERAGE', 21_600, 1465);
  try {
    metric.create(1);
  } catch (error) {
    // Another daemon of this project was quicker.
    if (codeOf(error) !== 'metric_exists') throw error;
  }
}

/** Keeps throughput, failures and waiting time in a metric file: one write a second, and none while idle. */
export class Recorder {
  readonly #project: () => { root: string; settings: Settings };
  readonly #log: Log;
  #tally: { done: number; failed: number; wait: number } | undefined;
  #timer: NodeJS.Timeout | undefined;
  #writing: Promise<void> = Promise.resolve();
  #metric: Metric | undefined;
  #isFailing = false;

  constructor(project: () => { root: string; settings: Settings }, log: Log) {
    this.#project = project;
    this.#log = log;
  }

  count({ outcome, waitTime }: AttemptEvent): void {
    this.#tally ??= { done: 0, failed: 0, wait: 0 };
    if (outcome === 'done') this.#tally.done++;
    else if (outcome === 'retry' || outcome === 'failed') this.#tally.failed++;
    this.#tally.wait = Math.max(this.#tally.wait, waitTime / 1000);
    this.#timer ??= setTimeout(() => this.#flush(), INTERVAL).unref();
  }

  async close(): Promise<void> {
    await this.#flush();
    this.#metric?.close();
  }

  #flush(): Promise<void> {
    const tally = this.#tally;
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#tally = undefined;
    if (tally) this.#writing = this.#writing.then(() => this.#write(tally));
    return this.#writing;
  }

  /** Jobs matter more than their history, so a failure is said once and the daemon goes on. */
  async #write(values: Record<string, number>): Promise<void> {
    try {
      (await this.#open())?.setValues(values);
      this.#isFailing = false;
    } catch (error) {
      if (!this.#isFailing) this.#log('warn', 'metrics_failed', `Cannot record metrics: ${messageOf(error)}`);
      this.#isFailing = true;
    }
  }

  /** The file that the settings name now, made if it is not there. */
  async #open(): Promise<Metric | undefined> {
    const { root, settings } = this.#project();
    const file = metricsFile(root, settings);
    if (file !== undefined && this.#metric?.getFile() === file && this.#metric.exists()) return this.#metric;
    this.#metric?.close();
    this.#metric = undefined;
    if (file === undefined) return undefined;

    const { Metric } = await import('../../metric/index.ts');
    const metric = new Metric(file);
    if (settings.metrics === true) stateFolder(root);
    if (!metric.exists()) createHistory(metric);
    this.#metric = metric;
    return metric;
  }
}
