import { UsageError } from '../../../core/errors.ts';
import type { Rename, RenameJudge } from '../model/dialect.ts';
import { withoutAside } from '../plan/reused-names.ts';

export interface RenameOptions {
  /** Renames to make, each as `table.old=new` for a column or `old=new` for a table. */
  renames?: readonly string[] | undefined;
  /** Decides whether a likely rename is one. Without it, a likely rename stops the snapshot. */
  askRename?: ((question: { from: string; to: string }) => boolean | Promise<boolean>) | undefined;
}

export interface MadeRename extends Rename {
  kind: string;
}

const fullName = (owner: string | undefined, name: string) =>
  owner === undefined ? name : `${owner}.${name}`;

export class Judge implements RenameJudge {
  reusesNames = false;
  readonly made: MadeRename[] = [];
  readonly #requests: Map<string, string>;
  readonly #used = new Set<string>();
  readonly #answers = new Map<string, boolean>();
  readonly #ask: RenameOptions['askRename'];

  constructor(requests: Map<string, string>, ask: RenameOptions['askRename']) {
    this.#requests = requests;
    this.#ask = ask;
  }

  /** `defaultSchema` may stand before a name, though hz leaves it out. */
  static forUser({ renames = [], askRename }: RenameOptions, defaultSchema: string): Judge {
    const plain = (name: string) =>
      name.startsWith(`${defaultSchema}.`) ? name.slice(defaultSchema.length + 1) : name;
    const requests = renames.map((text): [string, string] => {
      const [, from, to] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
      if (from && to) return [plain(from), plain(to)];
      throw new UsageError(
        'bad_usage',
        `"${text}" is not a rename. Write table.old=new, or old=new for a table.`,
      );
    });
    return new Judge(new Map(requests), askRename);
  }

  /** A judge that undoes this one's renames, and makes no others that need a decision. */
  reversed(): Judge {
    const requests = this.made.map(({ owner, from, to }): [string, string] => [fullName(owner, to), from]);
    return new Judge(new Map(requests), () => false);
  }

  /** A column's table may be named as it was or as it is. */
  #namesFor(owner: string | undefined, name: string): string[] {
    const earlier = this.made.filter((rename) => rename.owner === undefined && rename.to === owner);
    return [owner, ...earlier.map(({ from }) => from)].map((table) => fullName(table, withoutAside(name)));
  }

  requested(owner: string | undefined, from: string): string | undefined {
    const to = this.#namesFor(owner, from).flatMap((name) => this.#requests.get(name) ?? [])[0];
    return owner !== undefined && to?.startsWith(`${owner}.`) ? to.slice(owner.length + 1) : to;
  }

  pending(owner: string | undefined, name: string): string | undefined {
    const to = this.#requests.size > 0 ? this.requested(owner, name) : undefined;
    const settles = (made: Rename) => made.owner === owner && (made.from === name || made.to === name);
    return to === undefined || this.made.some(settles) ? undefined : to;
  }

  async confirm({ owner, from, to }: Rename): Promise<boolean> {
    const question = { from: fullName(owner, withoutAside(from)), to };
    const flag = `${question.from}=${to}`;
    if (!this.#ask) {
      throw new UsageError(
        'rename_undecided',
        `${question.from} is gone, and ${to} is new and alike. Was it renamed?`,
        {
          hint: `Nothing was written. To keep its data, pass --rename ${flag}. To drop it and add the other, pass --no-rename.`,
        },
      );
    }
    const answer = this.#answers.get(flag) ?? (await this.#ask(question));
    this.#answers.set(flag, answer);
    return answer;
  }

  record(kind: string, rename: Rename): void {
    if (withoutAside(rename.to) !== rename.to) return;
    for (const name of this.#namesFor(rename.owner, rename.from)) this.#used.add(name);
    this.made.push({ kind, ...rename, from: withoutAside(rename.from) });
  }

  /** A misspelt rename would otherwise drop the very column that it was meant to save. */
  refuseUnused(): void {
    for (const [from, to] of this.#requests) {
      if (this.#used.has(from)) continue;
      throw new UsageError(
        'bad_rename',
        `Cannot rename ${from} to ${to}: the one must be gone, or the other new.`,
        {
          hint: 'Nothing was written. `hz snapshot --test` shows what differs.',
        },
      );
    }
  }
}
