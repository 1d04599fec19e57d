import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { createTransport, type SendMailOptions } from 'nodemailer';
import { type Config, configError } from '../../core/config/config.ts';
import { HzError, maskSecrets, messageOf } from '../../core/errors.ts';
import { displayPath, stateFolder, writeFileAtomic } from '../../core/files.ts';
import { toList } from '../../core/values.ts';
import { type RenderOptions, Views } from '../../tools/view/index.ts';
import { type Address, checkedAddress, oneLine, parseAddress } from './addresses.ts';
import { type AddressField, readMessage } from './message.ts';
import { type MailConfig, readMailConfig } from './settings.ts';

/** One string is one address: `ann@example.com` or `Ann <ann@example.com>`. */
export type Recipient = string | { name?: string; address: string };

/** Addresses and a subject given here replace the template's. */
export interface SendOptions extends Pick<RenderOptions, 'functions' | 'locale'> {
  from?: Recipient;
  to?: Recipient | readonly Recipient[];
  cc?: Recipient | readonly Recipient[];
  bcc?: Recipient | readonly Recipient[];
  replyTo?: Recipient | readonly Recipient[];
  subject?: string;
  /** A plain version to go with an HTML body. */
  text?: string;
  attachments?: SendMailOptions['attachments'];
}

export interface SentMail {
  messageId: string;
  recipients: string[];
  /** Where the mail was written, if it was not sent. */
  file?: string;
}

/** The server took the mail for some recipients only. Send again to `rejected` alone. */
export class PartlySentError extends HzError {
  override name = 'PartlySentError';
  readonly accepted: string[];
  readonly rejected: string[];

  constructor(accepted: string[], rejected: string[]) {
    super(
      'mail_partly_sent',
      `The server refused ${rejected.join(', ')}. The mail went to ${accepted.join(', ')}.`,
    );
    this.accepted = accepted;
    this.rejected = rejected;
  }
}

function toAddress(recipient: Recipient, where: string): Address {
  if (typeof recipient === 'string') return parseAddress(recipient, where);
  return checkedAddress({ name: recipient.name ?? '', address: recipient.address }, where);
}

/** Renders mail templates and sends them. */
export class Mailer {
  readonly #config: Config;
  readonly #settings: MailConfig;
  readonly #views: Views;
  #transport: ReturnType<typeof createTransport> | undefined;

  private constructor(config: Config, views: Views) {
    this.#config = config;
    this.#settings = readMailConfig(config);
    this.#views = views;
  }

  static fromConfig(config: Config, views = Views.fromConfig(config)): Mailer {
    return new Mailer(config, views);
  }

  /** Resolves once the server has accepted the mail for every recipient, or the file is written. */
  async send(template: string, data: object = {}, options: SendOptions = {}): Promise<SentMail> {
    const mail = await this.#compose(template, data, options);
    return this.#settings.deliver ? this.#deliver(mail) : this.#write(mail);
  }

  /** Ends the connections of a pooled transport. */
  close(): void {
    this.#transport?.close();
    this.#transport = undefined;
  }

  async #compose(template: string, data: object, options: SendOptions): Promise<SendMailOptions> {
    const parts = await this.#views.renderParts(template, data, options);
    const file = displayPath(this.#views.find(template) ?? template);
    const { addresses, subject, headers, body } = readMessage(parts, file);
    const field = (name: Exclude<AddressField, 'sender'>) =>
      options[name] === undefined
        ? (addresses[name] ?? [])
        : toList(options[name]).map((one) => toAddress(one, `The option ${name}`));

    const [to, cc, bcc, replyTo] = [field('to'), field('cc'), field('bcc'), field('replyTo')];
    const [from = this.#settings.from && parseAddress(this.#settings.from, 'mail.from'), second] =
      field('from');
    if (!from || second) {
      throw new HzError('bad_mail', `${file}: the mail needs one sender.`, {
        hint: 'Add a From header, or set mail.from.',
      });
    }
    if (to.length + cc.length + bcc.length === 0)
      throw new HzError('bad_mail', `${file}: the mail has no recipient.`);
    return {
      from,
      sender: addresses.sender?.[0],
      to,
      cc,
      bcc,
      replyTo,
      subject: options.subject === undefined ? subject : oneLine(options.subject),
      headers,
      text: options.text,
      ...body,
      attachments: options.attachments,
    };
  }

  async #deliver(mail: SendMailOptions): Promise<SentMail> {
    const { transport } = this.#settings;
    if (!transport)
      throw configError(this.#config, `mail.transport is missing, and mail is sent in ${this.#config.env}.`);
    this.#transport ??= createTransport(transport);
    const sent = await this.#transport.sendMail(mail).catch((cause: unknown) => {
      throw new HzError('mail_failed', `Sending the mail failed: ${maskSecrets(messageOf(cause))}`, {
        cause,
      });
    });
    if (sent.rejected?.length) throw new PartlySentError(sent.accepted ?? [], sent.rejected);
    return { messageId: sent.messageId, recipients: sent.envelope.to };
  }

  async #write(mail: SendMailOptions): Promise<SentMail> {
    const { message, messageId, envelope } = await createTransport({
      streamTransport: true,
      buffer: true,
    }).sendMail(mail);
    const name = `${new Date().toISOString().replace(/[:.]/g, '-')}-${randomBytes(4).toString('hex')}.eml`;
    const file = join(stateFolder(this.#config.root), 'mail', name);
    writeFileAtomic(file, message as Buffer);
    return { messageId, recipients: envelope.to, file };
  }
}
