// Only one page of rows is in the document, so the number of keys does not slow typing or scrolling.
const PAGE_SIZE = 50;
const LANGUAGES_AT_FIRST = 5;
const MAX_PLACES = 50;

const $ = (selector) => document.querySelector(selector);
const state = { languages: [], rows: [], shown: [], hidden: undefined, page: 0, patterns: undefined };
const usage = { byKey: new Map(), prefixes: [], unused: new Set() };
/** What is typed but not yet saved, and why saving it failed. It outlives paging and reloading. */
const drafts = new Map();
let saving = Promise.resolve();

function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

const button = (text, onclick, properties) =>
  element('button', { type: 'button', onclick, ...properties }, text);
const number = (value) => value.toLocaleString('en');
const draftId = (row, column) => `${state.languages[column].code} ${row.key}`;
const visibleColumns = () =>
  state.languages.flatMap(({ code }, column) => (state.hidden.has(code) ? [] : [column]));

function say(message, isError = false) {
  Object.assign($('#status'), { textContent: message, className: isError ? 'error' : '' });
}

async function ask(query, change) {
  const url = new URL(location.href);
  for (const [name, value] of Object.entries(query)) url.searchParams.set(name, value);
  const post = {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(change),
  };
  // A guard's redirect to its login page must not pass for a saved change.
  const response = await fetch(url, {
    redirect: 'error',
    referrerPolicy: 'strict-origin',
    ...(change && post),
  }).catch(() => {
    throw new Error('The server did not answer, or wants you to sign in again.');
  });
  if (response.ok && (!change || (await response.json()).saved)) return response;
  const { error } = await response.json().catch(() => ({}));
  throw Object.assign(new Error(error?.message ?? `The server answered ${response.status}.`), error);
}

const inherited = (row, column) =>
  state.languages[column].broader.map((other) => row.texts[other]).find(Boolean);
const isMissing = (row, column) => row.texts[column] === '' && !inherited(row, column);

function warningFor(row, column, text = row.texts[column]) {
  const source = row.source ?? row.texts[0];
  if (column === 0 || !text || !source) return '';
  const without = (from, within) =>
    [...new Set(from.match(state.patterns.clear))].filter(
      (name) => !within.match(state.patterns.any)?.includes(name) && !(row.base && name === ':count'),
    );
  const [lacks, adds] = [without(source, text), without(text, source)];
  return [lacks.length && `Lacks ${lacks.join(', ')}`, adds.length && `Unknown ${adds.join(', ')}`]
    .filter(Boolean)
    .join(' · ');
}

function placesOf({ key, base }) {
  const reached = usage.prefixes.filter(({ text }) => key.startsWith(text));
  return [...new Set([...(usage.byKey.get(base ?? key) ?? []), ...reached].map(({ place }) => place))];
}

function usesElement(row) {
  const [first, ...others] = placesOf(row);
  if (usage.unused.has(row.key)) return element('div', { className: 'uses unused' }, 'Not used');
  if (others.length === 0) return element('div', { className: 'uses' }, first ?? '');
  const summary = element('summary', {}, `${first} and ${number(others.length)} more`);
  return element(
    'details',
    { className: 'uses' },
    summary,
    ...others.slice(0, MAX_PLACES).map((place) => element('div', {}, place)),
  );
}

function save(key, code) {
  saving = saving.then(async () => {
    const id = `${code} ${key}`;
    const draft = drafts.get(id);
    if (!draft || draft.theirs !== undefined) return;
    const { text, seen } = draft;
    try {
      await ask({}, { action: 'set', key, language: code, text, seen });
      remember(key, code, text);
      Object.assign(draft, { seen: text, error: undefined });
      if (draft.text === text) drafts.delete(id);
      say(`Saved ${key}`);
    } catch (error) {
      Object.assign(draft, { error: error.message, theirs: error.current });
      if (error.current !== undefined) remember(key, code, error.current);
      say(`${key} is not saved. ${error.message}`, true);
    }
    for (const field of document.querySelectorAll('textarea')) field.refresh();
    showCoverage();
  });
}

function remember(key, code, text) {
  const row = state.rows.find((candidate) => candidate.key === key);
  if (row) row.texts[state.languages.findIndex((language) => language.code === code)] = text;
}

