import { HttpError } from '../../core/http-error.ts';

const MAX_DEPTH = 20;

/** A value, a list, or named fields. A Map keeps names such as `__proto__` plain data while the tree grows. */
type Tree = Map<string, Tree> | unknown[];

/** Nests query or form fields as their names say: `a[b]=1`, `a[]=1`, `a[0][b]=1`. A repeated name gives a list. */
export function nestFields(entries: Iterable<[string, unknown]>, maxFields: number): Record<string, unknown> {
  const root = new Map<string, Tree>();
  let count = 0;
  for (const [name, value] of entries) {
    if (++count > maxFields) throw new HttpError(413, `There are more than ${maxFields} fields.`);
    const clash = () => new HttpError(400, `The field ${name.slice(0, 100)} is both a value and a group.`);
    const keys = keysOf(name);
    let parent = root;
    for (const [depth, written] of keys.entries()) {
      const key = written === '' && depth > 0 ? nextIndex(parent) : written;
      const isLast = depth === keys.length - 1;
      const child = parent.get(key) ?? (isLast ? [] : new Map<string, Tree>());
      parent.set(key, child);
      if (Array.isArray(child) !== isLast) throw clash();
      if (Array.isArray(child)) child.push(value);
      else parent = child;
    }
  }
  return toObject(root);
}

function keysOf(name: string): string[] {
  const open = name.indexOf('[');
  if (open <= 0 || !name.endsWith(']')) return [name];
  const keys = name.slice(open + 1, -1).split('][', MAX_DEPTH + 1);
  if (keys.length > MAX_DEPTH) throw new HttpError(400, `A field is nested more than ${MAX_DEPTH} deep.`);
  return keys.some((key) => /[[\]]/.test(key)) ? [name] : [name.slice(0, open), ...keys];
}

function nextIndex(parent: Map<string, Tree>): string {
  let index = parent.size;
  while (parent.has(String(index))) index++;
  return String(index);
}

function toObject(fields: Map<string, Tree>): Record<string, unknown> {
  return Object.fromEntries([...fields].map(([key, tree]) => [key, toValue(tree)]));
}

function toValue(tree: Tree): unknown {
  if (Array.isArray(tree)) return tree.length === 1 ? tree[0] : tree;
  const object = toObject(tree);
  // Only 0, 1, 2… make a list, so that a[999999999] cannot make a huge one.
  return Object.keys(object).every((key, index) => key === String(index)) ? Object.values(object) : object;
}
