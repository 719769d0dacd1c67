// The worklist over time: the backlog, and the busiest stretch read by read.
'use strict';

const TIMELINE_READERS = 8;
// As kMaxSegments in replay/sim/simulate.cc.
const TIMELINE_READS = 600;

/** @param {Comparison} comparison */
function backlogSection({policies, assumptions}) {
  const [, span] = extent(policies.map(
      ({backlog}) => backlog && backlog.step * backlog.all.length));
  const [unit, size] = unitFor(span);
  /** @param {string} caption @param {'all' | 'urgent'} key */
  const backlogChart = (caption, key) => plot(caption, {
    series: policies.flatMap(({policy, backlog}) => !backlog ? [] : [
      policySeries(policy, backlog[key].map(
          (y, k) => ({x: (k + 0.5) * backlog.step / size, y})),
          {borderWidth: 1.4})]),
    x: axis(`Time since the first arrival (${unit})`,
            {min: 0, max: span / size,
             ticks: {includeBounds: false, maxRotation: 0}}),
    y: axis('Unfinished (cases)', {beginAtZero: true}),
    height: 240,
  });
  return section('Backlog over time',
      note('Cases that have arrived and are not finished, averaged over ' +
           `steps of about ${figure(policies[0].backlog?.step)} minutes.`),
      backlogChart('All cases', 'all'),
      backlogChart(`${capital(assumptions.classes[0].name)} cases`, 'urgent'));
}

/** Stripes, which tell a bar apart without colour. @param {string} colour */
function stripes(colour) {
  const tile = document.createElement('canvas');
  tile.width = tile.height = 4;
  const pen = tile.getContext('2d');
  if (!pen) return colour;
  pen.fillStyle = colour;
  pen.fillRect(0, 0, 4, 2);
  return pen.createPattern(tile, 'repeat') ?? colour;
}

/**
 * @param {Comparison} comparison
 * @param {Policy} policy
 * @param {number[]} readers Those to show.
 */
function timelineChart({stretch = [0, 0], assumptions}, policy, readers) {
  const [from, to] = stretch;
  const {classes} = assumptions;
  const reads = (policy.timeline ?? []).filter(
      ({reader}) => readers.includes(reader));
  const labels = readers.map((reader) => `Reader ${reader}`);
  /**
   * @param {string} label
   * @param {string | CanvasPattern} backgroundColor
   * @param {string} borderColor
   * @param {(read: Read) => boolean} belongs
   */
  const bars = (label, backgroundColor, borderColor, belongs) => ({
    type: /** @type {const} */ ('bar'), label, backgroundColor, borderColor,
    borderWidth: 1, borderSkipped: false, grouped: false, barThickness: 15,
    order: 1, pointStyle: 'rect',
    data: reads.filter(belongs).map((read) => ({
      x: [read.start - from, read.end - from], y: `Reader ${read.reader}`,
      read})),
  });
  const urgent = classes[0].name;
  const setAside = reads.filter((read) => read.set_aside && read.end <= to);
  return chart(
      `${policyLabel(policy)}: ${amount(setAside.length, 'set-aside')} shown`,
      88 + 25 * readers.length, {
        type: 'bar',
        data: {
          labels,
          datasets: [
            bars(`${urgent}, flagged`, VERMILION, '#6e3000',
                 (read) => read.class === 0 && read.flagged),
            bars(`${urgent}, ${unflagged(assumptions)}`, stripes(VERMILION),
                 '#6e3000', (read) => read.class === 0 && !read.flagged),
            bars(classes.length > 2 ? 'other classes' : classes[1].name,
                 '#dbe4ec', '#8a95a1', (read) => read.class > 0),
            {
              type: 'scatter', label: 'set aside here', pointStyle: 'triangle',
              pointRotation: 180, pointRadius: 7, pointHoverRadius: 8,
              backgroundColor: BLUE, borderColor: '#fff',
              data: setAside.map((read) => (
                  {x: read.end - from, y: `Reader ${read.reader}`, read})),
            },
          ],
        },
        options: {
          indexAxis: 'y',
          scales: /** @type {{}} */ ({
            x: axis('Time into the stretch (minutes)',
                    {min: 0, max: to - from,
                     ticks: {includeBounds: false, maxRotation: 0}}),
            y: {type: 'category', labels, offset: true, grid: {display: false},
                ticks: {autoSkip: false}},
          }),
          plugins: {
            legend: {align: 'end', labels: {usePointStyle: true, boxHeight: 9}},
            tooltip: {callbacks: {
              title: () => '',
              label: ({raw}) => {
                const {read} = /** @type {{read: Read}} */ (raw);
                return `${read.id}: ${classes[read.class].name}, ` +
                    `${minutes(read.start - read.arrival)} since its arrival`;
              },
            }},
          },
        },
      });
}

/** @param {Comparison} comparison @param {Policy} policy */
function readsTable({stretch = [0, 0], assumptions}, {policy, timeline = []}) {
  const rows = [...timeline].sort((a, b) => a.start - b.start).map((read) => [
    read.id, assumptions.classes[read.class].name, read.flagged ? 'yes' : 'no',
    read.set_aside ? 'set aside' : 'finished', count(read.reader),
    ...[read.arrival, read.start, read.end].map(
        (time) => figure(time - stretch[0]))]);
  return folded(`The reads under ${policy}, case by case`,
      table(['Case', 'Class', 'Flagged', 'Then', 'Reader', 'Arrival (min)',
             'Start (min)', 'End (min)'], rows, 4));
}

/** @param {Comparison} comparison */
function timelineSection(comparison) {
  const {stretch: [from, to] = [0, 0], policies} = comparison;
  const reads = policies.map(({timeline}) => timeline ?? []);
  const shown = policies.filter((_, k) => reads[k].length > 0);
  const title = 'The busiest stretch';
  if (!shown.length) {
    return section(title, note('No simulated read falls in it.'));
  }
  const busy = distinct(reads.flat().map(({reader}) => reader));
  const readers = busy.sort((a, b) => a - b).slice(0, TIMELINE_READERS);
  const start = from - (policies[0].backlog?.start ?? 0);
  const [unit, size] = unitFor(start);
  const contender = contenderOf(comparison);
  return section(title,
      note(`The ${figure(to - from)} minutes in which most work arrives, ` +
               `from ${figure(start / size)} ${unit} after the first arrival.`,
           'Each bar is unbroken work on one case. At a triangle the reader ' +
               'sets the case aside, to finish it later.',
           busy.length > readers.length &&
               `Only ${readers.length} of the readers are shown.`,
           reads.some(({length}) => length >= TIMELINE_READS) &&
               `A timeline stops after ${TIMELINE_READS} bars.`,
           policies.some(({policy}) => policy === 'recorded') &&
               'The recorded times have no timeline.'),
      ...shown.map((policy) => timelineChart(comparison, policy, readers)),
      readsTable(comparison, shown.includes(contender) ? contender : shown[0]));
}
