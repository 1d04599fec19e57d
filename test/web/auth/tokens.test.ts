import { constants, createHmac, createPublicKey, generateKeyPairSync, verify } from 'node:crypto';
import { join } from 'node:path';
import fc from 'fast-check';
import { Auth } from 'hz/auth';
import { decodeJwt, SignJWT, UnsecuredJWT } from 'jose';
import { describe, expect, test, vi } from 'vitest';
import { DATABASES } from '../../support/databases.ts';
import { project } from '../../support/project.ts';
import { fakeClock, SECRET } from './support.ts';

const pem = (key, options) =>
  key.export({ type: key.type === 'private' ? 'pkcs8' : 'spki', format: 'pem', ...options });
const RSA = generateKeyPairSync('rsa', { modulusLength: 2048 });
const curve = (bits) => generateKeyPairSync('ec', { namedCurve: `P-${bits === '512' ? 521 : bits}` });
const OTHER_SECRET = [...SECRET].reverse().join('');

function authFor(auth, { root = project().root, url = 'sqlite:app.sqlite' } = {}) {
  return Auth.fromConfig({ root, env: 'test', values: { auth } }, { url });
}
const stateless = (auth, place) => authFor({ stateless: true, refresh: 0, ...auth }, place);

test.each(['HS', 'RS', 'ES', 'PS'].flatMap((family) => ['256', '384', '512'].map((bits) => [family, bits])))(
  '%s%s signs what node:crypto accepts',
  async (family, bits) => {
    const pair = family === 'ES' ? curve(bits) : RSA;
    const keys = family === 'HS' ? { passphrase: SECRET } : { privateKey: pem(pair.privateKey) };
    const auth = stateless({ alg: family + bits, ...keys });
    const { access } = await auth.issue({ username: 'zoë', group: 'editor' }, { data: { n: 0 } });
    expect(await auth.verify(access.token)).toEqual({
      user: { username: 'zoë', group: 'editor' },
      data: { n: 0 },
      expires: access.expires,
    });

    const [, signed, signature] = /^(.*)\.(.*)$/.exec(access.token);
    const key = {
      key: pair.publicKey,
      dsaEncoding: 'ieee-p1363',
      ...(family === 'PS' && { padding: constants.RSA_PKCS1_PSS_PADDING }),
    };
    const isGood =
      family === 'HS'
        ? createHmac(`sha${bits}`, SECRET).update(signed).digest('base64url') === signature
        : verify(`sha${bits}`, Buffer.from(signed), key, Buffer.from(signature, 'base64url'));
    expect(isGood).toBe(true);
  },
);

test.each([
  [{}, 'Set HZ_SECRET or auth.passphrase'],
  [{ passphrase: '' }, 'fewer than 32 bytes'],
  [{ passphrase: 'hazaar_default_jwt_passphrase_change_me' }, 'placeholder'],
  [{ passphrase: '0123456789abcdef'.repeat(4) }, 'repeats itself'],
  [{ passphrase: SECRET.slice(0, 40), alg: 'HS512' }, 'fewer than 64 bytes'],
  [{ passphrase: SECRET, previousKeys: ['old'] }, 'auth.previousKeys[0] is too weak'],
  [{ passphrase: SECRET, previousKeys: [pem(RSA.publicKey)] }, 'is a PEM key'],
  [{ passphrase: SECRET, alg: 'none' }, 'auth.alg must be'],
  [{ privateKey: pem(RSA.privateKey) }, 'Set auth.alg'],
  [{ alg: 'RS256', passphrase: SECRET }, 'RS256 needs auth.privateKey'],
  [{ alg: 'RS256', privateKey: 'keys/gone.pem' }, 'auth.privateKey names no file'],
  [{ alg: 'RS256', privateKey: pem(RSA.publicKey) }, 'not such a key'],
  [
    { alg: 'RS256', privateKey: pem(generateKeyPairSync('rsa', { modulusLength: 1024 }).privateKey) },
    '2048 bits',
  ],
  [{ alg: 'ES384', privateKey: pem(curve('256').privateKey) }, 'secp384r1'],
  [
    { alg: 'ES256', privateKey: pem(curve('256').privateKey), publicKey: pem(curve('256').publicKey) },
    'does not belong',
  ],
])('bad keys are refused at the start: %#', (settings, message) => {
  vi.stubEnv('HZ_SECRET', '');
  expect(() => authFor(settings)).toThrow(message);
});

