import type { Comment, Decorator } from 'oxc-parser';
import { isRecord, toList } from '../../../core/values.ts';
import { suggest } from '../../../core/words.ts';
import { RESPONSE_TYPES } from '../route.ts';
import { readArguments } from './arguments.ts';
import { type Annotation, type Annotations, Reference } from './facts.ts';
import type { SourceModule } from './source-module.ts';
import { bindingNamed, type Sources } from './sources.ts';

const OPTIONS = ['methods', 'name', 'middleware', 'defaults', 'type'];
/** `@route` begins its line or follows another tag. `@middleware` counts anywhere: passed over, it would leave its action open. */
const TAG =
  /@(?:route(?<=(?:^|\n)[ \t*]*(?:@.*\s)?@route)|middleware(?<=[\s*]@middleware))(?![\w/-])[ \t]*/gi;

/** The routes and middleware that the decorators and comments of a class or method declare. */
export function readAnnotations(
  sources: Sources,
  module: SourceModule,
  decorators: readonly Decorator[],
  comments: readonly Comment[],
): Annotations {
  const found: Annotations = { routes: [], middleware: [] };

  for (const { expression, start } of decorators) {
    if (expression.type !== 'CallExpression') continue;
    const binding = bindingNamed(module, expression.callee);
    const name = binding?.kind === 'import' ? binding.name : '';
    if (name !== 'Route' && name !== 'Middleware') continue;
    const [first, ...rest] = expression.arguments.map((argument) => sources.evaluate(module, argument));
    if (name === 'Route') found.routes.push(annotation('attribute', first, rest[0], module, start));
    else found.middleware.push(...[first ?? [], ...rest].flat());
  }

  for (const comment of comments) {
    for (const tag of comment.value.matchAll(TAG)) {
      const start = comment.start + 2 + tag.index;
      const text = comment.value.slice(tag.index + tag[0].length).replace(/\n[ \t]*\*/g, '\n');
      const isRoute = /^@route/i.test(tag[0]);
      const { values, options } = text.startsWith('(')
        ? readArguments(text, (problem) => module.fail(start, `in ${tag[0].trim()}, ${problem}.`))
        : readWords(text, isRoute);
      if (isRoute) found.routes.push(annotation('annotated', values[0], options, module, start));
      else if (values.length === 0) module.fail(start, '@middleware needs a name on its line.');
      else found.middleware.push(...values.flat());
    }
  }
  return found;
}

/** The short forms: `@route GET,POST /path` and `@middleware auth role:admin`. */
function readWords(text: string, isRoute: boolean): { values: unknown[]; options: object } {
  const words = text.split(/\n|(?<!\S)@/)[0]?.match(/\S+/g) ?? [];
  // After a colon, commas part the arguments.
  if (!isRoute)
    return { values: words.flatMap((word) => word.match(/[^,:]+(?::.*[^,])?/g) ?? []), options: {} };
  const index = words.findIndex((word) => word.startsWith('/'));
  const methods = words.slice(0, Math.max(index, 0)).flatMap((word) => word.match(/\w+/g) ?? []);
  return { values: [words[index]], options: methods.length > 0 ? { methods } : {} };
}

function annotation(
  origin: Annotation['origin'],
  path: unknown,
  options: unknown,
  module: SourceModule,
  start: number,
): Annotation {
  if (typeof path !== 'string') module.fail(start, 'a route needs a path, such as "/posts".');
  const given = options ?? {};
  if (!isRecord(given)) module.fail(start, "a route's options must be an object.");
  const stranger = Object.keys(given).find((key) => !OPTIONS.includes(key));
  if (stranger) module.fail(start, `a route has no option "${stranger}". ${suggest(stranger, OPTIONS)}`);

  const { methods = 'GET', name, middleware, defaults } = given;
  const type = RESPONSE_TYPES.find((candidate) => candidate === given.type);
  if (given.type !== type) module.fail(start, `the type must be one of ${RESPONSE_TYPES.join(', ')}.`);
  if (name !== undefined && typeof name !== 'string') module.fail(start, 'the name must be a string.');
  if ([defaults, ...Object.values(defaults ?? {})].some((value) => value instanceof Reference)) {
    module.fail(start, 'default values must be literals or constants.');
  }
  const source = module.placeOf(start);
  return {
    origin,
    path,
    methods: toList(methods).map(String),
    name,
    middleware: toList(middleware),
    defaults,
    type,
    source,
  };
}

/** The first paragraph of a comment. */
export function summaryOf(comments: readonly Comment[]): string | undefined {
  const text = comments
    .at(-1)
    ?.value.replace(/^[ \t]*\*+/gm, '')
    .trim();
  return (
    text
      ?.split(/\n\s*\n|(?<!\S)@\w/)[0]
      ?.replace(/\s+/g, ' ')
      .trim() || undefined
  );
}
