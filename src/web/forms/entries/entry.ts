import { isRecord } from '../../../core/values.ts';
import { type Field, lineOf } from '../definition/model.ts';

/** An upload, as `save` gets it and as `load` gives it back. */
export interface FormFile {
  /** The name that it had on the user's machine. Never use it as a path. */
  name: string;
  /** The MIME type, told by its content. */
  type: string;
  size: number;
  /** From the project's folder, with `/` on every system. */
  path: string;
}

export interface HeldFile {
  readonly file: FormFile;
  /** The folder in which a new upload waits until the form is saved. */
  readonly waitsIn?: string;
}

/** One field of a form that is being filled in. It holds what was typed, valid or not. */
export class Entry {
  readonly field: Field;
  readonly parent: Entry | undefined;
  /** A group's fields, or an array's items. */
  children: Entry[] = [];
  /** The text of an input, or the values that are chosen. None is empty. */
  texts: string[] = [];
  held: HeldFile | undefined;
  /** The value of a `hidden` field. */
  kept: unknown = null;
  /** The index that an item had when it was loaded. */
  origin: number | undefined;

  constructor(field: Field, parent?: Entry) {
    this.field = field;
    this.parent = parent;
    if (field.type === 'group') this.children = field.children.map((child) => new Entry(child, this));
  }

  get isContainer(): boolean {
    return this.field.type === 'group' || this.field.type === 'array';
  }

  get text(): string {
    return this.texts[0] ?? '';
  }

  get path(): string[] {
    const steps = lineOf<Entry>(this).flatMap((entry) =>
      entry.parent ? entry.field.key || String(entry.parent.children.indexOf(entry)) : [],
    );
    return steps.reverse();
  }

  /** The name of its input: `contacts[0][email]`. */
  get name(): string {
    return this.path.map((key, depth) => (depth === 0 ? key : `[${key}]`)).join('');
  }

  member(key: string): Entry | undefined {
    return this.field.type === 'group' ? this.children.find(({ field }) => field.key === key) : undefined;
  }

  /** The entry of a field that a section names, from the form's root. */
  entryOf(field: Field): Entry {
    return (field.parent && this.entryOf(field.parent).member(field.key)) ?? this;
  }

  addItem(): Entry {
    const item = new Entry(this.field.children[0] as Field, this);
    this.children.push(item);
    return item;
  }

  /** What `restore` takes. */
  toDraft(): unknown {
    const { field, children } = this;
    if (field.type === 'group') {
      return { group: Object.fromEntries(children.map((child) => [child.field.key, child.toDraft()])) };
    }
    if (field.type === 'array') return { items: children.map((child) => [child.origin, child.toDraft()]) };
    if (field.type === 'file') return { held: this.held ?? null };
    return field.type === 'hidden' ? { kept: this.kept } : this.texts;
  }

  /** Lays a draft over what was loaded, if anything was. It takes what still fits: the definition may have changed. */
  restore(draft: unknown): void {
    if (Array.isArray(draft)) this.texts = draft;
    if (!isRecord(draft)) return;
    const { group, items, held, kept } = draft;
    if (held !== undefined) this.held = (held as HeldFile | null) ?? undefined;
    if (kept !== undefined) this.kept = kept;
    if (isRecord(group)) for (const [key, part] of Object.entries(group)) this.member(key)?.restore(part);
    if (Array.isArray(items) && this.field.type === 'array') {
      const loaded = this.children.splice(0);
      for (const [origin, part] of items) {
        const item = (origin !== null && loaded[origin]) || new Entry(this.field.children[0] as Field, this);
        item.origin = origin ?? undefined;
        item.restore(part);
        this.children.push(item);
      }
    }
  }
}
