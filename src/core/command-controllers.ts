/** A static member of `CliController`, which every class inherits that descends from it, by whatever way. */
export const COMMAND_MARK = Symbol.for('hz.controller.command');

export function isCommandClass(value: unknown): boolean {
  return typeof value === 'function' && COMMAND_MARK in value;
}
