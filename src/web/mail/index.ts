export { Mailer, PartlySentError, type Recipient, type SendOptions, type SentMail } from './mailer.ts';
export type { MailConfig } from './settings.ts';
