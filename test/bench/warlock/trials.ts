import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { median } from '../measure.ts';

const CONCURRENCY = 10;
const LATENCY_SAMPLES = 150;
const IDLE_SECONDS = 10;
const PATIENCE = 120_000;

const now = () => Number(process.hrtime.bigint()) / 1e6;
const nothing = (count) => Array.from({ length: count }, () => ({}));

async function waitFor(condition) {
  const deadline = now() + PATIENCE;
  while (!(await condition())) {
    if (now() > deadline) throw new Error('A contender did not finish its jobs.');
    await sleep(50);
  }
}

function startWorker(contender) {
  const path = join(contender.folder, 'notes');
  writeFileSync(path, '');
  function notes(name) {
    const lines = readFileSync(path, 'utf8').split('\n').slice(0, -1);
    return lines.map((line) => JSON.parse(line)).flatMap((note) => (note.name === name ? [note.time] : []));
  }
  return { ...contender.start(), contender, notes };
}

/** Linux only: a figure from /proc/PID/status, or the CPU time in /proc/PID/stat. */
const peakMegabytes = (pid) =>
  Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) / 1024;
function cpuSeconds(pid) {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ');
  return (Number(fields[11]) + Number(fields[12])) / 100;
}

/** Jobs a second between two marked jobs of a full queue, once all processes have started and warmed up. */
export async function throughput(contender, count, warmUp = 10_000) {
  const gathering = Array(CONCURRENCY).fill({ name: 'gather', company: CONCURRENCY });
  const payloads = [
    ...gathering,
    ...nothing(warmUp),
    { name: 'first' },
    ...nothing(count - 1),
    { name: 'last' },
  ];
  const doneBefore = await contender.done();
  await contender.add(payloads);
  const { notes, pid, stop } = startWorker(contender);
  try {
    await waitFor(() => notes('last').length > 0);
    const memory = process.platform === 'linux' ? peakMegabytes(pid) : Number.NaN;
    await waitFor(async () => (await contender.done()) - doneBefore >= payloads.length);
    return { rate: (count * 1000) / (notes('last')[0] - notes('first')[0]), memory };
  } finally {
    await stop();
  }
}

/**
 * The median milliseconds from the call that adds a job to the job's first line, and then the idle worker's share
 * of a CPU. The contenders take turns, so that noise hits all alike.
 */
export async function latency(contenders) {
  const workers = contenders.map(startWorker);
  try {
    for (const { contender } of workers) await contender.addOne({ name: 'awake' });
    await waitFor(() => workers.every(({ notes }) => notes('awake').length > 0));
    for (let sample = 0; sample < LATENCY_SAMPLES; sample++) {
      for (const { contender } of workers) {
        await sleep(15);
        await contender.addOne({ name: 'sample', sent: now() });
      }
    }
    await waitFor(() => workers.every(({ notes }) => notes('sample').length === LATENCY_SAMPLES));

    const readCpu = () =>
      workers.map(({ pid }) => (process.platform === 'linux' ? cpuSeconds(pid) : Number.NaN));
    const before = readCpu();
    await sleep(IDLE_SECONDS * 1000);
    return readCpu().map((after, index) => ({
      p50: median(workers[index].notes('sample')),
      idleCpu: (100 * (after - before[index])) / IDLE_SECONDS,
    }));
  } finally {
    await Promise.all(workers.map(({ stop }) => stop()));
  }
}
