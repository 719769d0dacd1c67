// Keeps the viewer's window on the case in hand, and says when it is not.
//
// A viewer may ignore a change of address that is only after the '#', as
// Orthanc Explorer does. So the window always goes to a blank page of ours
// first. Seeing that page there also proves that the last patient has gone.

const VIEWER_NAME = 'alphapoint-study';
const VIEWER_STEP_MS = 50;
const VIEWER_PATIENCE_MS = 3000;

const viewer = {
  /** @type {?Window} */
  window: null,
  /** @type {?Case} The study that it was last sent to, if any. */
  study: null,
  /** @type {'moving'|'stuck'|'there'} */
  progress: 'there',
  /** @type {?string} The address of the case in hand when it was last drawn. */
  followed: null,
  trips: 0,
};

const viewerIsOpen = () => viewer.window !== null && !viewer.window.closed;

/** @param {string} address */
function viewerIsAt(address) {
  try {
    return viewer.window?.location.href === address;
  } catch {
    return false;  // It shows another site, whose address we may not read.
  }
}

/** @param {?Case} study */
async function sendViewer(study) {
  const trip = ++viewer.trips;
  const blank = addressOf(`ui-blank?${Date.now()}-${trip}`);
  const started = performance.now();
  viewer.study = study?.viewer ? study : null;
  viewer.progress = 'moving';
  try {
    viewer.window?.location.replace(blank);
  } catch {
    viewer.window = null;  // The viewer has cut its tie to this page.
  }
  while (!viewerIsAt(blank)) {
    await new Promise((resume) => setTimeout(resume, VIEWER_STEP_MS));
    if (trip !== viewer.trips || !viewerIsOpen()) return;
    if (performance.now() - started > VIEWER_PATIENCE_MS) {
      viewer.progress = 'stuck';
    }
  }
  if (study?.viewer) viewer.window?.location.replace(addressOf(study.viewer));
  viewer.progress = 'there';
  draw();
}

/** @param {Case} study */
function openViewer(study) {
  if (!viewerIsOpen()) viewer.window = window.open('', VIEWER_NAME);
  if (viewer.window === null) {
    tell('The browser did not open the viewer. Allow pop-ups here.', true);
    return;
  }
  viewer.window.focus();
  sendViewer(study);
  draw();
}

function followHand() {
  const wanted = hand && `${hand.id} ${hand.viewer}`;
  if (wanted === viewer.followed) return;
  viewer.followed = wanted;
  if (viewerIsOpen()) sendViewer(hand);
}

/**
 * @param {Case} study The case in hand.
 * @return {[string, string]} A class, and the words.
 */
function viewerState(study) {
  if (!study.viewer) {
    return ['warn', 'No viewer follows this case. Open it by its accession.'];
  }
  if (!viewerIsOpen()) {
    return ['warn', 'The viewer is not following this case. ' +
        'Any open viewer may show another patient.'];
  }
  if (viewer.progress === 'stuck') {
    return ['error', 'The viewer has not followed. It may show another patient.'];
  }
  if (viewer.study && viewer.study.id !== study.id) {
    return ['error', `The viewer shows another study: ${nameOf(viewer.study)}.`];
  }
  return viewer.progress === 'moving' ? ['warn', 'The viewer is changing…'] :
      ['good', 'The viewer follows this case.'];
}

function drawViewer() {
  followHand();
  const study = hand;
  if (study === null) return fill('viewer', []);
  const [className, words] = viewerState(study);
  fill('viewer', [make('div', 'case', make('p', className, words),
      study.viewer ? button('Viewer', () => hand && openViewer(hand),
          {key: 'O'}) : '')]);
}

// With this page gone, nothing would keep the viewer on the right patient.
window.addEventListener('pagehide', () => {
  if (viewerIsOpen()) viewer.window?.location.replace(addressOf('ui-blank'));
});
