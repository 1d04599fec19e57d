import { Auth, sessionOf } from 'hz/auth';
import { t } from 'hz/i18n';
import { Controller, HttpError, view } from 'hz/server';

export default class Account extends Controller {
  join() {
    return this.ask('join', async (username, password) => {
      const user = await Auth.fromConfig(this.context.config).addUser(username, password, { role: 'member' });
      await sessionOf(this.context).create(user);
    });
  }

  login() {
    return this.ask('login', (username, password) => sessionOf(this.context).signIn(username, password));
  }

  async logout() {
    await sessionOf(this.context).signOut();
    return this.context.redirect('@home');
  }

  /** Asks for a name and a password until `enter` accepts them. */
  private async ask(page: string, enter: (username: string, password: string) => Promise<unknown>) {
    const { context } = this;
    if (context.request.method !== 'POST') return view('account', { page });

    const fields: Record<string, unknown> = Object(await context.body());
    const username = String(fields.username ?? '');
    try {
      await enter(username, String(fields.password ?? ''));
    } catch (error) {
      if (!(error instanceof HttpError)) throw error;
      context.status = error.status;
      return view('account', { page, username, problem: t(`errors.${error.status}`) });
    }
    return context.redirect(String(context.query.next ?? '@home'));
  }
}
