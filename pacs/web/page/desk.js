// The reader's side of the page: the case in hand, the next one, the cases that
// are held, and the last finishes.

const RECENT_ROWS = 5;

/** What the plugin's marks mean for whoever has the case in hand. */
const CAUTIONS = new Map([
  ['arriving', 'Images are still arriving. The study may be incomplete.'],
  ['prior', 'This study is old, and may have come only for comparison.'],
  ['missing', 'Its images are no longer in the PACS.'],
  ['shared UID', 'Another patient has a study with this UID. Check the name.'],
]);

/** @param {string[]} classes */
function handButtons(classes) {
  const buttons = classes.map((name, i) => {
    const [key, label] = i === 0 ? ['U', 'Urgent'] :
        i === classes.length - 1 ? ['R', 'Not urgent'] : [`${i + 1}`, name];
    const say = () =>
      read(finishing ? 'finish' : 'look', {case: hand?.id, class: name});
    return button(label, say, {key, about: name, className: i ? '' : 'alarm'});
  });
  const finish = () => {
    if (hand?.finding !== null) return read('finish', {case: hand?.id});
    finishing = !finishing;
    draw();
  };
  return [...buttons,
    button('Finished', finish, {key: 'F', className: 'main'}),
    button('Put back', () => read('put_back', {case: hand?.id}))];
}

/** @param {Worklist} worklist */
function drawHand({classes}) {
  const study = hand;
  part('hand').hidden = !reader;
  part('prompt').className = finishing ? 'asking' : '';
  drawViewer();
  if (study === null) {
    fill('hand-case', [make('p', 'quiet', 'Nothing in hand.')]);
    fill('keys', []);
    part('prompt').textContent = '';
    return;
  }
  // A case that 1.0 opened has no reason in plain words.
  const why = study.plain_reason ? `Why: ${study.plain_reason}.` : '';
  fill('hand-case', [
    identity(study),
    describe(study, arrivedAgo(study), `in hand ${duration(study.read_minutes)}`),
    aiOf(study),
    make('p', 'why', why),
    ...study.marks.filter((mark) => CAUTIONS.has(mark)).map(
        (mark) => make('p', 'warn', CAUTIONS.get(mark) ?? '')),
  ]);
  part('prompt').textContent = finishing ? 'To finish, say what it was:' :
      study.finding === null ? 'As soon as you can tell:' :
      'Go on to the end of the report.';
  fill('keys', handButtons(classes));
}

/** @param {Worklist} worklist */
function drawNext({next, next_case: study, plain_next_reason: why, alarms}) {
  const now = next.set_aside !== null;
  part('next').classList.toggle('now', now);
  part('next-title').textContent = now ? 'Advised now, ahead of yours' : 'Next';
  if (study === null) {
    fill('next-case', [make('p', 'quiet', alarms.length > 0 ?
        'Nothing is listed for you, but see the alarms.' :
        'Nothing is waiting for you.')]);
    return;
  }
  const about = describe(study, arrivedAgo(study));
  about.append(make('p', 'why', `Why: ${why}.`));
  const label = now ? 'Switch' : next.action === 'resume' ? 'Resume' : 'Open';
  const free = reader && (now || hand === null);
  fill('next-case', [make('div', 'case', about, free ?
      button(label, () => read('next', {}), {key: 'N', className: 'main'}) : '')]);
}

/** @param {Worklist} worklist */
function drawMySections({sections, reader_sections: mine}) {
  if (!reader || sections.length === 0) return fill('my-sections', []);
  /** @param {string[]} names */
  const choose = (names) => () => act(readerPath() + 'sections', {sections: names});
  const about = JSON.stringify(mine);
  fill('my-sections', [make('div', '', make('span', 'quiet', 'You read'),
      chip('every section', mine.length === 0, choose([])),
      ...sections.map((name) => {
        const rest = mine.filter(
            (each) => each.toLowerCase() !== name.toLowerCase());
        const on = rest.length < mine.length;
        return chip(name, on, choose(on ? rest : [...mine, name]), about);
      }))]);
}

/** @param {Worklist} worklist */
function drawHeld({cases}) {
  const held = cases.filter((each) => each.reader !== null && each !== hand);
  const mine = held.filter((each) => each.reader === reader);
  const others = held.filter((each) => each.reader !== reader);
  part('aside').hidden = mine.length === 0;
  part('others').hidden = others.length === 0;
  fill('aside-cases', mine.map((study) => make('div', 'case',
      describe(study, arrivedAgo(study),
          `read for ${duration(study.read_minutes)}`),
      takeButton(study, 'Resume'))));
  fill('other-cases', others.map((study) => make('div', 'case',
      describe(study, study.state === 'set_aside' ?
          `set aside by ${study.reader}` :
          `with ${study.reader} for ${duration(study.read_minutes)}`),
      takeButton(study, 'Take over'))));
}

/** @param {Worklist} worklist */
function drawRecent({recent}) {
  part('recent').hidden = recent.length === 0;
  part('recent-title').textContent =
      reader ? 'Your last finishes' : 'Last to leave the list';
  fill('recent-cases', recent.slice(0, RECENT_ROWS).map((study, i) =>
    make('div', 'case', describe(study, howItEnded(study)),
        button('Undo', () => change(study, 'reopen', 'is back on the list'),
            {about: study.id, key: reader && i === 0 ? 'Z' : ''}))));
}