function cellElement(row, column) {
  const { code, locale, name, direction } = state.languages[column];
  if (row.texts[column] === null) {
    const properties = { className: 'unneeded', dir: direction, title: `${name} has no use for this form` };
    return element('td', properties, (column === 0 && row.source) || '–');
  }
  const id = draftId(row, column);
  const value = drafts.get(id)?.text ?? row.texts[column];
  const field = element('textarea', {
    value,
    rows: 1,
    lang: locale,
    dir: direction,
    ariaLabel: `${row.key} in ${name}`,
  });
  const note = element('div', { className: 'note' });
  const cell = element('td', {}, field, note);
  field.dataset.column = column;

  function revert() {
    drafts.delete(id);
    field.value = row.texts[column];
    field.refresh();
  }
  function insist() {
    drafts.set(id, { text: field.value, seen: drafts.get(id).theirs });
    save(row.key, code);
  }
  field.refresh = () => {
    const { error, theirs } = drafts.get(id) ?? {};
    field.placeholder = inherited(row, column) ?? 'Missing';
    cell.classList.toggle('missing', field.value === '' && !inherited(row, column));
    cell.classList.toggle('failed', error !== undefined);
    const message =
      theirs === undefined
        ? (error ?? warningFor(row, column, field.value))
        : `Changed elsewhere to “${theirs}”`;
    // Replacing the buttons between a press and its release would swallow the click.
    if (note.firstChild?.textContent === message) return;
    const choices =
      theirs === undefined
        ? [button('Try again', () => save(row.key, code))]
        : [button('Keep mine', insist), button('Take theirs', revert)];
    note.replaceChildren(element('div', {}, message), ...(error ? choices : []));
  };
  field.oninput = () => {
    drafts.set(id, Object.assign(drafts.get(id) ?? { seen: row.texts[column] }, { text: field.value }));
    field.refresh();
  };
  field.onblur = () => save(row.key, code);
  field.onkeydown = (event) => {
    if (event.isComposing) return;
    const isEnter = event.key === 'Enter' && !event.shiftKey;
    const step = isEnter ? 1 : event.altKey && { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.key === 'Escape') revert();
    if (!step) return;
    event.preventDefault();
    save(row.key, code);
    focusCell(state.shown.indexOf(row) + step, column, step);
  };
  field.refresh();
  return cell;
}

/** Goes on in the direction of `step` past cells that take no text, and across pages. */
function focusCell(from, column, step = 1) {
  let index = from;
  while (state.shown[index]?.texts[column] === null) index += step;
  if (!state.shown[index]) return;
  const page = Math.floor(index / PAGE_SIZE);
  if (page !== state.page) showPage(page);
  $('tbody').rows[index % PAGE_SIZE].querySelector(`[data-column="${column}"]`)?.focus();
}

function rowElement(row, columns) {
  const heading = element('th', { scope: 'row' }, element('code', {}, row.key), usesElement(row));
  const remove = button('×', () => askToDelete(row), {
    className: 'remove',
    title: 'Delete',
    ariaLabel: `Delete ${row.key}`,
  });
  return element(
    'tr',
    {},
    heading,
    ...columns.map((column) => cellElement(row, column)),
    element('td', {}, remove),
  );
}

const rowsOfPage = () => state.shown.slice(state.page * PAGE_SIZE, (state.page + 1) * PAGE_SIZE);

function showPage(wanted) {
  const { shown, rows } = state;
  const last = Math.max(0, Math.ceil(shown.length / PAGE_SIZE) - 1);
  const page = Math.min(wanted, last);
  const columns = visibleColumns();
  if (page !== state.page) $('main').scrollTop = 0;
  state.page = page;
  const headings = columns.map((column) => {
    const { name, code, direction } = state.languages[column];
    return element(
      'th',
      { scope: 'col', dir: direction },
      element('bdi', {}, name),
      element('small', {}, code),
    );
  });
  $('thead tr').replaceChildren(
    element('th', {}, 'Key'),
    ...headings,
    element('th', { ariaLabel: 'Actions' }),
  );
  $('tbody').replaceChildren(...rowsOfPage().map((row) => rowElement(row, columns)));
  const range = `${number(page * PAGE_SIZE + 1)}–${number(page * PAGE_SIZE + rowsOfPage().length)} of `;
  $('#count').textContent =
    `${last > 0 ? range : ''}${number(shown.length)} ${shown.length === 1 ? 'key' : 'keys'}`;
  $('#previous').disabled = page === 0;
  $('#next').disabled = page === last;
  $('#nothing').hidden = shown.length > 0;
  $('#nothing').textContent =
    rows.length > 0 ? 'No key matches.' : 'There are no keys yet. Add one, or run hz i18n extract.';
}

function filter(page = 0) {
  const words = $('#search').value.trim().toLowerCase();
  const [onlyMissing, onlyWarnings] = [$('#missing').checked, $('#warnings').checked];
  const columns = visibleColumns();
  const matches = (text) => text?.toLowerCase().includes(words);
  state.shown = state.rows.filter(
    (row) =>
      (matches(row.key) || columns.some((column) => matches(row.texts[column]))) &&
      (!onlyMissing || columns.some((column) => isMissing(row, column))) &&
      (!onlyWarnings || columns.some((column) => warningFor(row, column))),
  );
  showPage(page);
}

function showCoverage() {
  for (const [column, label] of [...$('#languages').children].entries()) {
    const needed = state.rows.filter(({ texts }) => texts[column] !== null);
    const share =
      needed.length === 0 ? 1 : needed.filter((row) => !isMissing(row, column)).length / needed.length;
    label.querySelector('progress').value = share;
    label.querySelector('small').textContent = `${Math.floor(share * 100)}%`;
  }
}

