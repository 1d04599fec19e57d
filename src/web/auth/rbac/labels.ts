import type { Config } from '../../../core/config/config.ts';
import type { Rbac } from './rbac.ts';

/** Every permission, with its label rendered: a label is a template, which may call `t`. */
export async function describePermissions(
  rbac: Rbac,
  config: Config,
): Promise<{ name: string; label: string; paths: string[] }[]> {
  const permissions = Object.entries(rbac.permissions()).flatMap(([section, actions]) =>
    Object.entries(actions).map(([action, { label = '', paths }]) => ({
      name: `${section}.${action}`,
      label,
      paths,
    })),
  );
  const templated = permissions.filter(({ label }) => label.includes('{{'));
  if (templated.length === 0) return permissions;

  const [{ Views }, { I18n }] = await Promise.all([
    import('../../../tools/view/index.ts'),
    import('../../../tools/i18n/index.ts'),
  ]);
  const views = Views.fromConfig(config);
  const i18n = I18n.fromConfig(config, { onWarning() {} });
  const { data, functions } = i18n.forViews(() => i18n.translator());
  for (const permission of templated)
    permission.label = await views.renderText(permission.label, data, { functions, escape: false });
  return permissions;
}
