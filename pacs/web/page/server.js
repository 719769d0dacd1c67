// Talks to the routes. The server holds all the state: the page asks for it
// every second and after each action.

/**
 * @typedef {{device: ?string, score: ?number, flagged: boolean}} Result
 * @typedef {{id: string, state: string, probability: ?number,
 *     calibrated: boolean, flagged: ?boolean, results: Result[], stat: boolean,
 *     level: ?string, section: ?string, late: boolean, marks: string[],
 *     procedure: ?string, accession: ?string, orthanc_id: string,
 *     viewer: ?string, age_minutes: number, read_minutes: number,
 *     reader: ?string, finding: ?string, reason: ?string,
 *     plain_reason: ?string,
 *     ended: ?{what: string, time: string, by: ?string, why: ?string}}} Case
 * @typedef {{kind: string, text: string, subject: ?string,
 *     dismissible: boolean}} Alarm
 * @typedef {{cases: Case[], recent: Case[], alarms: Alarm[], next_case: ?Case,
 *     next: {action: string, set_aside: ?string}, plain_next_reason: string,
 *     classes: string[], levels: string[], sections: string[],
 *     reader_sections: string[], tied_reader: ?string, has_patients: boolean,
 *     waiting: number, refused: number, oldest_wait_minutes: number}} Worklist
 */

const TIMEOUT_MS = 10000;
const ROWS = 100;
// A key this soon after the case in hand changed was meant for the one before.
const SETTLE_MS = 400;

let reader = new URLSearchParams(location.search).get('reader') ??
    localStorage.getItem('alphapoint-reader') ?? '';
const filter = {search: '', section: '', level: ''};
/** @type {?Worklist} */
let list = null;
/** @type {?Case} */
let hand = null;
let handSince = 0;
let finishing = false;  // "Finished" came before any look, so we are asking.
let trouble = '';  // Why the list on the page may be out of date, if it may.
/** @type {?Date} */
let heardAt = null;
let busy = false;
let asked = 0;  // Counts requests for the list, so that a late answer is dropped.

/** The server answered, and said no. */
class Refusal extends Error {}

/**
 * An address without the user and password that the page's own may hold. Fetch
 * refuses those, and Orthanc Explorer misreads them.
 * @param {string} path
 */
const addressOf = (path) =>
  new URL(path, location.origin + location.pathname).href;

/**
 * @param {string} path
 * @param {object} [body] Makes it a POST.
 * @return {Promise<any>}
 */
async function call(path, body) {
  const response = await fetch(addressOf(path), {
    signal: AbortSignal.timeout(TIMEOUT_MS),
    ...(body && {method: 'POST', body: JSON.stringify(body)}),
  });
  if (response.ok) return response.json();
  const answer = await response.json().catch(() => ({}));
  throw new Refusal(answer.error ?? `status ${response.status}`);
}

const readerPath = () => `readers/${encodeURIComponent(reader)}/`;

/** @param {string} id */
const casePath = (id) => `cases/${encodeURIComponent(id)}/`;

/** @param {string} name */
function signIn(name) {
  reader = name;
  localStorage.setItem('alphapoint-reader', name);
  history.replaceState(null, '', '?' + new URLSearchParams(name && {reader}));
}

/**
 * @param {string} text
 * @param {boolean} error
 */
function tell(text, error = false) {
  for (const id of ['notice', 'details-notice']) {
    part(id).textContent = text;
    part(id).className = error ? 'error' : '';
  }
}

/**
 * @param {Case} lost
 * @param {Worklist} fresh
 */
function tellOfLoss(lost, fresh) {
  const holder = fresh.cases.find((each) => each.id === lost.id)?.reader;
  tell(`${nameOf(lost)} is no longer in your hand. ` +
      (holder && holder !== reader ? `${holder} has taken it over.` :
          'Its history says why.'), true);
}

/** @param {Worklist} fresh */
function accept(fresh) {
  const held = fresh.cases.find(
      (each) => each.state === 'in_hand' && each.reader === reader) ?? null;
  if (held?.id !== hand?.id) {
    if (hand && !busy) tellOfLoss(hand, fresh);
    if (held) window.scrollTo(0, 0);  // The new patient's name must be seen.
    handSince = performance.now();
    finishing = false;
  }
  [list, hand, heardAt, trouble] = [fresh, held, new Date(), ''];
}

async function refresh() {
  const turn = ++asked;
  const query = new URLSearchParams({limit: `${ROWS}`, ...filter});
  try {
    /** @type {Worklist} */
    const fresh = await call(`${reader && readerPath()}worklist?${query}`);
    if (turn !== asked) return;
    if (fresh.tied_reader !== null && fresh.tied_reader !== reader) {
      signIn(fresh.tied_reader);
      await refresh();
      return;
    }
    accept(fresh);
  } catch (error) {
    if (turn !== asked) return;
    trouble = (error instanceof Refusal ? sentence(error.message) :
        'The server is not answering.') +
        (heardAt ? ` This list is from ${heardAt.toLocaleTimeString()}.` : '') +
        ' Trying again…';
  }
  draw();
}

/**
 * Posts a change, says how it went, and shows the list as it then is.
 * @param {string} path
 * @param {object} body
 * @param {(answer: any) => string} words What to say of the answer.
 */
async function act(path, body, words = () => '') {
  if (busy || trouble) return;
  busy = true;
  ++asked;
  try {
    tell(words(await call(path, body)));
  } catch (error) {
    tell(error instanceof Refusal ? `Not done: ${error.message}.` :
        'The server did not confirm that. Check the list before you go on.',
    true);
  }
  await Promise.all([refresh(), refreshDetails()]);
  busy = false;
}

/**
 * One of the reader's own acts.
 * @param {string} route
 * @param {{case?: string, class?: string, force?: boolean}} body
 */
function read(route, body) {
  const before = hand;
  if (before && performance.now() - handSince < SETTLE_MS) return;
  act(readerPath() + route, body, (answer) => {
    if (!before) return '';
    if (answer.set_aside) return `${nameOf(before)} is set aside.`;
    if (route === 'finish') return `${nameOf(before)} is finished.`;
    return route === 'look' ? 'Carry on with this case.' : '';
  });
}

/**
 * @param {Case} study
 * @param {string} route
 * @param {string} outcome As "is cancelled".
 * @param {object} body
 */
function change(study, route, outcome, body = {}) {
  act(casePath(study.id) + route, {...body, by: reader},
      () => `${nameOf(study)} ${outcome}.`);
}
