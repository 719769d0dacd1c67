// How a case is worded and drawn, wherever it is shown.

// A patient is looked up again this often, since the PACS may correct a name.
const PATIENT_MS = 5000;

/**
 * The patients who are on the screen, by patientKey. They are kept nowhere else.
 * @type {Map<string, {name: string, id: string, known: boolean, at: number}>}
 */
const patients = new Map();

/** @param {?Case} study */
const patientKey = (study) => JSON.stringify([study?.id, study?.orthanc_id]);

/** @param {Case} study */
function nameOf(study) {
  return `${study.procedure ?? 'Study'} (${study.accession ?? study.id})`;
}

/**
 * DICOM's "Doe^Jane^Q" as "DOE, Jane Q".
 * @param {string} name
 */
function personName(name) {
  const spelling = name.split('=').find((each) => /[^^ ]/.test(each)) ?? '';
  const [family, ...rest] = spelling.split('^');
  return [family.toUpperCase(), rest.filter(Boolean).join(' ')]
      .filter(Boolean).join(', ');
}

/** @param {Case} study */
async function lookUpPatient(study) {
  const key = patientKey(study);
  const entry = patients.get(key) ??
      {name: 'Looking up the patient…', id: '', known: false, at: -Infinity};
  patients.set(key, entry);
  if (performance.now() - entry.at < PATIENT_MS) return;
  entry.at = performance.now();
  try {
    const answer = await call(casePath(study.id) + 'patient');
    if (answer.case !== study.id || answer.orthanc_id !== study.orthanc_id) {
      throw new Refusal('the study has just moved');
    }
    entry.name = personName(answer.name ?? '') || 'No name';
    entry.id = answer.id ? `ID ${answer.id}` : 'No ID';
    entry.known = true;
  } catch (error) {
    entry.name = 'Patient unknown';
    entry.id = error instanceof Refusal ? error.message : 'no answer';
    entry.known = false;
  }
  draw();
}

/** @param {(?Case)[]} shown */
function forgetPatientsBut(shown) {
  const keys = shown.map(patientKey);
  for (const key of patients.keys()) {
    if (!keys.includes(key)) patients.delete(key);
  }
}

/**
 * Says whose study it is: the patient, or where the host knows none, the
 * accession.
 * @param {Case} study
 */
function identity(study) {
  if (!list?.has_patients) {
    return make('p', 'patient', make('b', '', study.accession ?? study.id));
  }
  lookUpPatient(study);
  const patient = patients.get(patientKey(study));
  return make('p', patient?.known ? 'patient' : 'patient unknown',
      make('b', '', patient?.name ?? ''), ' ',
      make('span', '', patient?.id ?? ''));
}

/**
 * Only a calibrated figure is shown as a chance. A raw score is shown as one.
 * @param {Case} study
 */
function aiOf(study) {
  if (study.results.length === 0) return make('div', 'ai quiet', 'no result');
  const cell = make('div', 'ai');
  if (study.calibrated && study.probability !== null) {
    const percent = study.probability * 100;
    const figure = percent < 1 ? '<1' : percent > 99 ? '>99' : percent.toFixed();
    cell.append(make('b', study.flagged ? 'flag' : '',
        `${figure}% chance urgent`), ' ');
  }
  cell.append(make('span', 'results', ...study.results.flatMap((result) => {
    const words = result.score !== null ? result.score.toFixed(2) :
        result.flagged ? 'flagged' : 'not flagged';
    const name = result.device ?? (result.score === null ? '' : 'score');
    return [make('span', result.flagged ? 'flag' : '', `${name} ${words}`), ' '];
  })));
  return cell;
}

/** @param {Case} study */
function tagsOf(study) {
  const urgent = study.finding === list?.classes[0];
  /** @type {[unknown, string][]} */
  const tags = [
    [study.stat && 'STAT', 'alarm'],
    [study.finding, urgent ? 'alarm' : ''],
    [study.flagged && 'flagged', 'flag'],
    [study.late && 'late', 'flag'],
    [study.state === 'refused' && 'no room', ''],
  ];
  for (const mark of study.marks) tags.push([mark, 'mark']);
  return tags.filter(([text]) => text).flatMap(
      ([text, kind]) => [' ', make('span', `tag ${kind}`, `${text}`)]);
}

/**
 * The procedure and its tags, over the accession, the order and `facts`. The
 * accession opens the case's details.
 * @param {Case} study
 * @param {string[]} facts
 */
function describe(study, ...facts) {
  const link = button(study.accession ?? study.id, () => showDetails(study.id),
      {about: study.id, className: 'link'});
  link.title = 'Details and history';
  const words = [study.level, study.section, ...facts].filter(Boolean);
  return make('div', 'about',
      make('h3', '', study.procedure ?? 'Study', ...tagsOf(study)),
      make('p', 'quiet', link, words.map((word) => ` · ${word}`).join('')));
}

/** @param {Case} study */
const arrivedAgo = (study) => `arrived ${duration(study.age_minutes)} ago`;

/**
 * As "closed at 10:42 by ann".
 * @param {Case} study
 */
function howItEnded({ended}) {
  if (ended === null) return '';
  const time = new Date(ended.time).toLocaleTimeString([], {timeStyle: 'short'});
  return `${ended.what.replace('_', ' ')} at ${time}` +
      (ended.by && ended.by !== reader ? ` by ${ended.by}` : '') +
      (ended.why ? `: ${ended.why}` : '');
}

/**
 * @param {Case} study
 * @param {string} label
 */
function takeButton(study, label) {
  const force = study.state === 'in_hand';
  return reader && button(label, () => read('take', {case: study.id, force}),
      {about: `${study.id} ${study.state}`});
}
