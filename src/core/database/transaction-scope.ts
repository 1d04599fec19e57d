import type { DatabaseConnection } from 'kysely';
import { HzError } from '../errors.ts';

export function rolledBack(): HzError {
  return new HzError(
    'transaction_aborted',
    'The transaction has been rolled back, so nothing more runs in it.',
  );
}

/** A transaction or a savepoint. Its queries, and the transactions nested in it, take turns on one connection. */
export class TransactionScope {
  readonly connection: DatabaseConnection;
  readonly parent: TransactionScope | undefined;
  readonly depth: number;
  state: 'open' | 'committed' | 'rolled back' = 'open';
  /** What to do, last first, if its changes are taken back. */
  readonly undo: (() => void)[] = [];
  #lastTurn: Promise<void> = Promise.resolve();

  constructor(connection: DatabaseConnection, parent: TransactionScope | undefined) {
    this.connection = connection;
    this.parent = parent;
    this.depth = parent ? parent.depth + 1 : 0;
  }

  /** Waits until the connection is free, and gives the function that frees it again. */
  async turn(): Promise<() => void> {
    const previous = this.#lastTurn;
    let release = () => {};
    this.#lastTurn = new Promise((resolve) => {
      release = resolve;
    });
    await previous;
    return release;
  }

  committed(): void {
    this.state = 'committed';
    const steps = this.undo.splice(0);
    for (const step of steps) this.parent?.undo.push(step);
  }

  rolledBack(): void {
    this.state = 'rolled back';
    for (const step of this.undo.splice(0).reverse()) step();
  }
}
