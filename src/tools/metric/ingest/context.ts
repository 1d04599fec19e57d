import { HzError } from '../../../core/errors.ts';
import { suggest } from '../../../core/words.ts';
import type { Batch } from './batch.ts';
import { type NumberReader, shorten } from './numbers.ts';
import type { TimeReader } from './times.ts';

/** What the readers of CSV and of JSON lines work with. */
export interface Context {
  name: string;
  batch: Batch;
  numbers: NumberReader;
  times: TimeReader;
  /** The columns that were left out. Without this set, a column that names no source is an error. */
  ignored: Set<string> | undefined;
  /** Ends the batch's row. */
  finishRow(time: number, line: number): void;
  /** Counts a row as skipped, or throws its error with the place. */
  badRow(error: unknown, line?: number): void;
}

export interface TextReader {
  readonly line: number;
  write(text: string): void;
  end(text: string): void;
}

const TIME_NAMES = /^(time_?stamp|date_?time|time|date|ts|epoch|at|when|t)(_\w+)?$/;

/** "CPU load (%)" is `cpu_load`. */
export function simplify(label: string): string {
  const bare = label.slice(0, 200).replace(/[([].*$/s, '');
  const words = bare
    .normalize()
    .toLowerCase()
    .split(/[^\p{L}\p{N}]+/u);
  return words.filter(Boolean).join('_');
}

/** The index of the source that a column's label names, or -1. */
export function findSource(names: readonly string[], label: string): number {
  const exact = names.indexOf(label.trim());
  if (exact >= 0) return exact;
  const simple = simplify(label).replaceAll('_', '');
  const alike = names.filter((name) => simplify(name).replaceAll('_', '') === simple);
  return simple && alike.length === 1 ? names.indexOf(alike[0] ?? '') : -1;
}

/** The label that most likely heads the times: a plain "time" before a "time_taken". */
export function findTimeLabel(labels: string[]): string | undefined {
  const matches = labels.flatMap((label) => {
    const match = TIME_NAMES.exec(simplify(label));
    return match ? [{ label, isPlain: !match[2] }] : [];
  });
  return (matches.find(({ isPlain }) => isPlain) ?? matches[0])?.label;
}

export function leaveOut(context: Context, label: string): void {
  if (!context.ignored) {
    throw new HzError('unknown_source', `There is no source "${shorten(label)}".`, {
      hint: `${suggest(label, context.batch.names)} To leave such columns out, pass --ignore-unknown.`,
    });
  }
  if (context.ignored.size < 100) context.ignored.add(shorten(label));
}

/** The error again, with the file and line before its message. */
export function locate(error: unknown, name: string, line: number): unknown {
  if (!(error instanceof HzError)) return error;
  return new HzError(error.code, `${name}:${line}: ${error.message}`, { hint: error.hint, cause: error });
}
