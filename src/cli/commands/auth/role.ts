import type { Config } from '../../../core/config/config.ts';
import { UsageError } from '../../../core/errors.ts';
import { suggest } from '../../../core/words.ts';
import type { RoleChange } from '../../../web/auth/rbac/edit.ts';
import type { Rbac } from '../../../web/auth/rbac/rbac.ts';
import { action, type Command, commander, examples } from '../../command.ts';
import { type Output, printable } from '../../output.ts';
import { formatTable } from '../../table.ts';
import { commaList, requirePolicyFile } from './shared.ts';

interface Flags extends RoleChange {
  dryRun?: boolean;
  yes?: boolean;
}

function listRoles(rbac: Rbac, out: Output): void {
  const { roles, global } = rbac.config();
  const names = [...new Set([...global.supergroup, ...Object.keys(roles)])];
  const listed = names.map((name) => ({
    name,
    supergroup: global.supergroup.includes(name),
    allow: [],
    deny: [],
    ...roles[name],
  }));
  const rows = listed.map(({ name, supergroup, allow, deny }) =>
    [name, supergroup ? '(everything)' : allow.join(', '), deny.join(', ')].map(printable),
  );
  out.result(listed, () =>
    rows.length > 0
      ? formatTable([['ROLE', 'ALLOW', 'DENY'].map((title) => out.style.bold(title)), ...rows])
      : '',
  );
  if (rows.length === 0) out.info('There are no roles yet. Start with: hz auth role NAME --allow PERMISSION');
}

async function showRole(rbac: Rbac, name: string, config: Config, out: Output): Promise<void> {
  const { describePermissions } = await import('../../../web/auth/rbac/labels.ts');
  const { roles, global } = rbac.config();
  const known = [...global.supergroup, ...Object.keys(roles)];
  if (!known.includes(name))
    throw new UsageError('bad_usage', `There is no role "${name}". ${suggest(name, known)}`);
  const permissions = (await describePermissions(rbac, config)).map((permission) => ({
    ...permission,
    ...rbac.decide({ username: '', group: name }, permission.name),
  }));
  const { green, dim } = out.style;
  const rows = permissions.map(({ allowed, name, label, paths }) => [
    allowed ? green('yes') : dim('no'),
    printable(name),
    printable(label),
    dim(printable(paths.join('  '))),
  ]);
  out.result({ name, allow: [], deny: [], ...roles[name], permissions }, () => formatTable(rows));
}

const role = action<Flags>(async ({ args: [name], config, flags, out }) => {
  const project = await config();
  const path = await requirePolicyFile(project);
  if (!(flags.allow ?? flags.deny ?? flags.revoke ?? flags.remove)) {
    const rbac = (await import('../../../web/auth/rbac/rbac.ts')).readPolicyFile(path);
    return name === undefined ? listRoles(rbac, out) : showRole(rbac, name, project, out);
  }
  if (name === undefined)
    throw new UsageError('bad_usage', 'Name the role first, as in: hz auth role editor --allow post.edit');

  const plan = (await import('../../../web/auth/rbac/edit.ts')).planRoleChange(path, name, flags);
  if (flags.remove && !flags.dryRun)
    await out.confirm(`This removes the role ${name} and its lists.`, flags.yes);
  if (!flags.dryRun) plan.apply();
  if (flags.dryRun || !plan.changed) out.info(plan.changed ? 'Nothing was written.' : 'Nothing has changed.');
  if (plan.role) await showRole(plan.rbac, name, project, out);
  else
    out.done({ name, removed: !flags.dryRun }, () =>
      printable(`${flags.dryRun ? 'Would remove' : 'Removed'} the role ${name}.`),
    );
});

export function addRole(auth: Command): void {
  auth
    .command('role')
    .description("list the roles, or show or change one's permissions")
    .argument('[name]', 'the role, which is made if need be')
    .option('--allow <permissions>', 'such as post.edit or post.*', commaList)
    .option('--deny <permissions>', 'refuse these, whatever else allows them', commaList)
    .option('--revoke <permissions>', 'take these out of both lists', commaList)
    .addOption(new commander.Option('--remove', 'remove the role').conflicts(['allow', 'deny', 'revoke']))
    .option('--dry-run', 'show the result, and write nothing')
    .option('-y, --yes', 'remove without asking')
    .addHelpText('after', examples('hz auth role', 'hz auth role editor --allow post.view,post.edit'))
    .action(role);
}
