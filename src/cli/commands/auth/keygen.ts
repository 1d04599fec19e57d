import { displayPath } from '../../../core/files.ts';
import { action, type Command, examples } from '../../command.ts';

interface Flags {
  alg?: string;
  out?: string;
  dryRun?: boolean;
}

const keygen = action<Flags>(async ({ config, flags, out }) => {
  const { algorithmFor, generateKey, saveKey } = await import('../../../web/auth/tokens/keygen.ts');
  const alg = algorithmFor(await config(), flags.alg);
  const key = generateKey(alg);
  if (flags.out === undefined) {
    const value = key.publicKey
      ? { privateKey: key.secret, publicKey: key.publicKey }
      : { passphrase: key.secret };
    out.result({ alg, ...value }, () => key.secret);
    out.info(key.publicKey ? 'Save it, and name the file in auth.privateKey.' : 'Set it as HZ_SECRET.');
    return;
  }
  const { files, setting } = saveKey(key, flags.out, flags.dryRun);
  const names = files.map(displayPath);
  out.done({ alg, files: names }, () => `${flags.dryRun ? 'Would write' : 'Wrote'} ${names.join(' and ')}.`);
  out.info(
    setting ? `Name ${names[0]} in ${setting}, and keep it out of git.` : `Keep ${names[0]} out of git.`,
  );
});

export function addKeygen(auth: Command): void {
  auth
    .command('keygen')
    .description('make a passphrase or a key pair')
    .option('--alg <name>', 'such as HS256 or ES256 (default: auth.alg)')
    .option('-o, --out <file>', 'write it to a new file, or add it to a .env file as HZ_SECRET')
    .option('--dry-run', 'show what would be written')
    .addHelpText(
      'after',
      examples('hz auth keygen --out .env', 'hz auth keygen --alg ES256 --out keys/auth.pem'),
    )
    .action(keygen);
}
