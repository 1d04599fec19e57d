import { type Command, examples } from '../../command.ts';
import { addCan } from './can.ts';
import { addCheck } from './check.ts';
import { addKeygen } from './keygen.ts';
import { addRole } from './role.ts';
import { addToken } from './token.ts';
import { addUser } from './user.ts';

export function addAuthCommands(program: Command): void {
  const auth = program
    .command('auth')
    .helpGroup('Web:')
    .description('keys, tokens, users and roles for signing in')
    .addHelpText('after', examples('hz auth keygen --out .env', 'hz auth can editor /post/edit'));
  for (const add of [addKeygen, addToken, addUser, addRole, addCan, addCheck]) add(auth);
}
