import { randomUUID } from 'node:crypto';
import { existsSync, readdirSync, renameSync, rmSync, statSync } from 'node:fs';
import { basename, join, relative, resolve, sep } from 'node:path';
import { syncFolder } from '../../../core/files.ts';
import { UploadError, type UploadFile } from '../../uploads/index.ts';
import type { Field } from '../definition/model.ts';
import type { HeldFile } from '../entries/entry.ts';
import { MESSAGES, type Message, sizeText } from '../messages.ts';
import type { FormSettings } from '../settings.ts';

/** Inside the upload folder, so that saving is a rename. The dot keeps it from being served. */
const WAITING = '.unsaved';
const SWEEP_INTERVAL = 600_000;

const lastSweeps = new Map<string, number>();

export function refusalOf(
  { accept, maxBytes = Infinity }: Field,
  upload: UploadFile | UploadError,
): Message | undefined {
  const { name } = upload;
  const tooBig = (max: number) => ({ text: MESSAGES.fileSize, values: { name, max: sizeText(max) } });
  if (upload instanceof UploadError) {
    return upload.isTooBig()
      ? tooBig(Math.min(maxBytes, upload.maximum))
      : { text: MESSAGES.fileLost, values: { name } };
  }
  if (upload.size > maxBytes) return tooBig(maxBytes);
  // SVG can hold scripts, so it has to be asked for by name.
  const family = upload.type === 'image/svg+xml' ? undefined : upload.type.replace(/\/.*/, '/*');
  const isAccepted = accept?.some((type) => type === upload.type || type === family) ?? true;
  return isAccepted ? undefined : { text: MESSAGES.fileType, values: { name } };
}

/** Removes the files of forms that were never saved. */
function sweep({ uploadDir, maxAge }: FormSettings): void {
  const folder = join(uploadDir, WAITING);
  const now = Date.now();
  if (now - (lastSweeps.get(folder) ?? 0) < Math.min(SWEEP_INTERVAL, maxAge) || !existsSync(folder)) return;
  lastSweeps.set(folder, now);
  for (const name of readdirSync(folder)) {
    const changed = statSync(join(folder, name), { throwIfNoEntry: false })?.mtimeMs ?? now;
    if (now - changed > maxAge) rmSync(join(folder, name), { recursive: true, force: true });
  }
}

/** Keeps an upload until its form is saved: a browser cannot send it again with the next page. */
export async function hold(upload: UploadFile, settings: FormSettings): Promise<HeldFile> {
  const { root, uploadDir } = settings;
  sweep(settings);
  const waitsIn = randomUUID();
  const stored = basename(await upload.moveTo(join(uploadDir, WAITING, waitsIn)));
  const path = relative(root, join(uploadDir, stored)).replaceAll(sep, '/');
  return { file: { name: upload.name, type: upload.type, size: upload.size, path }, waitsIn };
}

/** Whether a file is at its path, or still waits. */
export function isAtHand({ file, waitsIn }: HeldFile, { root, uploadDir }: FormSettings): boolean {
  if (waitsIn === undefined) return true;
  return (
    existsSync(join(uploadDir, WAITING, waitsIn, basename(file.path))) || existsSync(resolve(root, file.path))
  );
}

/** Puts a file at its path, with what lies beside it. It stays there even if `save` fails, as a row may name it by then. */
export function release({ file, waitsIn }: HeldFile, { root, uploadDir }: FormSettings): void {
  const folder = waitsIn && join(uploadDir, WAITING, waitsIn);
  if (!folder || !existsSync(folder)) return;
  const target = resolve(root, file.path, '..');
  for (const name of readdirSync(folder)) renameSync(join(folder, name), join(target, name));
  syncFolder(target);
  rmSync(folder, { recursive: true, force: true });
}
