import { codeOf, messageOf, UsageError } from '../../../core/errors.ts';
import { action, type Command, type Context, examples, repeatable } from '../../command.ts';
import { printable } from '../../output.ts';
import { readSecretLine } from '../../secret-input.ts';
import { formatTable } from '../../table.ts';
import { type DatabaseFlags, withDatabaseOptions } from '../schema/manager.ts';
import { commaList, openServices } from './shared.ts';

interface Flags extends DatabaseFlags {
  role?: string[];
  sessionData?: string;
  expire?: string;
  header?: string[];
}

function headersFrom({ header = [] }: Flags): Headers {
  const pairs = header.map((line): [string, string] => {
    const [, name, value = ''] = /^([\w-]+):([ -~]*)$/.exec(line) ?? [];
    if (!name) throw new UsageError('bad_usage', `--header takes "Name: value", not "${line}".`);
    return [name, value];
  });
  return new Headers(pairs);
}

async function dataFrom({ sessionData = '{}' }: Flags): Promise<Record<string, unknown>> {
  const [{ parseJson }, { isRecord }] = await Promise.all([
    import('../../../core/json.ts'),
    import('../../../core/values.ts'),
  ]);
  const value = parseJson(sessionData, '--session-data');
  if (isRecord(value)) return value;
  throw new UsageError('bad_usage', '--session-data must be a JSON object.');
}

const sign = action<Flags>(async (context) => {
  const {
    args: [username = ''],
    flags,
    out,
  } = context;
  const [{ parseDuration }, { asUser }] = await Promise.all([
    import('../../../core/time/duration.ts'),
    import('../../../web/auth/user.ts'),
  ]);
  const expire = flags.expire === undefined ? undefined : parseDuration(flags.expire);
  const user = asUser({ username, group: flags.role?.length === 1 ? flags.role[0] : flags.role });
  const opening = { user, expire, data: await dataFrom(flags), headers: headersFrom(flags) };
  const { access, refresh } = await (await openServices(context)).sessions.open(opening);
  out.result({ access, refresh: refresh ?? null }, () => access.token);
  out.info(`It expires at ${access.expires.toISOString()}.`);
});

async function inspect(context: Context<Flags>): Promise<void> {
  const {
    args: [given = '-'],
    flags,
    out,
    found,
  } = context;
  const token = (given === '-' ? await readSecretLine('Token: ') : given).trim().replace(/^Bearer +/i, '');
  const { isRefreshToken } = await import('../../../web/auth/tokens/sessions.ts');
  const { decodeUnchecked } = await import('../../../web/auth/tokens/jwt.ts');
  const { sessions } = await openServices(context);
  const type = isRefreshToken(token) ? 'refresh' : 'access';
  const report = { type, ...decodeUnchecked(token) };
  try {
    const { user, data, expires } = await (type === 'refresh'
      ? sessions.describe(token)
      : sessions.verify(token, headersFrom(flags)));
    const rows = [
      ['user', JSON.stringify(user)],
      ['data', JSON.stringify(data)],
      ['expires', expires.toISOString()],
    ];
    out.result(
      { valid: true, ...report, user, data, expires },
      () => `${out.style.green(`A valid ${type} token.`)}\n\n${printable(formatTable(rows))}`,
    );
  } catch (error) {
    if (codeOf(error) !== 'invalid_token') throw error;
    const said = report.claims ? `\n\nIt says, unchecked:\n${JSON.stringify(report.claims, null, 2)}` : '';
    out.result(
      { valid: false, reason: messageOf(error), ...report },
      () => out.style.red(messageOf(error)) + printable(said),
    );
    found();
  }
}

export function addToken(auth: Command): void {
  const token = auth
    .command('token')
    .description('sign or inspect a token')
    .addHelpText(
      'after',
      examples('hz auth token sign ada --role editor', 'hz auth token inspect eyJhbGci…'),
    );
  const command = (name: string) =>
    withDatabaseOptions(token.command(name)).option(
      '--header <line>',
      'a header for the fingerprint, as "Name: value"',
      repeatable,
    );

  command('sign')
    .description('start a session for a name, and print its access token')
    .argument('<name>', 'the identity')
    .option('--role <names>', 'its roles', commaList)
    .option('--session-data <json>', "the session's data")
    .option('--expire <duration>', 'how long it lasts (default: auth.expire)')
    .addHelpText('after', examples('hz auth token sign reports-bot --role reader --expire 30d'))
    .action(sign);
  command('inspect')
    .description('show what a token says, and exit with 3 unless it is valid')
    .argument('[token]', 'default: read from the standard input')
    .addHelpText('after', examples('hz auth token sign ada | hz auth token inspect'))
    .action(action(inspect));
}
