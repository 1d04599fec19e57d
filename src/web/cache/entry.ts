import { deserialize, serialize } from 'node:v8';
import { crc32 } from 'node:zlib';
import { HzError, messageOf, UsageError } from '../../core/errors.ts';
import { checkPlain } from './plain-data.ts';

// An entry is "hzc", its version, the CRC-32 of the rest, when it expires, and the value as V8 serializes it.
const MAGIC = 'hzc';
const VERSION = 1;
const VERSION_AT = 3;
const CHECKSUM_AT = 4;
const EXPIRES_AT = 8;
export const HEADER_BYTES = 16;

/** The last moment that a Date can hold. */
export const NEVER = 8.64e15;

export function encodeValue(value: unknown): Buffer {
  checkPlain(value);
  try {
    return serialize(value);
  } catch (cause) {
    throw new UsageError('not_cacheable', `The value cannot be cached: ${messageOf(cause)}`, { cause });
  }
}

/** Gives a value of the caller's own: without the copy, its byte arrays would be views of `encoded`. */
export function decodeValue(encoded: Buffer): unknown {
  return deserialize(new Uint8Array(encoded));
}

export function packEntry(encoded: Buffer, expires: number): Buffer {
  const entry = Buffer.concat([Buffer.alloc(HEADER_BYTES), encoded]);
  entry.write(MAGIC);
  entry.writeUInt8(VERSION, VERSION_AT);
  entry.writeDoubleBE(expires, EXPIRES_AT);
  entry.writeUInt32BE(crc32(entry.subarray(EXPIRES_AT)), CHECKSUM_AT);
  return entry;
}

function versionOf(entry: Buffer): number {
  return entry.length > VERSION_AT && entry.toString('latin1', 0, VERSION_AT) === MAGIC
    ? entry.readUInt8(VERSION_AT)
    : 0;
}

/** Whether a sweep may remove the entry that begins with `header`. A newer hz's entries are left to it. */
export function isSpent(header: Buffer): boolean {
  const version = versionOf(header);
  if (version > VERSION) return false;
  return version < VERSION || header.length < HEADER_BYTES || header.readDoubleBE(EXPIRES_AT) <= Date.now();
}

/** The encoded value, unless the entry has expired. */
export function unpackEntry(entry: Buffer): Buffer | undefined {
  if (versionOf(entry) > VERSION) {
    throw new HzError('newer_format', 'A cache entry was written by a newer hz, and is not used.');
  }
  const isWhole =
    versionOf(entry) === VERSION &&
    entry.length > HEADER_BYTES &&
    entry.readUInt32BE(CHECKSUM_AT) === crc32(entry.subarray(EXPIRES_AT));
  if (!isWhole) throw new HzError('bad_cache_entry', 'A cache entry is damaged, and is not used.');
  return isSpent(entry) ? undefined : entry.subarray(HEADER_BYTES);
}
