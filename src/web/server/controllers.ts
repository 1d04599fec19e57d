import { isRecord } from '../../core/values.ts';
import type { Context } from '../../tools/routes/index.ts';
import { CONTENT_TYPES, respond, toJson } from './content.ts';

/** The steps that hz's own base classes add around an action. Users' hooks cannot override them by accident. */
export const PREPARE = Symbol.for('hz.controller.prepare');
export const SENT = Symbol.for('hz.controller.sent');

/** An optional base class. hz makes one instance for each request. */
export class Controller {
  protected readonly context: Context;

  constructor(context: Context) {
    this.context = context;
  }
}

/** A controller that is given the request's data, and answers in JSON, errors included. */
export class AjaxController extends Controller {
  /** The query's fields, and over them the body's. */
  protected data: Record<string, unknown> = {};
  [SENT]: Response | undefined;

  async [PREPARE](): Promise<void> {
    const body = await this.context.body();
    this.data = { ...this.context.query, ...(isRecord(body) && body) };
  }

  /** Answers with `value`, whether or not the action returns what this gives. */
  protected sendJson(value: unknown, status = this.context.status ?? 200): Response {
    this[SENT] = respond(toJson(value ?? null), { 'content-type': CONTENT_TYPES.json }, status, this.context);
    return this[SENT];
  }
}

export class ApiController extends AjaxController {
  /** The token of `Authorization: Bearer …`, as it came. Nothing has checked it. */
  protected get bearerToken(): string | undefined {
    return /^Bearer +([\w.~+/-]+=*)$/i.exec(this.context.request.headers.get('authorization') ?? '')?.[1];
  }
}
