import { HzError, UsageError } from '../../../core/errors.ts';
import { plural } from '../../../core/words.ts';
import { type Command, examples } from '../../command.ts';
import { printable } from '../../output.ts';
import { projectAction } from '../../project-action.ts';
import { readSecretLine } from '../../secret-input.ts';
import { type DatabaseFlags, withDatabaseOptions } from '../schema/manager.ts';
import { commaList, openServices } from './shared.ts';

interface Flags extends DatabaseFlags {
  role?: string[];
  email?: string;
  fullname?: string;
}

async function readNewPassword(): Promise<string> {
  const { passwordProblem } = await import('../../../web/auth/sign-in/password.ts');
  const password = await readSecretLine('Password: ');
  const problem = passwordProblem(password);
  if (problem) throw new UsageError('bad_usage', problem, { hint: 'It is read from the standard input.' });
  if (process.stdin.isTTY && password !== (await readSecretLine('Once more: '))) {
    throw new UsageError('bad_usage', 'The two passwords differ. Nothing was changed.');
  }
  return password;
}

const add = projectAction<Flags>(async (context) => {
  const {
    args: [name = ''],
    flags,
    out,
  } = context;
  const { accounts } = await openServices(context);
  const fields = { role: flags.role?.join(), email: flags.email, fullname: flags.fullname };
  const user = await accounts.add(name, await readNewPassword(), fields);
  out.done({ user }, () => printable(`Added ${user.username}.`));
});

const password = projectAction<Flags>(async (context) => {
  const {
    args: [name = ''],
    out,
  } = context;
  const { accounts } = await openServices(context);
  if (!(await accounts.find(name))) throw new HzError('unknown_user', `There is no user "${name}".`);
  await accounts.setPassword(name, await readNewPassword());
  out.done({ username: name }, () => printable(`Set the password of ${name}, and ended their sessions.`));
});

const signOut = projectAction<Flags>(async (context) => {
  const {
    args: [name = ''],
    out,
  } = context;
  const { accounts, settings } = await openServices(context);
  const ended = await accounts.signOut(name);
  out.done({ username: name, ended }, () => printable(`Ended ${plural(ended, 'session')} of ${name}.`));
  if (settings.stateless) out.warn('auth.stateless is on, so access tokens stay good until they expire.');
});

export function addUser(auth: Command): void {
  const user = auth
    .command('user')
    .description('add a user, set a password or end sessions')
    .addHelpText('after', examples('hz auth user add ada --role admin'));
  const command = (name: string) =>
    withDatabaseOptions(user.command(name)).argument('<name>', 'the name to sign in with');

  command('add')
    .description('add a row to the user table, with the password from the standard input')
    .option('--role <names>', 'the roles', commaList)
    .option('--email <address>', 'where a password reset is sent')
    .option('--fullname <name>', 'the name to show')
    .addHelpText('after', examples('hz auth user add ada --role admin --email ada@example.com'))
    .action(add);
  command('password')
    .description('set a password from the standard input')
    .addHelpText('after', examples('hz auth user password ada'))
    .action(password);
  command('sign-out')
    .description("end all of a user's sessions")
    .addHelpText('after', examples('hz auth user sign-out ada'))
    .action(signOut);
}
