import { type Loader, MODULE_EXTENSIONS } from '../../core/loader.ts';
import { badJob } from './options.ts';

const MAX_NAME_LENGTH = 500;
const CLASS_TYPES = ['job', 'model', 'support'];
const FILE_TYPES = ['root', 'job'];

/** `'jobs/mail.ts#send'`, `'Mail::send'` or `['Mail', 'send']`. */
export type JobName = string | readonly [className: string, method: string];

export type JobAddress = { file: string; name: string } | { className: string; name: string };

/** The name as it is stored and shown. */
export function jobName(job: JobName): string {
  const isPair = Array.isArray(job) && job.length === 2 && job.every((part) => typeof part === 'string');
  const name = isPair ? job.join('::') : job;
  if (typeof name !== 'string') throw malformed('That');
  addressOf(name);
  return name;
}

export function addressOf(job: string): JobAddress {
  if (job.length > MAX_NAME_LENGTH) throw malformed(`A name of over ${MAX_NAME_LENGTH} characters`);
  const method = /^(?<className>[^\s:#\p{Cc}]+)::(?<name>[\p{ID_Continue}$]+)$/u.exec(job)?.groups;
  if (method) return method as JobAddress;

  const { file, name = 'default' } =
    /^(?<file>[^:#\p{Cc}]+)(?:#(?<name>[\p{ID_Continue}$]+))?$/u.exec(job)?.groups ?? {};
  if (!file?.trim()) throw malformed(`"${job}"`);
  if (/^[\\/]/.test(file) || file.split(/[\\/]/).includes('..')) {
    throw badJob(
      `"${job}" is not a path within the project.`,
      "Write it from the project's folder, as in jobs/mail.ts#send.",
    );
  }
  return { file, name };
}

function malformed(what: string) {
  return badJob(`${what} is not a job.`, 'Write jobs/mail.ts#send or Mail::send.');
}

export function searchedTypes(address: JobAddress): string[] {
  return 'file' in address ? FILE_TYPES : CLASS_TYPES;
}

/** The file that has the job, and the kind of search path that it is on. */
export function locateJob(loader: Loader, address: JobAddress): { type: string; path: string } | undefined {
  for (const type of searchedTypes(address)) {
    const path =
      'file' in address
        ? loader.find(type, address.file, { extensions: ['', ...MODULE_EXTENSIONS] })
        : loader.findModule(type, address.className);
    if (path) return { type, path };
  }
  return undefined;
}
