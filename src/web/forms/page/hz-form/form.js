// The server decides what is shown and what is valid. This script asks it without a reload, and holds no rules.

const CHECK_DELAY = 150;
const CONTROLS = 'input:not([type=hidden]), select, textarea';

/** XMLHttpRequest parses the answer itself, where DOMParser would need a Trusted Types policy. */
function send(method, url, body, signal) {
  return new Promise((resolve) => {
    const request = new XMLHttpRequest();
    request.open(method, url);
    request.responseType = 'document';
    // An answer without a type would be parsed as XML, whose error report breaks a strict policy.
    request.overrideMimeType('text/html');
    request.setRequestHeader('hz-form', 'script');
    request.addEventListener('loadend', () =>
      resolve({
        kind: request.getResponseHeader('hz-form'),
        location: request.getResponseHeader('hz-location'),
        status: request.status,
        page: request.getResponseHeader('content-type')?.startsWith('text/html') ? request.response : null,
      }),
    );
    signal?.addEventListener('abort', () => request.abort());
    request.send(body);
  });
}

/** Settles once no button is held: what moves between press and release takes the click with it. */
let pointerAtRest = Promise.resolve();
document.addEventListener('pointerdown', ({ target }) => {
  // An open menu swallows the release.
  if (target.closest('select')) return;
  pointerAtRest = new Promise((resolve) => {
    for (const type of ['pointerup', 'pointercancel', 'contextmenu', 'keydown']) {
      document.addEventListener(type, () => setTimeout(resolve), { once: true });
    }
  });
});

const cellOf = (control) => control.closest('[data-hz-field]');
const controlsOf = (cell) =>
  [...cell.querySelectorAll(CONTROLS)].filter((control) => cellOf(control) === cell);

class LiveForm {
  #frame;
  #isBusy = false;
  /** The names of the fields that have changed since their messages were last brought up to date. */
  #changed = new Set();
  #timer;
  #checking;

  constructor(frame) {
    this.#frame = frame;
    frame.addEventListener('submit', (event) => {
      event.preventDefault();
      this.#submit(event.submitter);
    });
    frame.addEventListener('input', ({ target }) => this.#edited(target, false));
    frame.addEventListener('change', ({ target }) => this.#edited(target, true));
    frame.addEventListener('click', (event) => {
      const about = event.target.closest('.hz-summary a')?.parentElement.dataset.hzAbout;
      if (!about) return;
      event.preventDefault();
      document.getElementById(about)?.focus();
    });
  }

  get #form() {
    return this.#frame.querySelector('form');
  }

  /** A field named "action" would stand in for the property. */
  get #url() {
    return this.#form.getAttribute('action');
  }

