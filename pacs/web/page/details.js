// The dialog for one case in any state: its patient, its order, its history,
// and the acts that take it off the list or bring it back.

/**
 * @typedef {{time: string, what: string, by: ?string, detail: ?string}} Line
 * @typedef {{case: Case, events: Line[]}} Details
 */

/** @type {?Details} */
let details = null;

const dialog = /** @type {HTMLDialogElement} */ (part('details'));
dialog.onclose = () => {
  details = null;
  draw();
};

/** @param {string} name A case's id or accession. */
async function showDetails(name) {
  try {
    details = await call(casePath(name) + 'history');
  } catch (error) {
    tell(error instanceof Refusal ? sentence(error.message) :
        'The server is not answering.', true);
    return;
  }
  tell('');
  draw();
  if (!dialog.open) dialog.showModal();
}

async function refreshDetails() {
  const id = details?.case.id;
  if (id === undefined) return;
  const fresh = await call(casePath(id) + 'history').catch(() => null);
  if (fresh === null || details?.case.id !== id) return;
  details = fresh;
  draw();
}

/**
 * @param {Case} study
 * @param {Worklist} worklist
 */
function orderChips(study, {levels, sections}) {
  /** @param {object} body */
  const order = (body) => () => change(study, 'order', 'has a new order', body);
  /**
   * @param {'level'|'section'} key
   * @param {string[]} names
   */
  const choices = (key, names) => names.map((name) => {
    const on = study[key]?.toLowerCase() === name.toLowerCase();
    return chip(name, on, order({[key]: on ? '' : name}), `${key} ${study.id}`);
  });
  return [
    make('div', '', make('span', 'quiet', 'Order'),
        chip('STAT', study.stat, order({stat: !study.stat}), study.id),
        ...choices('level', levels)),
    make('div', '', sections.length ? make('span', 'quiet', 'Section') : '',
        ...choices('section', sections)),
  ];
}

/** @param {Case} study */
function detailButtons(study) {
  const about = study.id;
  const buttons = [button('Back', () => dialog.close(), {className: 'main'})];
  if (study.viewer) {
    buttons.push(button('Show in the viewer', () => openViewer(study),
        {about: `${about} ${study.viewer}`}));
  }
  if (study.ended) {
    buttons.push(button('Put it on the list',
        () => change(study, 'reopen', 'is on the list'), {about}));
    return buttons;
  }
  if (study.state !== 'expected') {
    buttons.push(button('Reported elsewhere',
        () => change(study, 'close', 'is closed'), {about}));
  }
  buttons.push(button('Cancel the study',
      () => change(study, 'cancel', 'is cancelled'), {about, className: 'alarm'}));
  return buttons;
}

/** @param {Worklist} worklist */
function drawDetails(worklist) {
  if (details === null) return fill('details-case', []);
  const study = details.case;
  const standing = howItEnded(study) || study.state.replace('_', ' ') +
      (study.reader ? ` (${study.reader})` : '');
  fill('details-case', [identity(study), describe(study, standing), aiOf(study)]);
  fill('details-order', study.ended ? [] : orderChips(study, worklist));
  fill('details-keys', detailButtons(study));
  fill('history', details.events.map((event) => make('tr', '',
      make('td', '', new Date(event.time).toLocaleString()),
      make('td', '', make('b', '', event.what.replace(/_/g, ' ')), ' ',
          event.detail ?? ''),
      make('td', '', event.by ?? ''))));
}
