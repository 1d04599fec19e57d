import { AsyncLocalStorage } from 'node:async_hooks';

/** The part of a request's context that core can name. */
export interface RunningRequest {
  readonly request: Request;
}

interface Shared {
  requests?: AsyncLocalStorage<RunningRequest>;
}

// A test runner or a bundler may load this module twice, and both copies must see the same request.
const SHARED: unique symbol = Symbol.for('hz.requests.1');
const holder = globalThis as { [SHARED]?: Shared };
holder[SHARED] ??= {};
const shared = holder[SHARED];

/** Following requests through their promises has a cost, so the server does it only once a tool has asked. */
export function followRequests(): void {
  shared.requests ??= new AsyncLocalStorage();
}

/** Makes the request that `stage` is given the current one, for all that it starts. */
export function asCurrentRequest<Context extends RunningRequest, Result>(
  stage: (context: Context) => Result,
): (context: Context) => Result {
  return (context) => (shared.requests ? shared.requests.run(context, stage, context) : stage(context));
}

export function currentRequest(): RunningRequest | undefined {
  return shared.requests?.getStore();
}