test('keys come from files as people save them, and a public key alone only checks', async () => {
  const { privateKey, publicKey } = curve('256');
  const locked = pem(privateKey, { cipher: 'aes-256-cbc', passphrase: 'open' });
  const { root } = project({
    'a.pem': Buffer.from(`\uFEFF${locked.replaceAll('\n', '\r\n')}`, 'utf16le'),
    'secret.txt': `\uFEFF${SECRET}\r\n`,
  });
  expect(() => stateless({ alg: 'ES256', privateKey: 'a.pem' }, { root })).toThrow('is encrypted');
  const { access } = await stateless({
    alg: 'es256',
    privateKey: join(root, 'a.pem'),
    passphrase: 'open',
  }).issue('ada');
  const checker = stateless({ alg: 'ES256', publicKey: pem(publicKey).replaceAll('\n', '\\n') });
  expect((await checker.verify(access.token)).user.username).toBe('ada');
  await expect(checker.issue('eve')).rejects.toThrow('needs auth.privateKey');

  const fromFile = await stateless({ passphraseFile: 'secret.txt' }, { root }).issue('bob');
  expect((await stateless({ passphrase: SECRET }).verify(fromFile.access.token)).user.username).toBe('bob');
});

test('the algorithm, issuer and audience come from the settings alone', async () => {
  const claims = { sub: 'eve', iss: 'hz', exp: Date.now() / 1000 + 60 };
  const sign = (alg, key, more) => new SignJWT({ ...claims, ...more }).setProtectedHeader({ alg }).sign(key);
  const rsa = stateless({ alg: 'RS256', privateKey: pem(RSA.privateKey) });
  expect((await rsa.verify(await sign('RS256', RSA.privateKey))).user.username).toBe('eve');

  const refused = [
    [new UnsecuredJWT(claims).encode(), 'not signed with RS256'],
    [await sign('HS256', Buffer.from(pem(createPublicKey(RSA.privateKey)))), 'not signed with RS256'],
    [await sign('PS256', RSA.privateKey), 'not signed with RS256'],
    [await sign('RS256', RSA.privateKey, { iss: 'other' }), 'iss claim'],
    [await sign('RS256', RSA.privateKey, { aud: 'other' }), 'another audience'],
    [await sign('RS256', RSA.privateKey, { exp: undefined }), 'exp claim'],
    [await sign('RS256', RSA.privateKey, { exp: 1 }), 'has expired'],
    [await sign('RS256', RSA.privateKey, { sub: '' }), 'names nobody'],
    ['x'.repeat(9000), 'too long'],
  ];
  for (const [token, reason] of refused) await expect(rsa.verify(token)).rejects.toThrow(reason);
});

test('no changed token says anything else', async () => {
  const auth = stateless({ passphrase: SECRET });
  const { token } = (await auth.issue('ada')).access;
  // The last character of a signature has bits to spare.
  const change = fc.tuple(fc.nat(token.length - 2), fc.string({ unit: 'binary', maxLength: 2 }));
  const property = fc.asyncProperty(change, async ([at, text]) => {
    const changed = token.slice(0, at) + text + token.slice(at + 1);
    fc.pre(changed.replace(/\s/g, '') !== token);
    await expect(auth.verify(changed)).rejects.toMatchObject({ code: 'invalid_token' });
  });
  await fc.assert(property, { seed: 1, numRuns: 200 });
});

