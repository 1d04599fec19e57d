import { STOP_SIGNALS } from '../../signals.ts';

const INTERVAL = 1000;
const ENTER_SCREEN = '\x1b[?1049h\x1b[?25l';
const LEAVE_SCREEN = '\x1b[?25h\x1b[?1049l';
const HOME = '\x1b[H';
const CLEAR_LINE = '\x1b[2K';
const CLEAR_BELOW = '\x1b[J';

export function terminalWidth(): number {
  return process.stdout.columns || Math.max(0, Math.floor(Number(process.env.COLUMNS))) || 80;
}

/** Runs `work` now, every second and when the terminal is resized, until it throws or the user interrupts. */
export async function repeat(work: () => void): Promise<void> {
  let stop = () => {};
  let attempt = () => {};
  const stopped = new Promise<void>((resolve, reject) => {
    stop = resolve;
    attempt = () => {
      try {
        work();
      } catch (error) {
        reject(error);
      }
    };
  });
  const timer = setInterval(attempt, INTERVAL);
  for (const signal of STOP_SIGNALS) process.on(signal, stop);
  process.stdout.on('resize', attempt).on('error', stop);
  try {
    attempt();
    await stopped;
  } finally {
    clearInterval(timer);
    for (const signal of STOP_SIGNALS) process.off(signal, stop);
    process.stdout.off('resize', attempt).off('error', stop);
  }
}

/** Keeps a picture up to date: in place on a terminal, and elsewhere by printing it whenever it changes. */
export async function watch(render: () => string): Promise<void> {
  const { stdout } = process;
  let shown = render();
  if (!stdout.isTTY) {
    stdout.write(shown);
    return repeat(() => {
      const picture = render();
      if (picture !== shown) stdout.write(`\n${picture}`);
      shown = picture;
    });
  }
  stdout.write(ENTER_SCREEN);
  try {
    await repeat(() => {
      shown = render();
      const lines = shown.split('\n').slice(0, stdout.rows || undefined);
      stdout.write(HOME + lines.map((line) => CLEAR_LINE + line).join('\n') + CLEAR_BELOW);
    });
  } finally {
    stdout.write(LEAVE_SCREEN + shown);
  }
}
