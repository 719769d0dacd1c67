// The worklist page. The server holds all the state: the page asks for it every
// second and after each action. Text from outside is only ever set as text.
'use strict';

/**
 * @typedef {{id: string, state: string, probability: ?number,
 *     flagged: ?boolean, stat: boolean, procedure: ?string, accession: ?string,
 *     orthanc_id: string, age_minutes: number, read_minutes: number,
 *     reader: ?string, finding: ?string, reason: ?string}} Case
 * @typedef {{action: string, case: ?string, set_aside: ?string,
 *     reason: string}} Decision
 * @typedef {{cases: Case[], next: Decision, policy: string, classes: string[],
 *     waiting: number, refused: number, oldest_wait_minutes: number}} Worklist
 */

const POLL_MS = 1000;
const TIMEOUT_MS = 4000;
const ROWS = 100;
// A key this soon after the case in hand changed was meant for the one before.
const SETTLE_MS = 400;

let reader = new URLSearchParams(location.search).get('reader') ??
    localStorage.getItem('alphapoint-reader') ?? '';
/** @type {?Worklist} */
let list = null;
/** @type {?Case} */
let hand = null;
/** @type {?Date} */
let heardAt = null;
let handSince = 0;
let lost = false;
let busy = false;
let finishing = false;  // "Finished" came before any look, so we are asking.
let asked = 0;  // Counts requests, so that a late answer is not shown.
/** @type {Map<string, () => void>} */
const shortcuts = new Map();

/** @param {string} id */
const part = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/**
 * @param {string} tag
 * @param {string} className
 * @param {...(Node|string)} children
 */
function make(tag, className, ...children) {
  const element = document.createElement(tag);
  element.className = className;
  element.append(...children);
  return element;
}

/**
 * Replaces only what differs, so that an update spares focus and selection.
 * @param {string} id
 * @param {HTMLElement[]} children
 */
function fill(id, children) {
  const parent = part(id);
  children.forEach((child, i) => {
    const old = parent.children[i];
    if (!old) parent.append(child);
    else if (!old.isEqualNode(child)) old.replaceWith(child);
  });
  while (parent.children.length > children.length) parent.lastChild?.remove();
}

/** @param {number} minutes */
function duration(minutes) {
  const whole = Math.floor(minutes);
  if (whole < 60) return whole < 1 ? '<1 min' : `${whole} min`;
  if (whole < 2880) return `${Math.floor(whole / 60)} h ${whole % 60} min`;
  return `${Math.floor(whole / 1440)} days`;
}

/** @param {?string} id */
function nameOf(id) {
  const found = list?.cases.find((each) => each.id === id);
  return found ? `${found.procedure ?? 'Study'} (${found.accession ?? id})` : id;
}

/** @param {Case} study */
function chance(study) {
  if (study.flagged === null) return 'no score yet';
  const percent = (study.probability ?? 0) * 100;
  return percent < 1 ? '<1%' : percent > 99 ? '>99%' : `${percent.toFixed()}%`;
}

/**
 * @param {string} key A single key that presses it, or none.
 * @param {string} label
 * @param {() => void} action
 * @param {string} className
 */
function button(key, label, action, className = '') {
  const element = make('button', className, label);
  element.onclick = action;
  if (key) {
    element.prepend(make('kbd', '', key.toUpperCase()));
    shortcuts.set(key, action);
  }
  return element;
}

/**
 * @param {Case} study
 * @param {string[]} facts
 */
function describe(study, ...facts) {
  const link = /** @type {HTMLAnchorElement} */ (
    make('a', '', study.accession ?? study.id));
  link.href = '../app/explorer.html#study?uuid=' +
      encodeURIComponent(study.orthanc_id);
  link.target = 'alphapoint-study';
  link.title = `Open ${study.id} in Orthanc`;
  const title = make('h3', '', study.procedure ?? 'Study');
  if (study.stat) title.append(make('span', 'tag alarm', 'STAT'));
  if (study.flagged) title.append(make('span', 'tag flag', 'flagged'));
  if (study.state === 'refused') title.append(make('span', 'tag', 'no room'));
  if (study.finding !== null) {
    const urgent = study.finding === list?.classes[0];
    title.append(make('span', urgent ? 'tag alarm' : 'tag', study.finding));
  }
  return make('div', '', title,
      make('p', 'quiet', link, ...facts.map((fact) => ` · ${fact}`)));
}

