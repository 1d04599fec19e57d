import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { median } from '../measure.ts';

const CONCURRENCY = 10;
const LATENCY_SAMPLES = 150;
const IDLE_SECONDS = 5;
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

async function withWorker(folder, contender, work) {
  const path = join(folder, 'notes');
  const notes = (name) => {
    const all = readFileSync(path, 'utf8')
      .split('\n')
      .slice(0, -1)
      .map((line) => JSON.parse(line));
    return all.filter((note) => note.name === name).map((note) => note.time);
  };
  writeFileSync(path, '');
  const worker = contender.start();
  try {
    return await work(notes, worker.pid);
  } finally {
    await worker.stop();
  }
}

/** Linux only: a figure from /proc/PID/status, or the CPU time in /proc/PID/stat. */
const peakMegabytes = (pid) =>
  Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) / 1024;
function cpuSeconds(pid) {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ');
  return (Number(fields[11]) + Number(fields[12])) / 100;
}

/** Jobs a second between two marked jobs of a full queue, after a warm-up of a fifth as many. */
export async function throughput(folder, contender, count) {
  const gathering = Array.from({ length: CONCURRENCY }, () => ({ name: 'gather', company: CONCURRENCY }));
  const payloads = [
    ...gathering,
    ...nothing(count / 5),
    { name: 'first' },
    ...nothing(count - 1),
    { name: 'last' },
  ];
  const doneBefore = await contender.done();
  await contender.add(payloads);
  return withWorker(folder, contender, async (notes, pid) => {
    await waitFor(() => notes('last').length > 0);
    const memory = process.platform === 'linux' ? peakMegabytes(pid) : Number.NaN;
    await waitFor(async () => (await contender.done()) - doneBefore >= payloads.length);
    return { rate: (count * 1000) / (notes('last')[0] - notes('first')[0]), memory };
  });
}

/** The median milliseconds from the call that adds a job to its first line, and then the idle worker's CPU share. */
export function latency(folder, contender, { idle = false } = {}) {
  return withWorker(folder, contender, async (notes, pid) => {
    await contender.addOne({ name: 'awake' });
    await waitFor(() => notes('awake').length > 0);
    for (let sample = 0; sample < LATENCY_SAMPLES; sample++) {
      await sleep(15);
      await contender.addOne({ name: 'sample', sent: now() });
    }
    await waitFor(() => notes('sample').length === LATENCY_SAMPLES);
    const p50 = median(notes('sample'));
    if (!idle || process.platform !== 'linux') return { p50, idleCpu: Number.NaN };

    const before = cpuSeconds(pid);
    await sleep(IDLE_SECONDS * 1000);
    return { p50, idleCpu: (100 * (cpuSeconds(pid) - before)) / IDLE_SECONDS };
  });
}
