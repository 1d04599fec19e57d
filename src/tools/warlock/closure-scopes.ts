import type * as Inspector from 'node:inspector';
import { requirePackage } from '../../core/require.ts';

const MAILBOX = 'hz.warlock.closure';

interface Scope {
  description: string;
  object: Record<string, unknown>;
}

/** Which of these names of globals mean something else where the function was written. */
export function capturedNames(closure: object, names: readonly string[]): string[] {
  if (names.length === 0 || !process.features.inspector) return [];
  const scopes = scopesOf(closure).filter((scope) => scope.description !== 'Global');
  return names.filter((name) => {
    const scope = scopes.find(({ object }) => Object.hasOwn(object, name));
    return scope !== undefined && scope.object[name] !== Reflect.get(globalThis, name);
  });
}

/** Only the inspector can see a function's scopes. Within its own thread it opens no port and answers at once. */
function scopesOf(closure: object): Scope[] {
  const { Session }: typeof Inspector = requirePackage('node:inspector');
  const mailbox = { closure, scopes: [] };
  const address = `globalThis[Symbol.for('${MAILBOX}')]`;
  const session = new Session();
  Reflect.set(globalThis, Symbol.for(MAILBOX), mailbox);
  try {
    session.connect();
    session.post('Runtime.evaluate', { expression: `${address}.closure` }, (_error, found) => {
      const objectId = found?.result.objectId ?? '';
      session.post('Runtime.getProperties', { objectId, ownProperties: true }, (_error, properties) => {
        const scopes = properties?.internalProperties?.find(({ name }) => name === '[[Scopes]]');
        const functionDeclaration = `function () { ${address}.scopes = Array.from(this); }`;
        session.post('Runtime.callFunctionOn', { objectId: scopes?.value?.objectId, functionDeclaration });
      });
    });
    return mailbox.scopes;
  } finally {
    session.disconnect();
    Reflect.deleteProperty(globalThis, Symbol.for(MAILBOX));
  }
}