/** @param {Case} study */
function factsOf(study) {
  return [study.flagged === null ? chance(study) : `AI: ${chance(study)} urgent`,
    `arrived ${duration(study.age_minutes)} ago`];
}

/**
 * @param {Case} study
 * @param {string} label
 */
function takeButton(study, label) {
  return reader ? button('', label, () => act('take', {case: study.id})) : '';
}

/** @param {Worklist} worklist */
function drawHand({classes}) {
  const study = hand;
  part('hand').hidden = !reader;
  part('prompt').className = finishing ? 'asking' : '';
  if (study === null) {
    fill('hand-case', [make('p', 'quiet', 'Nothing in hand.')]);
    fill('keys', []);
    part('prompt').textContent = '';
    return;
  }
  const about = describe(
      study, ...factsOf(study), `in hand ${duration(study.read_minutes)}`);
  about.append(make('p', 'why', `Why: ${study.reason}.`));
  shortcuts.set('o', () => about.querySelector('a')?.click());
  fill('hand-case', [about]);
  part('prompt').textContent = finishing ? 'To finish, say what it was:' :
      study.finding === null ? 'As soon as you can tell:' :
      'Go on to the end of the report.';
  const keys = classes.map((name, i) => {
    const [key, label] = i === 0 ? ['u', 'Urgent'] :
        i === classes.length - 1 ? ['r', 'Not urgent'] : [`${i + 1}`, name];
    const say = () =>
      act(finishing ? 'finish' : 'look', {case: hand?.id, class: name});
    return button(key, label, say, i === 0 ? 'alarm' : '');
  });
  keys.push(button('f', 'Finished', () => {
    if (hand?.finding !== null) return act('finish', {case: hand?.id});
    finishing = !finishing;
    draw();
  }, 'main'));
  keys.push(button('', 'Put back', () => act('put_back', {case: hand?.id})));
  fill('keys', keys);
}

/** @param {Worklist} worklist */
function drawNext({cases, next}) {
  const study = cases.find((each) => each.id === next.case);
  const now = next.set_aside !== null;
  part('next').classList.toggle('now', now);
  part('next-title').textContent = now ? 'Advised now, ahead of yours' : 'Next';
  const about = study ? describe(study, ...factsOf(study)) : make('div', '');
  about.append(make('p', study ? 'why' : 'quiet',
      study ? `Why: ${next.reason}.` : 'Nothing is waiting for you.'));
  const label = now ? 'Switch' : next.action === 'resume' ? 'Resume' : 'Open';
  const free = reader && study && (now || hand === null);
  fill('next-case', [make('div', 'case', about,
      free ? button('n', label, () => act('next', {}), 'main') : '')]);
}

/** @param {Worklist} worklist */
function drawLists({cases, waiting, refused}) {
  const held = cases.filter((each) => each.reader !== null && each !== hand);
  const mine = held.filter((each) => each.reader === reader);
  const others = held.filter((each) => each.reader !== reader);
  part('aside').hidden = mine.length === 0;
  part('others').hidden = others.length === 0;
  fill('aside-cases', mine.map((study) => make('div', 'case',
      describe(study, `arrived ${duration(study.age_minutes)} ago`,
          `read for ${duration(study.read_minutes)}`),
      takeButton(study, 'Resume'))));
  fill('other-cases', others.map((study) => {
    const aside = study.state === 'set_aside';
    return make('div', 'case',
        describe(study, `${aside ? 'set aside by' : 'with'} ${study.reader}`),
        aside ? takeButton(study, 'Take over') : '');
  }));

  const queue = cases.filter((each) => each.reader === null);
  fill('queue', queue.map((study, i) => {
    const level = make('span', '');
    level.style.width =
        `${study.flagged === null ? 0 : (study.probability ?? 0) * 100}%`;
    return make('tr', '', make('td', '', `${i + 1}`),
        make('td', '', describe(study)),
        study.probability === null ? make('td', '') :
            make('td', study.flagged === null ? 'quiet' : '',
                make('span', study.flagged ? 'bar flag' : 'bar', level),
                chance(study)),
        make('td', 'number', duration(study.age_minutes)),
        make('td', '', takeButton(study, 'Open')));
  }));
  const more = waiting + refused - queue.length;
  part('more').textContent = queue.length === 0 ? 'The list is clear.' :
      more > 0 ? `And ${more} more.` : '';
}

