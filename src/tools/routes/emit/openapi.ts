import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { parseJson } from '../../../core/json.ts';
import { readText } from '../../../core/text.ts';
import { groupBy, isRecord } from '../../../core/values.ts';
import { type Param, paramsOf, type Segment, variantsOf } from '../pattern.ts';
import { MEDIA_TYPES, methodsOf, type Route } from '../route.ts';
import type { RouteTable } from '../table.ts';

export interface ApiInfo {
  title: string;
  version: string;
}

/** One method on one form of a route's path. */
interface Operation {
  route: Route;
  method: string;
  segments: Segment[];
}

const SCHEMA_TYPES = {
  int: 'integer',
  float: 'number',
  bool: 'boolean',
  string: 'string',
  wildcard: 'string',
};

const ERROR_SCHEMA = {
  type: 'object',
  required: ['error'],
  properties: {
    error: {
      type: 'object',
      required: ['status', 'message'],
      properties: { status: { type: 'integer' }, message: { type: 'string' }, details: {} },
    },
  },
};

/** The name and version in the project's package.json. */
export function readApiInfo(root: string): ApiInfo {
  const path = join(root, 'package.json');
  const manifest = existsSync(path) ? parseJson(readText(path), 'package.json') : {};
  const { name = basename(root), version = '0.0.0' } = isRecord(manifest) ? manifest : {};
  return { title: String(name), version: String(version) };
}

/** An OpenAPI 3.1 document. It has no optional path parameters, so each form of such a path is a path of its own. */
export function describeApi(table: RouteTable, info: ApiInfo): object {
  const operations = table.routes
    // OpenAPI 3.1 has no place for QUERY.
    .filter((route) => route.handler.kind !== 'missing' && route.method !== 'QUERY')
    .flatMap((route) =>
      variantsOf(table.patternOf(route)).flatMap((segments) =>
        methodsOf(route).map((method) => ({ route, method, segments })),
      ),
    );
  const ids = new Set<string>();

  // To OpenAPI, paths that differ only in their parameters' names or types are one path.
  const paths = [...groupBy(operations, ({ segments }) => template(segments, () => ''))].map(([, alike]) => {
    const { segments } = alike[0] as Operation;
    const names = paramsOf(segments).map(publicName);
    const methods = [...groupBy(alike, ({ method }) => method.toLowerCase())];
    const item = methods.map(([method, rivals]) => [method, describeOperation(rivals, names, ids)]);
    return [template(segments, publicName), Object.fromEntries(item)];
  });
  return {
    openapi: '3.1.0',
    info,
    paths: Object.fromEntries(paths),
    components: { schemas: { Error: ERROR_SCHEMA } },
  };
}

function publicName({ name }: Param): string {
  return name === '*' ? 'wildcard' : name;
}

function template(segments: readonly Segment[], nameOf: (param: Param) => string): string {
  const encode = encodeURIComponent;
  const parts = segments.map((part) =>
    typeof part === 'string' ? encode(part) : `${encode(part.prefix)}{${nameOf(part)}}${encode(part.suffix)}`,
  );
  return `/${parts.join('/')}`;
}

function describeOperation(rivals: readonly Operation[], names: readonly string[], ids: Set<string>): object {
  const { route, method } = rivals.find((rival) => rival.route.method !== 'ANY') ?? (rivals[0] as Operation);
  const parameters = names.map((name, index) => {
    const kinds = rivals.flatMap(({ segments }) => paramsOf(segments)[index]?.type ?? []);
    const types = [...new Set(kinds.map((kind) => SCHEMA_TYPES[kind]))];
    const description = kinds.includes('wildcard') ? 'The rest of the path, slashes included.' : undefined;
    return {
      name,
      in: 'path',
      required: true,
      description,
      schema: { type: types.length > 1 ? types : types[0] },
    };
  });
  const content = route.type && { [MEDIA_TYPES[route.type]]: {} };
  const errors = { 'application/json': { schema: { $ref: '#/components/schemas/Error' } } };
  const takesBody = ['POST', 'PUT', 'PATCH'].includes(method);

  return {
    operationId: uniqueId(route, method, ids),
    summary: route.summary,
    tags: route.handler.kind === 'action' ? [route.handler.label.split('::')[0]] : undefined,
    parameters: parameters.length > 0 ? parameters : undefined,
    requestBody: takesBody
      ? { content: { 'application/json': {}, 'application/x-www-form-urlencoded': {} } }
      : undefined,
    responses: {
      200: { description: 'Success', content },
      default: { description: 'An error or a redirect', content: route.type === 'json' ? errors : undefined },
    },
  };
}

function uniqueId({ name, path, localized }: Route, method: string, ids: Set<string>): string {
  const verb = method.toLowerCase();
  const base = name
    ? [name, localized?.language].filter(Boolean).join('.')
    : [verb, ...(path.replace(/\{\w+:/g, '{').match(/[\p{L}\p{N}]+/gu) ?? ['root'])].join('-');
  let id = ids.has(base) ? `${base}.${verb}` : base;
  for (let count = 2; ids.has(id); count++) id = `${base}.${verb}.${count}`;
  ids.add(id);
  return id;
}
