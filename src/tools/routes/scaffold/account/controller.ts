import type { Row } from '../blueprint.ts';
import type { Parts } from '../controller.ts';

export const API_ROWS: Row[] = [
  ['index', ['GET'], ''],
  ['signIn', ['POST'], '/login', 'sign-in'],
  ['refresh', ['POST'], '/refresh'],
  ['signOut', ['POST'], '/logout', 'logout'],
  ['sendLink', ['POST'], '/forgot', 'send-link'],
  ['setPassword', ['POST'], '/reset', 'set-password'],
];

export const PAGE_ROWS: Row[] = [
  ['login', ['GET'], '/login'],
  ['forgot', ['GET'], '/forgot'],
  ['reset', ['GET'], '/reset'],
  ...API_ROWS.filter(([action]) => action !== 'refresh'),
];

export const RESET_MAIL = `From: {{ @from }}
To: {{ @to }}
Subject: Reset your password

Open this link to choose a new password. It works once.

{{ @link }}

If you did not ask for it, you need do nothing.
`;

/** In the texts below, «…» marks what only TypeScript has. */
const mailLink = (
  path: string,
) => `async function mailResetLink(context«: Context», { user, token }«: PasswordReset») {
  if (!user.email) return;
  // Never take this from the request: anyone can send any Host header.
  const site = new URL(process.env.APP_URL ?? 'http://localhost:3000');
  const link = new URL(${path}, site).href;
  const data = { from: \`no-reply@\${site.hostname}\`, to: user.email, link };
  await Mailer.fromConfig(context.config).send('mail/password-reset.txt', data);
}`;

const IMPORTS = [
  "import { «type PasswordReset, »sessionOf } from 'hz/auth';",
  "import { Mailer } from 'hz/mail';",
];

export const API_PARTS: Parts = {
  importsBefore: IMPORTS,
  imports: ['ApiController', '«type Context, »HttpError'],
  // The client's own page takes the token from there.
  helpers: [mailLink(`\`/reset-password?token=\${token}\``)],
  actions: {
    index: `index() {
  const { user } = sessionOf(this.context);
  if (!user) throw new HttpError(401);
  return { user };
}`,
    signIn: `signIn() {
  const { username, password, remember } = this.data;
  return sessionOf(this.context).signIn(username, password, { bearer: true, remember: remember === true });
}`,
    refresh: `refresh() {
  return sessionOf(this.context).refresh(this.data.token);
}`,
    signOut: `async signOut() {
  await sessionOf(this.context).signOut();
}`,
    sendLink: `async sendLink() {
  const { context } = this;
  await sessionOf(context).requestReset(this.data.username, (reset) => mailResetLink(context, reset));
}`,
    setPassword: `async setPassword() {
  await sessionOf(this.context).resetPassword(this.data.token, this.data.password);
}`,
  },
};

const PAGE = `function page(title«: string», problem«: string», body«: Html») {
  return html\`<!doctype html>
    <html lang="en">
    <meta charset="utf-8">
    <meta name="viewport" content="width=device-width">
    <meta name="color-scheme" content="light dark">
    <title>\${title}</title>
    <style>
      body { font: 1rem/1.5 system-ui, sans-serif; max-width: 22rem; margin: 4rem auto; padding: 0 1rem }
      form { display: grid; gap: 1rem }
      input:not([type=checkbox]), button { box-sizing: border-box; width: 100%; padding: 0.5rem; font: inherit }
      [role=alert] { border-left: 4px solid crimson; padding-left: 0.75rem }
    </style>
    <h1>\${title}</h1>
    \${problem && html\`<p role="alert">\${problem}</p>\`}
    \${body}\`;
}`;

const FIELDS = `/** The text fields of the query and the form. */
async function fieldsOf(context«: Context»)«: Promise<Record<string, string | undefined>>» {
  const fields = Object.entries({ ...context.query, ...Object(await context.body()) });
  return Object.fromEntries(fields.flatMap(([name, value]) => (typeof value === 'string' ? [[name, value]] : [])));
}`;

const PROBLEM = `/** What to tell the visitor of a refusal. Any other error goes on. */
function problemOf(error«: unknown», context«: Context») {
  if (!(error instanceof HttpError)) throw error;
  context.status = error.status;
  for (const [name, value] of Object.entries(error.headers)) context.headers.set(name, value);
  return error.message;
}`;

const url = (name: string) => `\${this.context.urlFor('account.${name}')}`;

export const PAGE_PARTS: Parts = {
  importsBefore: IMPORTS,
  imports: ['Controller', '«type Context, type Html, »HttpError', 'html'],
  helpers: [PAGE, FIELDS, PROBLEM, mailLink("context.urlFor('account.reset', {}, { query: { token } })")],
  actions: {
    index: `index() {
  const { user } = sessionOf(this.context);
  const body = html\`<form method="post" action="${url('logout')}">
    <p>You are signed in as \${user?.fullname ?? user?.username}.</p>
    <button>Sign out</button>
  </form>\`;
  return page('Your account', '', body);
}`,
    login: `async login({ problem = '' }) {
  const { username, next } = await fieldsOf(this.context);
  const body = html\`<form method="post" action="${url('sign-in')}">
    <input type="hidden" name="next" value="\${next}">
    <label>Name <input name="username" value="\${username}" autocomplete="username" autocapitalize="none" required></label>
    <label>Password <input name="password" type="password" autocomplete="current-password" required></label>
    <label><input name="remember" type="checkbox"> Remember me</label>
    <button>Sign in</button>
    <a href="${url('forgot')}">I forgot my password</a>
  </form>\`;
  return page('Sign in', problem, body);
}`,
    signIn: `async signIn() {
  const { username, password, remember, next } = await fieldsOf(this.context);
  try {
    // A target on another site is refused here, before anyone is signed in.
    const onwards = this.context.redirect(next?.startsWith('/') ? next : '@account.index');
    await sessionOf(this.context).signIn(username, password, { remember: remember !== undefined });
    return onwards;
  } catch (error) {
    return this.login({ problem: problemOf(error, this.context) });
  }
}`,
    signOut: `async signOut() {
  await sessionOf(this.context).signOut();
  return this.context.redirect('@account.login');
}`,
    forgot: `forgot() {
  const body = html\`<form method="post" action="${url('send-link')}">
    <label>Name <input name="username" autocomplete="username" autocapitalize="none" required></label>
    <button>Send me a link</button>
  </form>\`;
  return page('Reset your password', '', body);
}`,
    sendLink: `async sendLink() {
  const { context } = this;
  const { username } = await fieldsOf(context);
  await sessionOf(context).requestReset(username, (reset) => mailResetLink(context, reset));
  return page('Check your mail', '', html\`<p>If there is such an account, a link is on its way.</p>\`);
}`,
    reset: `async reset({ problem = '' }) {
  const { token } = await fieldsOf(this.context);
  const body = html\`<form method="post" action="${url('set-password')}">
    <input type="hidden" name="token" value="\${token}">
    <label>New password <input name="password" type="password" autocomplete="new-password" minlength="8" required></label>
    <button>Save</button>
  </form>\`;
  return page('Choose a password', problem, body);
}`,
    setPassword: `async setPassword() {
  const { token, password } = await fieldsOf(this.context);
  try {
    await sessionOf(this.context).resetPassword(token, password);
    return this.context.redirect('@account.login');
  } catch (error) {
    return this.reset({ problem: problemOf(error, this.context) });
  }
}`,
  },
};