function draw() {
  document.body.classList.toggle('lost', lost);
  part('lost').hidden = !lost;
  part('live').textContent = lost ? 'Offline' : 'Live';
  document.title = lost ? 'Offline · Worklist' : `(${list?.waiting ?? 0}) Worklist`;
  part('sign-in').hidden = reader !== '';
  part('who').hidden = reader === '';
  part('reader').textContent = reader;
  shortcuts.clear();
  if (list === null) return;
  part('summary').textContent = `${list.waiting} waiting · longest wait ` +
      `${duration(list.oldest_wait_minutes)} · policy ${list.policy}`;
  part('refused').hidden = list.refused === 0;
  part('refused').textContent = `The list is full. Studies waiting for room, ` +
      `shown last whatever their score: ${list.refused}.`;
  drawHand(list);
  drawNext(list);
  drawLists(list);
}

/**
 * @param {string} text
 * @param {boolean} error
 */
function tell(text, error = false) {
  part('notice').textContent = text;
  part('notice').className = error ? 'error' : '';
}

/**
 * @param {string} path
 * @param {object} [body] Makes it a POST.
 * @return {Promise<any>}
 */
async function call(path, body) {
  // Without the password that the page's address may hold: fetch refuses that.
  const url = new URL(path, location.origin + location.pathname);
  const response = await fetch(url.href, {
    signal: AbortSignal.timeout(TIMEOUT_MS),
    ...(body && {method: 'POST', body: JSON.stringify(body)}),
  });
  if (response.ok) return response.json();
  const answer = await response.json().catch(() => ({}));
  throw new RangeError(answer.error ?? `status ${response.status}`);
}

const readerPath = () => `readers/${encodeURIComponent(reader)}/`;

async function refresh() {
  const turn = ++asked;
  try {
    /** @type {Worklist} */
    const fresh = await call(`${reader && readerPath()}worklist?limit=${ROWS}`);
    if (turn !== asked) return;
    const held = fresh.cases.find(
        (each) => each.state === 'in_hand' && each.reader === reader) ?? null;
    if (held?.id !== hand?.id) {
      if (hand && !busy) {
        tell(`${nameOf(hand.id)} is no longer in your hand.`, true);
      }
      handSince = performance.now();
      finishing = false;
    }
    [list, hand, heardAt, lost] = [fresh, held, new Date(), false];
  } catch (error) {
    if (turn !== asked) return;
    lost = true;
    part('lost').textContent = 'The server is not answering' +
        (error instanceof RangeError ? ` (${error.message}). ` : '. ') +
        (heardAt ? `This list is from ${heardAt.toLocaleTimeString()}. ` : '') +
        'Trying again…';
  }
  draw();
}

/**
 * @param {string} route
 * @param {{case?: string, class?: string}} body
 */
async function act(route, body) {
  const settling = hand !== null && performance.now() - handSince < SETTLE_MS;
  if (busy || lost || settling) return;
  busy = true;
  ++asked;
  try {
    const answer = await call(readerPath() + route, body);
    tell(answer.set_aside ? `${nameOf(answer.set_aside)} is set aside.` :
        route === 'finish' ? `${nameOf(answer.case)} is finished.` :
        route === 'look' ? `Carry on: ${answer.reason}.` : '');
    if (route === 'leave') signIn('');
  } catch (error) {
    tell(error instanceof RangeError ? `Not done: ${error.message}.` :
        'The server did not confirm that. Check the list before you go on.',
    true);
  }
  await refresh();
  busy = false;
}

/** @param {string} name */
function signIn(name) {
  reader = name;
  localStorage.setItem('alphapoint-reader', name);
  history.replaceState(null, '', '?' + new URLSearchParams(name && {reader}));
}

part('sign-in').onsubmit = (event) => {
  event.preventDefault();
  const input = /** @type {HTMLInputElement} */ (part('name'));
  signIn(input.value.trim());
  input.blur();
  refresh();
};
part('leave').onclick = () => act('leave', {});
document.onkeydown = (event) => {
  if (event.repeat || event.ctrlKey || event.metaKey || event.altKey ||
      event.target instanceof HTMLInputElement) {
    return;
  }
  shortcuts.get(event.key.toLowerCase())?.();
};

async function poll() {
  if (!busy) await refresh();
  setTimeout(poll, POLL_MS);
}
poll();
