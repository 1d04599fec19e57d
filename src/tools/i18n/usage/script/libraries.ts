import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { Settings } from '../../settings.ts';
import { readSourceText } from '../../text-file.ts';
import { guessCalls } from '../guess.ts';
import { type Call, type Sign, unreadCall } from '../usage.ts';
import type { Module } from './module.ts';
import { nameOf } from './scope.ts';

const LIKE_I18NEXT = /^(@[\w-]+\/)?[\w-]*i18next|^next-translate\b/;
const WITH_NAMESPACES = /^(next-intl|use-intl|next-international)\b/;
/** Their texts are functions or properties, or are named by what they say. */
const WITHOUT_CALLS =
  /paraglide|typesafe-i18n|\/i18n-(svelte|react|vue|node|util)\b|^@lingui\/|^@ngx-translate\/|transloco/;
/** They give a catalog as an object, as in the guide of Next.js. */
const CATALOG_GETTER = /^(get|use|load)Dictionary$/;

export function signsOfPackage(name: string): Sign[] {
  if (LIKE_I18NEXT.test(name)) return ['namespaces', 'i18next'];
  return WITH_NAMESPACES.test(name) ? ['namespaces'] : [];
}

/** A few files, or those that use a wrapper, do not show which library a project has. */
export function signsOfManifest(root: string): Sign[] {
  const path = join(root, 'package.json');
  const names = existsSync(path) ? readSourceText(path).matchAll(/"([\w@/.-]+)"\s*:\s*"[~^]?\d/g) : [];
  return [...names].flatMap(([, name = '']) => signsOfPackage(name));
}

/** Where a catalog that is imported as `name` is read as an object, rather than handed to a library. */
function propertyReads(name: string, text: string): number[] {
  const pattern = new RegExp(String.raw`(?<![\w$/.'"-])${name.replaceAll('$', '\\$')}\??[.[]`, 'g');
  return [...text.matchAll(pattern)]
    .filter(({ index }) => !text.endsWith('typeof ', index))
    .map(({ index }) => index);
}

/** What a file shows of the library that it translates with, and the places where its keys cannot be read. */
export function readLibraries(module: Module, calls: readonly Call[], settings: Settings) {
  const { code, imports, candidates, templates } = module;
  const signs: Sign[] = [];
  const offsets: number[] = [];
  let usesHz = false;
  for (const { from, start, name } of imports) {
    usesHz ||= from === 'hz/i18n';
    signs.push(...signsOfPackage(from));
    if (WITHOUT_CALLS.test(from)) offsets.push(start);
    const isCatalog = name && from.endsWith('.json') && from.split('/').includes(basename(settings.dir));
    if (isCatalog) offsets.push(...propertyReads(name, code.text));
  }
  if (code.text.includes('Dictionary')) {
    for (const { callee, node } of candidates) {
      if (callee && CATALOG_GETTER.test(nameOf(callee, false) ?? '')) offsets.push(node.start);
    }
  }
  const isOwn = usesHz && signs.length === 0;
  if (calls.some(({ within }) => within?.isByHook)) signs.push('namespaces');
  if (code.text.includes('fallbackNS')) signs.push('fallbackNS');

  const unread = offsets.map((offset) => unreadCall(code.toFile(offset)));
  for (const { start, end } of templates) {
    unread.push(...guessCalls(code.text.slice(start, end), settings, code.toFile(start)));
  }
  return { signs, unread, isOwn };
}
