import type { Config } from '../../../core/config/config.ts';
import { UsageError } from '../../../core/errors.ts';
import { foldName, Loader } from '../../../core/loader.ts';
import { nearest } from '../../../core/words.ts';
import { readRouterSettings } from '../settings.ts';
import { Catalog, type Exported } from './catalog.ts';
import type { Action } from './facts.ts';
import { kebabCase, segmentsFor } from './files.ts';

export interface AppCommand {
  /** As `hz run` takes it. */
  name: string;
  exported: Exported;
  action: Action;
}

/** The public methods of all controllers, each under the name that it would have as a command. No code runs. */
function candidates(config: Config, isWanted: (controller: string) => boolean = () => true): AppCommand[] {
  const catalog = new Catalog(
    Loader.fromConfig(config),
    readRouterSettings(config).types.includes('convention'),
  );
  return catalog.files().flatMap((file) => {
    const controller = segmentsFor(file.name).join('/');
    const exported = isWanted(controller) ? catalog.mainClassIn(file.path) : undefined;
    if (!exported) return [];
    const { commands, actions } = exported.controller;
    return [...(commands ?? actions).values()].map((action) => ({
      name: `${controller}/${kebabCase(action.name)}`,
      exported,
      action,
    }));
  });
}

/** The commands whose source shows that they descend from `CliController`. */
export function listCommands(config: Config): AppCommand[] {
  return candidates(config).filter(({ exported }) => exported.controller.commands);
}

/** The method that `controller/method` names in any style, or a controller's `index`. Its class has yet to prove a command. */
export function findCommand(config: Config, name: string): AppCommand {
  const fold = (text: string) =>
    text
      .split(/[\\/]|::/)
      .filter(Boolean)
      .map(foldName)
      .join('/');
  const wanted = fold(name);
  const found = candidates(config, (controller) => `${wanted}/`.startsWith(`${fold(controller)}/`));
  const command = [wanted, `${wanted}/index`].flatMap((key) =>
    found.filter((other) => fold(other.name) === key),
  )[0];
  if (command) return command;
  const meant = nearest(
    name,
    listCommands(config).map((other) => other.name),
  );
  throw new UsageError('unknown_command', `There is no command "${name}".`, {
    hint: meant ? `Did you mean "${meant}"?` : '`hz run` lists the commands.',
  });
}