function languageElement({ code, name }) {
  const onchange = ({ target }) => {
    state.hidden[target.checked ? 'delete' : 'add'](code);
    filter(state.page);
  };
  const box = element('input', { type: 'checkbox', checked: !state.hidden.has(code), onchange });
  return element('label', {}, box, element('bdi', {}, name), element('progress'), element('small'));
}

async function loadTable() {
  await saving;
  const { languages, rows, patterns } = await (await ask({ get: 'table' })).json();
  Object.assign(state, { languages, rows });
  state.patterns = { any: new RegExp(patterns.any, 'g'), clear: new RegExp(patterns.clear, 'g') };
  state.hidden ??= new Set(languages.slice(LANGUAGES_AT_FIRST).map(({ code }) => code));
  $('#languages').replaceChildren(...languages.map(languageElement));
  $('[name=language]').replaceChildren(
    ...languages.map(({ code, name }) => element('option', { value: code }, name)),
  );
  $('#add-language').textContent = `Text in ${languages[0].name}`;
  showCoverage();
  filter(state.page);
}

async function loadUses() {
  const { uses, unused } = await (await ask({ get: 'uses' })).json();
  usage.byKey = Map.groupBy(
    uses.filter(({ isPrefix }) => !isPrefix),
    ({ text }) => text,
  );
  usage.prefixes = uses.filter(({ isPrefix }) => isPrefix);
  usage.unused = new Set(unused);
  // Only these are replaced, as someone may be typing by now.
  for (const [index, row] of rowsOfPage().entries())
    $('tbody').rows[index].querySelector('.uses').replaceWith(usesElement(row));
}

function load() {
  loadTable()
    .then(() => say(''))
    .then(loadUses)
    .catch((error) => say(error.message, true));
}

/** Shows a dialog, which stays open with the error if `submit` fails. `after` runs once it has closed. */
function openDialog(selector, submit, after) {
  const dialog = $(selector);
  const form = dialog.querySelector('form');
  const problem = dialog.querySelector('.error');
  form.onreset = () => dialog.close();
  form.onsubmit = async (event) => {
    event.preventDefault();
    const values = Object.fromEntries(new FormData(form));
    try {
      await saving;
      await submit(values);
      form.reset();
      after?.(values);
    } catch (error) {
      problem.textContent = error.message;
    }
  };
  problem.textContent = '';
  dialog.showModal();
}

function askToAdd() {
  async function add({ key, text }) {
    await ask({}, { action: 'add', key: key.trim(), text });
    await loadTable();
  }
  openDialog('#add-dialog', add, ({ key }) => {
    $('#search').value = '';
    $('#missing').checked = false;
    $('#warnings').checked = false;
    filter();
    const [first, second = first] = visibleColumns();
    focusCell(
      state.shown.findIndex((row) => row.key === key.trim()),
      second,
    );
    say(`Added ${key}`);
  });
}

function askToDelete(row) {
  const [place] = placesOf(row);
  $('#delete-key').replaceChildren(element('code', {}, row.key), place ? ` is still used at ${place}.` : '');
  openDialog('#delete-dialog', async () => {
    const seen = Object.fromEntries(
      state.languages.map(({ code }, column) => [code, row.texts[column] ?? '']),
    );
    await ask({}, { action: 'delete', key: row.key, seen });
    for (const column of state.languages.keys()) drafts.delete(draftId(row, column));
    await loadTable();
    say(`Deleted ${row.key}`);
  });
}

async function download(choice) {
  const response = await ask({ get: 'export', ...choice });
  const [, name] = /filename="(.*)"/.exec(response.headers.get('content-disposition'));
  element('a', { href: URL.createObjectURL(await response.blob()), download: name }).click();
}

for (const control of ['#search', '#missing', '#warnings'])
  $(control).oninput = () => state.hidden && filter();
$('#search').onkeydown = (event) => {
  if (event.isComposing || (event.key !== 'Enter' && event.key !== 'ArrowDown')) return;
  event.preventDefault();
  $('textarea')?.focus();
};
$('#previous').onclick = () => showPage(state.page - 1);
$('#next').onclick = () => showPage(state.page + 1);
$('#reload').onclick = load;
$('#add').onclick = askToAdd;
$('#export').onclick = () => openDialog('#export-dialog', download);
addEventListener('keydown', (event) => {
  const isTyping = event.target.closest('textarea, input[type=search], dialog');
  const isCommand = event.ctrlKey || event.metaKey;
  const wantsSearch = isCommand ? event.key === 'k' : event.key === '/' && !isTyping;
  const wantsNew = event.key === 'n' && !isCommand && !isTyping;
  if (wantsSearch || wantsNew) event.preventDefault();
  if (wantsSearch) $('#search').select();
  if (wantsNew) askToAdd();
});
addEventListener('beforeunload', (event) => {
  if (drafts.size > 0) event.preventDefault();
});
load();