test('a fingerprint binds both tokens to the headers', async () => {
  const auth = authFor({ passphrase: SECRET, fingerprintKeys: ['HTTP_USER_AGENT'] });
  const [mine, other] = ['mine', 'other'].map((agent) => new Headers({ 'user-agent': agent }));
  const { access, refresh } = await auth.issue('ada', { headers: mine });
  expect(decodeJwt(access.token).fp).toMatch(/^[\w-]{43}$/);
  await expect(auth.verify(access.token, other)).rejects.toThrow('another device');
  await expect(auth.refresh(refresh.token, other)).rejects.toThrow('another device');
  const renewed = await auth.refresh(refresh.token, mine);
  expect((await auth.verify(renewed.access.token, mine)).user.username).toBe('ada');
});

test('keys rotate without signing anyone out, until the old one is dropped', async () => {
  const place = { root: project().root };
  const old = authFor({ passphrase: SECRET }, place);
  const [active, idle] = [await old.issue('ada'), await old.issue('bob')];
  const both = authFor({ passphrase: OTHER_SECRET, previousKeys: [SECRET, ''] }, place);
  expect((await both.verify(active.access.token)).user.username).toBe('ada');
  const renewed = await both.refresh(active.refresh.token);

  const onlyNew = authFor({ passphrase: OTHER_SECRET }, place);
  expect((await onlyNew.verify(renewed.access.token)).user.username).toBe('ada');
  await expect(onlyNew.verify(idle.access.token)).rejects.toThrow('wrong signature');
  await expect(onlyNew.refresh(idle.refresh.token)).rejects.toThrow('no longer in use');
});

describe.each(DATABASES)('on $name', ({ create }) => {
  test('a refresh token works once, is no access token, and ends its session if it turns up later', async () => {
    const wait = fakeClock();
    const database = await create();
    const [auth, rival] = [1, 2].map(() => authFor({ passphrase: SECRET }, { url: database.url }));
    const [first] = await Promise.all([auth.issue('ada', { data: { a: 1 } }), rival.issue('bob')]);
    await expect(auth.verify(first.refresh.token)).rejects.toThrow('no access token');
    await expect(auth.refresh(first.access.token)).rejects.toThrow('no refresh token');
    expect(JSON.stringify(await database.rows('SELECT * FROM _hz_auth_sessions'))).not.toContain(
      first.refresh.token.slice(4, 26),
    );

    const race = await Promise.allSettled(
      [auth, rival, auth, rival].map((one) => one.refresh(first.refresh.token)),
    );
    const winners = race.flatMap(({ value }) => value ?? []);
    expect(winners).toHaveLength(1);
    expect((await auth.verify(winners[0].access.token)).data).toEqual({ a: 1 });

    wait(11);
    await expect(auth.refresh(first.refresh.token)).rejects.toThrow('has been used');
    await expect(auth.verify(winners[0].access.token)).rejects.toThrow('has ended');
    await expect(auth.refresh(winners[0].refresh.token)).rejects.toThrow('has ended');
  });

  test('sessions expire, are swept and can be revoked; newer tables are refused', async () => {
    const wait = fakeClock();
    const database = await create();
    const auth = authFor({ passphrase: SECRET }, { url: database.url });
    const [short, long] = [await auth.issue('ada'), await auth.issue('ada', { remember: true })];
    wait(86_401);
    await expect(auth.verify(long.access.token)).rejects.toThrow('has expired');
    await expect(auth.refresh(short.refresh.token)).rejects.toThrow('has ended');
    const renewed = await auth.refresh(long.refresh.token);
    await auth.issue('bob');
    expect(await database.rows('SELECT identity FROM _hz_auth_sessions ORDER BY 1')).toEqual([
      { identity: 'ada' },
      { identity: 'bob' },
    ]);
    expect(await auth.revoke('ada')).toBe(1);
    await expect(auth.verify(renewed.access.token)).rejects.toThrow('has ended');

    await database.exec('UPDATE _hz_auth SET version = 2');
    await expect(authFor({ passphrase: SECRET }, { url: database.url }).issue('ada')).rejects.toThrow(
      'version 2',
    );
  });
});