  #cellsNamed(name) {
    return [...this.#frame.querySelectorAll('[data-hz-field]')].filter(
      (cell) => cell.dataset.hzField === name,
    );
  }

  #edited(control, isDone) {
    const cell = cellOf(control);
    if (!cell || control.type === 'file') return;
    const name = cell.dataset.hzField;
    const sources = controlsOf(cell);
    for (const copy of this.#cellsNamed(name).filter((other) => other !== cell)) {
      controlsOf(copy).forEach((target, index) => {
        const property = target.matches('[type=checkbox], [type=radio]') ? 'checked' : 'value';
        target[property] = sources[index][property];
      });
    }
    // A message waits until the field is left, but goes as soon as it no longer applies.
    if (isDone || control.hasAttribute('aria-invalid')) this.#changed.add(name);
    if (this.#changed.size === 0 && !this.#form.hasAttribute('data-hz-conditional')) return;
    this.#stopChecking();
    this.#timer = setTimeout(() => this.#check(), isDone ? 0 : CHECK_DELAY);
  }

  #stopChecking() {
    clearTimeout(this.#timer);
    this.#checking?.abort();
  }

  /** Updates conditions and messages, and leaves the inputs alone: the user may be typing. */
  async #check() {
    if (this.#isBusy) return;
    this.#checking = new AbortController();
    const { signal } = this.#checking;
    const body = new FormData();
    for (const [name, value] of new FormData(this.#form))
      if (typeof value === 'string') body.append(name, value);
    body.set('_hz_action', 'check');
    const { kind, page } = await send('POST', this.#url, body, signal);
    await pointerAtRest;
    if (signal.aborted || kind !== 'checked') return;

    this.#copyVisibility(page);
    const unseen = '[name=_hz_unseen]';
    this.#frame.querySelector(unseen).value = page.querySelector(unseen).value;
    for (const name of this.#changed)
      for (const cell of this.#cellsNamed(name)) this.#copyMessage(cell, page);
    this.#changed.clear();
  }

  #copyVisibility(page) {
    for (const element of this.#frame.querySelectorAll('[data-hz-live]')) {
      element.hidden = page.getElementById(element.id)?.hidden ?? element.hidden;
    }
  }

  #copyMessage(cell, page) {
    const id = cell.id.replace(/:field$/, '');
    const message = page.getElementById(`${id}:error`)?.textContent ?? '';
    const shown = document.getElementById(`${id}:error`);
    if (shown.textContent !== message) shown.textContent = message;
    for (const control of controlsOf(cell)) {
      control.classList.toggle('is-invalid', message !== '');
      if (message) control.setAttribute('aria-invalid', 'true');
      else control.removeAttribute('aria-invalid');
    }
    if (message) return;
    const summary = this.#frame.querySelector('.hz-summary');
    for (const item of summary?.querySelectorAll('li') ?? []) if (item.dataset.hzAbout === id) item.remove();
    if (!summary?.querySelector('li')) summary?.remove();
  }

  async #submit(button) {
    if (this.#isBusy) return;
    // A half-typed date would be sent as no date.
    const unfinished = [...this.#frame.querySelectorAll(CONTROLS)].find(
      (control) => control.validity.badInput && !control.closest('[hidden]'),
    );
    if (unfinished) return unfinished.reportValidity();

    this.#stopChecking();
    const body = new FormData(this.#form);
    if (button?.name) body.set(button.name, button.value);
    this.#setBusy(true);
    const answer = await send('POST', this.#url, body);
    if (answer.kind === 'redirect') return location.assign(answer.location);
    if (answer.kind === 'answer' && answer.page) return this.#replaceDocument(answer.page);
    const isSaved = answer.kind === 'saved' || answer.kind === 'answer';
    const { kind, page } = isSaved ? await send('GET', this.#url) : answer;
    if (isSaved && kind !== 'form') return location.reload();
    this.#setBusy(false);
    if (kind === 'form') this.#show(page);
    else this.#fail(answer.status);
    if (isSaved) this.#frame.dispatchEvent(new CustomEvent('hz:saved', { bubbles: true }));
  }

  /** What is typed while the next page is on its way would be lost with this one. */
  #setBusy(isBusy) {
    this.#isBusy = isBusy;
    this.#form.inert = isBusy;
    this.#frame.setAttribute('aria-busy', isBusy);
  }

  wake() {
    this.#setBusy(false);
  }

  #show(page) {
    this.#changed.clear();
    this.#copyVisibility(page);
    this.#form.replaceWith(page.querySelector('form'));
    this.#frame.querySelector('[autofocus]')?.focus();
  }

  #replaceDocument(page) {
    document.documentElement.replaceWith(page.documentElement);
    scrollTo(0, 0);
  }

  #fail(status) {
    const messages = JSON.parse(this.#form.getAttribute('data-hz-failure'));
    this.#frame.querySelector('.hz-notice')?.remove();
    const notice = document.createElement('div');
    notice.className = 'alert alert-danger hz-notice';
    notice.setAttribute('role', 'alert');
    notice.tabIndex = -1;
    notice.textContent = messages[status] ?? messages.other;
    this.#form.prepend(notice);
    notice.focus();
  }
}

for (const frame of document.querySelectorAll('.hz-form')) {
  const form = new LiveForm(frame);
  // Back restores the page as a redirect left it.
  addEventListener('pageshow', ({ persisted }) => persisted && form.wake());
}
