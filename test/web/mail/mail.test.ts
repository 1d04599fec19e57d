import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { simpleParser } from 'mailparser';
import { SMTPServer } from 'smtp-server';
import { describe, expect, onTestFinished, test } from 'vitest';
import { loadConfig } from '../../../src/index.ts';
import { Mailer } from '../../../src/web/mail/index.ts';
import { documentedFiles } from '../../support/docs.ts';
import { freePort } from '../../support/network.ts';
import { project } from '../../support/project.ts';

/** A mailer for the template `mail/a`, and a real server that keeps what it is sent. */
async function setUp(template, { env = 'production', ending = 'txt', mail = {} } = {}) {
  const received = [];
  const server = new SMTPServer({
    authOptional: true,
    disabledCommands: ['STARTTLS'],
    disableReverseLookup: true,
    onRcptTo: ({ address }, _, done) =>
      done(address.startsWith('nobody') ? new Error('No such user') : undefined),
    async onData(stream, { envelope }, done) {
      received.push({
        ...(await simpleParser(stream)),
        recipients: envelope.rcptTo.map(({ address }) => address),
      });
      done();
    },
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => new Promise((resolve) => server.close(resolve)));
  const transport = `smtp://127.0.0.1:${server.server.address().port}`;
  const { root } = project({
    [`app/views/mail/a.${ending}`]: template,
    'hz.config.json': { mail: { transport, from: 'Shop <shop@a.test>', ...mail } },
  });
  const mailer = Mailer.fromConfig(await loadConfig({ cwd: root, env }));
  return { root, received, send: (data, options) => mailer.send('mail/a', data, options) };
}

test("Fat-Free's header block: headers stay text, and an HTML body is escaped", async () => {
  const { send, received } = await setUp(
    'MIME-Version: 1.0\r\nContent-type: text/html; charset={{ @ENCODING }}\r\nFrom: {{ @from }}\r\nTo: {{ @to }}\r\n' +
      'Subject: {{ @site }}\r\n  news\r\nX-Tag: a\r\n\r\n<p>Welcome to {{ @site }}!</p>\r\n\r\n.\r\nBye',
  );
  const sent = await send({ from: '<no-reply@a.test>', to: '"Lee, Zoë" <zoe@b.test>', site: 'R&D é' });
  const [mail] = received;
  expect(sent).toEqual({ messageId: mail.messageId, recipients: ['zoe@b.test'] });
  expect(mail).toMatchObject({
    subject: 'R&D é news',
    to: { value: [{ name: 'Lee, Zoë' }] },
    from: { text: 'no-reply@a.test' },
  });
  expect(mail.html.trim()).toBe('<p>Welcome to R&amp;D é!</p>\n\n.\nBye');
  expect(mail.headers.get('x-tag')).toBe('a');
});

test('the template decides the recipients; a text body is not escaped; Bcc stays hidden', async () => {
  const { send, received } = await setUp(
    'To: <repeat group="@all" value="@one">{{ @one }}, </repeat> \n<check if="@copy">\nCc: c@b.test\n</check>\nBcc: {{ @none }}, d@b.test\n\n{{ @s }}',
  );
  await send({ all: ['a@b.test', 'b@b.test'], copy: true, none: null, s: '<&>' });
  expect(received[0].recipients).toEqual(['a@b.test', 'b@b.test', 'c@b.test', 'd@b.test']);
  expect(received[0].text.trim()).toBe('<&>');
  expect(received[0].headers.has('bcc')).toBe(false);
});

test.each(['\n', '\r\n'])('a header that ends in a directive keeps its line end (%j)', async (lineEnd) => {
  const lines = [
    '<set a="1" />',
    'Subject: <check if="@a">Hello</check>',
    '<check if="@a">',
    'Cc: c@b.test',
    '</check>',
    'To: <repeat group="@all" value="@one">',
    '{{ @one }},</repeat>',
    '',
    'Bcc: body@b.test<check if="@a"> joins </check>',
    'Note: this',
    '',
    'Bye',
  ];
  const { send, received } = await setUp(lines.join(lineEnd));
  const { recipients } = await send({ all: ['a@b.test', 'b@b.test'] });
  expect([recipients, received[0].subject]).toEqual([['a@b.test', 'b@b.test', 'c@b.test'], 'Hello']);
  expect(received[0].text.trim()).toBe('Bcc: body@b.test joins Note: this\n\nBye');
});

test('options replace headers, and add a text version and attachments', async () => {
  const { send, received } = await setUp('To: x@b.test\nSubject: a\n\n<b>Hi</b>', { ending: 'html' });
  const attachments = [{ filename: 'a.csv', content: '1' }];
  await send(
    {},
    { to: ['a@b.test', { name: 'B', address: 'b@b.test' }], subject: 'b', text: 'Hi', attachments },
  );
  expect(received).toMatchObject([
    {
      recipients: ['a@b.test', 'b@b.test'],
      subject: 'b',
      html: '<b>Hi</b>',
      text: 'Hi',
      attachments: [{ filename: 'a.csv' }],
    },
  ]);
});

describe('data cannot add a header or a recipient', () => {
  const values = [
    'a@b.test\r\nBcc: extra@b.test',
    'a@b.test\n\nbody',
    'a@b.test, extra@b.test',
    'a@b.test; extra@b.test',
    'a@b.test extra@b.test',
    'x <extra@b.test>, y <a@b.test>',
    'group: extra@b.test;',
    '" <extra@b.test>, "',
    'a@b.test>, <extra@b.test',
    ['a@b.test', 'extra@b.test'],
  ];

  test('as a name, a subject or another header', async () => {
    const { send, received } = await setUp(
      'To: "{{ @v }}" <a@b.test>, {{ @v | raw }} <b@b.test>\nSubject: {{ @v | raw }}\nX-Tag: {{ @v }}\n\nHi',
    );
    await Promise.all(values.map((v) => send({ v })));
    expect(received).toHaveLength(values.length);
    for (const { recipients, to, headers, text } of received) {
      expect(recipients).toEqual(['a@b.test', 'b@b.test']);
      expect(to.value.map(({ address }) => address)).toEqual(recipients);
      expect([headers.has('bcc'), text.trim()]).toEqual([false, 'Hi']);
    }
  });

  test.each(['{{ @v }}', '{{ @v | raw }}', 'Ann <{{ @v }}>'])(
    'as the address in "To: %s"',
    async (header) => {
      const { send, received } = await setUp(`To: ${header}\n\nHi`);
      for (const v of values) await expect(send({ v })).rejects.toThrow('is not one mail address');
      await expect(send({ v: 'a@b.test' }, { cc: values[2] })).rejects.toThrow('is not one mail address');
      expect(received).toEqual([]);
    },
  );

  test('as a line of its own', async () => {
    const { send } = await setUp('To: a@b.test\n{{ @v }}\n\nHi');
    await expect(send({ v: 'Bcc: extra@b.test' })).rejects.toThrow('is not a header');
  });
});

test('in development mail is written to .hz/mail and not sent', async () => {
  const { send, received, root } = await setUp(
    documentedFiles('docs/mail.md')['app/views/mail/welcome.html'],
    { env: 'development', ending: 'html' },
  );
  const { file } = await send({ user: { name: 'Lee, Zoë', email: 'zoe@b.test' }, site: 'R&D' });
  expect(dirname(file)).toBe(join(root, '.hz', 'mail'));
  expect(await simpleParser(readFileSync(file))).toMatchObject({
    subject: 'Welcome to R&D',
    to: { value: [{ name: 'Lee, Zoë', address: 'zoe@b.test' }] },
    html: expect.stringContaining('joining R&amp;D'),
  });
  expect(received).toEqual([]);
});

test('development needs no transport', async () => {
  const { send } = await setUp('To: a@b.test\n\nHi', {
    env: 'development',
    mail: { transport: '${HZ_UNSET_SMTP_URL}' },
  });
  expect(await send()).toMatchObject({ recipients: ['a@b.test'], file: expect.stringMatching(/\.eml$/) });
});

describe('what did not arrive is an error', () => {
  test('a refused recipient', async () => {
    const { send } = await setUp('Subject: a\n\nHi');
    await expect(send({}, { to: ['a@b.test', 'nobody@b.test'] })).rejects.toMatchObject({
      accepted: ['a@b.test'],
      rejected: ['nobody@b.test'],
    });
    await expect(send({}, { to: 'nobody@b.test' })).rejects.toThrow('No such user');
    await expect(send()).rejects.toThrow('the mail has no recipient');
  });

  test('no server, or no transport', async () => {
    const closed = await setUp('To: a@b.test\n\nHi', {
      mail: { transport: `smtp://127.0.0.1:${await freePort()}` },
    });
    await expect(closed.send()).rejects.toMatchObject({ code: 'mail_failed' });
    const none = await setUp('To: a@b.test\n\nHi', { mail: { transport: undefined } });
    await expect(none.send()).rejects.toThrow('mail.transport is missing');
  });
});
