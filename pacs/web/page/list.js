// The department's side of the page: the alarms, and the waiting cases with
// their search and filters.

// Alarms of one kind beyond this many are folded away, to leave room to read.
const ALARMS_OF_A_KIND = 2;
// The kinds of alarm whose subject is a case's id.
const ALARMS_OF_A_CASE = ['late_flag', 'unmatched_result', 'unmatched_order',
  'shared_uid', 'patient_changed', 'merged_unread', 'deleted_unread',
  'images_after_finish', 'report_unused'];
let allAlarms = false;

/** @param {Alarm} alarm */
function alarmRow({kind, text, subject, dismissible}) {
  const about = `${kind} ${subject}`;
  const dismiss = () => act('alarms/dismiss', {kind, subject, by: reader});
  const buttons = make('div', 'buttons');
  if (subject && ALARMS_OF_A_CASE.includes(kind)) {
    buttons.append(button('See the case', () => showDetails(subject), {about}));
  }
  if (dismissible) buttons.append(button('Dismiss', dismiss, {about}));
  return make('div', 'case', make('p', '', sentence(text)), buttons);
}

/** @param {Worklist} worklist */
function drawAlarms({alarms}) {
  /** @type {Map<string, number>} */
  const counts = new Map();
  const first = alarms.filter(({kind}) => {
    const count = (counts.get(kind) ?? 0) + 1;
    counts.set(kind, count);
    return count <= ALARMS_OF_A_KIND;
  });
  const rows = (allAlarms ? alarms : first).map(alarmRow);
  if (first.length < alarms.length) {
    const label = allAlarms ? 'Show fewer' : `Show all ${alarms.length} alarms`;
    rows.push(make('div', '', button(label, () => {
      allAlarms = !allAlarms;
      draw();
    })));
  }
  fill('alarms', rows);
}

/** @param {Partial<typeof filter>} changes */
function setFilter(changes) {
  Object.assign(filter, changes);
  refresh();
}

const isFiltered = () => Object.values(filter).some(Boolean);

function clearFilter() {
  /** @type {HTMLInputElement} */ (part('search')).value = '';
  setFilter({search: '', section: '', level: ''});
}

/** @param {Worklist} worklist */
function drawFilters({sections, levels}) {
  /**
   * @param {'section'|'level'} key
   * @param {string} title
   * @param {string[]} names
   */
  const group = (key, title, names) => names.length === 0 ? [] : [
    make('div', '', make('span', 'quiet', title), ...names.map((name) => {
      const on = filter[key] === name;
      return chip(name, on, () => setFilter({[key]: on ? '' : name}), key);
    }))];
  fill('filters', [...group('section', 'Section', sections),
    ...group('level', 'Level', levels)]);
}

/** @param {Worklist} worklist */
function drawQueue({cases, waiting, refused, alarms}) {
  const queue = cases.filter((each) => each.reader === null);
  fill('queue', queue.map((study, i) => make('tr', '',
      make('td', '', isFiltered() ? '' : `${i + 1}`),
      make('td', '', describe(study)),
      make('td', '', aiOf(study)),
      make('td', 'number', duration(study.age_minutes)),
      make('td', '', takeButton(study, 'Open')))));
  const all = waiting + refused;
  fill('filtered', !isFiltered() ? [] : [make('div', 'case',
      make('p', 'warn', `Filtered: showing ${queue.length} of ${all}.`),
      make('div', 'buttons',
          filter.search && button('Find off the list',
              () => showDetails(filter.search)),
          button('Show all', clearFilter)))]);
  // With an alarm up, an empty list is no proof that nothing waits.
  const empty = alarms.length > 0 ?
      'Nothing is listed, but studies may be missing: see the alarms.' :
      'The list is clear.';
  part('more').textContent = isFiltered() ? '' : all === 0 ? empty :
      all > queue.length ? `And ${all - queue.length} more.` : '';
}
