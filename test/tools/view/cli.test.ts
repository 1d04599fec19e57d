import { describe, expect, test } from 'vitest';
import { project } from '../../support/project.ts';

describe('hz view render', () => {
  test('prints exactly the output, with includes from the views folder', async () => {
    const { hz } = project({
      'app/views/a/page.html': '<include href="top.html"/>{{ @s }}',
      'app/views/top.html': '\r\n',
      'd.json': { s: '<' },
    });
    for (const file of ['app/views/a/page.html', 'a/page']) {
      expect(await hz('view', 'render', file, '--data', 'd.json')).toMatchObject({
        code: 0,
        stdout: '\r\n&lt;',
        stderr: '',
      });
    }
  });

  test('a file outside includes from its own folder, or from --root', async () => {
    const { json } = project({
      'x/page.htm': '<include href="top.htm"/>',
      'x/top.htm': 'own',
      'y/top.htm': 'root',
      'app/views/top.htm': 'views',
    });
    expect(await json('view', 'render', 'x/page.htm')).toEqual({ output: 'own' });
    expect(await json('view', 'render', 'x/page.htm', '--root', 'y')).toEqual({ output: 'root' });
  });

  test('data keeps its order and its digits, also from standard input', async () => {
    const { start } = project({
      'a.html': Buffer.from(
        '\ufeffé<repeat group="@m" key="@k" value="@v">{{ @k }}={{ @v }} </repeat>',
        'utf16le',
      ),
    });
    const input = '\ufeff{"m": {"2": 9007199254740993, "1": 1e15, /* c */ "__proto__": 2.0,}}';
    expect((await start(['view', 'render', 'a.html', '--data', '-'], { input }).exited).stdout).toBe(
      'é2=9007199254740993 1=1.0E+15 __proto__=2 ',
    );
  });

  test('an undefined variable fails in development, with nothing printed, and is empty in production', async () => {
    const { hz } = project({ 'a.html': 'a\n[{{ @x }}]' });
    expect(await hz('view', 'render', 'a.html')).toMatchObject({
      code: 1,
      stdout: '',
      stderr: 'error: a.html:2:5: @x is not defined.\n',
    });
    expect(await hz('view', 'render', 'a.html', '--env', 'production')).toMatchObject({
      code: 0,
      stdout: 'a\n[]',
    });
  });

  test.each([
    [['gone.html'], 'gone.html is neither a file nor a view'],
    [['a.html', '--data', 'list.json'], 'list.json must hold a JSON object'],
    [['a.html', '--root', 'gone'], 'There is no folder gone'],
    [['a.html', '--config', 'theme.json'], 'view.theme needs the folder'],
  ])('%j is wrong usage', async (args, message) => {
    const { hz } = project({ 'a.html': '', 'list.json': [1], 'theme.json': { view: { theme: 'blue' } } });
    expect(await hz('view', 'render', ...args)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(message),
    });
  });
});

describe('hz view check', () => {
  test('reports every problem of every view with its place', async () => {
    const { hz } = project({
      'app/views/a.html':
        '{{ 1 + }}\n  <include href="heder.html" if="@x"/>\n<check if="@x">{{ strlne(@x) }}<include href="{{ @x }}"/>',
      'app/views/header.html': '<include href="part.odd"/><exclude><include href="gone"/></exclude>',
      'app/views/part.odd': '</loop>',
      'app/views/system/header.html': Buffer.from('\ncaf\xe9', 'latin1'),
      'app/views/logo.png': Buffer.from([0x89, 0xff]),
      'app/views/theme.ini': '[theme.templates]\nfeed = *\nprint/* = gone',
    });
    const { code, stdout } = await hz('view', 'check', '--json');
    expect(code).toBe(3);
    expect(
      JSON.parse(stdout).problems.map(
        ({ file, line, column, message }) => `${file.slice(10)}:${line}:${column} ${message}`,
      ),
    ).toEqual([
      'a.html:1:8 expected a value, but the expression ends.',
      'a.html:2:3 there is no view "heder.html". Did you mean "header.html"?',
      'a.html:3:1 this <check> is never closed by </check>.',
      'a.html:3:19 there is no function or filter "strlne". Did you mean "strlen"?',
      expect.stringMatching(/header.html:2:1 the text is not valid UTF-8/),
      'theme.ini:3:1 there is no view "gone".',
      'part.odd:1:1 this </loop> closes nothing.',
    ]);
  });

  test('passes sound views, and refuses to pass none', async () => {
    const { hz, write } = project();
    expect((await hz('view', 'check')).code).toBe(2);
    write('app/views/a.html', "{{ 'home' | alias }}{{ isset(@a) }}");
    write('app/views/themes/unused/a.html', '<include href="b"/>');
    write('app/views/themes/unused/b.html', '');
    expect(await hz('view', 'check')).toMatchObject({ code: 0, stdout: 'No problems in 3 views.\n' });
  });
});
