// The job that every contender runs. It does nothing, unless it is asked to note the time.
const { appendFileSync, readFileSync } = require('node:fs');
const { setTimeout: sleep } = require('node:timers/promises');

async function note({ name, sent, company = 0 }) {
  const now = Number(process.hrtime.bigint()) / 1e6;
  appendFileSync('notes', `${JSON.stringify({ name, time: now - (sent ?? 0) })}\n`);
  // Waiting for one another makes the contender start all its processes before the clock does.
  while (readFileSync('notes', 'utf8').split('\n').length <= company) await sleep(20);
}

const run = (payload) => (payload.name ? note(payload) : undefined);

module.exports = async (bullJob) => run(bullJob.data);
module.exports.run = run;
