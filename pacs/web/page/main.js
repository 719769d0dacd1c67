// Draws the whole page from the state in server.js, and keeps that fresh.

const POLL_MS = 1000;

function endShift() {
  act(readerPath() + 'leave', {}, () => {
    if (list?.tied_reader === null) signIn('');
    return 'Your unfinished cases are back on the list.';
  });
}

function drawHeader() {
  const alarms = list?.alarms.length ?? 0;
  const status = trouble ? 'Offline' :
      alarms > 0 ? `${alarms} alarm${alarms > 1 ? 's' : ''}` : 'Live';
  document.body.classList.toggle('lost', trouble !== '');
  document.body.classList.toggle('alarmed', alarms > 0);
  document.title = status === 'Live' ? `(${list?.waiting ?? 0}) Worklist` :
      `${status} · Worklist`;
  part('live').textContent = status;
  part('lost').hidden = !trouble;
  part('lost').textContent = trouble;
  part('sign-in').hidden = reader !== '' || list?.tied_reader !== null;
  fill('who', !reader ? [] :
      [make('b', '', reader), button('End shift', endShift)]);
  if (list === null) return;
  part('summary').textContent = `${list.waiting + list.refused} waiting · ` +
      `longest wait ${duration(list.oldest_wait_minutes)}`;
}

function draw() {
  drawHeader();
  if (list === null) return;
  forgetPatientsBut([hand, details?.case ?? null]);
  for (const drawPart of [drawAlarms, drawHand, drawNext, drawMySections,
    drawHeld, drawRecent, drawFilters, drawQueue, drawDetails]) {
    drawPart(list);
  }
  if (trouble) part('more').textContent = '';
}

part('sign-in').onsubmit = (event) => {
  event.preventDefault();
  const input = /** @type {HTMLInputElement} */ (part('name'));
  signIn(input.value.trim());
  input.blur();
  refresh();
};

part('search').oninput = (event) => setFilter(
    {search: /** @type {HTMLInputElement} */ (event.target).value.trim()});

async function poll() {
  if (!busy) await Promise.all([refresh(), refreshDetails()]);
  setTimeout(poll, POLL_MS);
}
poll();
