// The report of a sweep. The flag with most values runs along each chart; the
// other flags cut the grid into slices, shown side by side or one at a time.
'use strict';

const SLICES_SIDE_BY_SIDE = 6;
const SWEEP_TABLE_ROWS = 500;

/** @type {Record<string, string>} */
const FLAG_UNITS = {
  alpha: 'share of a read',
  epsilon: 'share of cases that the AI gets wrong',
  load: 'share of reader time',
  readers: 'number on duty',
  cases: 'number',
  urgent_cases: 'number',
  urgent_weight: 'cost of a minute',
  routine_weight: 'cost of a minute',
  prevalence: 'share of cases',
  stat_share: 'share of cases',
  sensitivity: 'share of urgent cases flagged',
  specificity: 'share of other cases not flagged',
  flag_threshold: 'score',
  look_accuracy: 'share of looks that are right',
  follow: 'share of the advice that is followed',
  resume_factor: 'times as long',
  learn_memory: 'reads',
  max_wait: 'minutes',
  ai_delay: 'minutes',
};

/** @param {Place} point @param {string[]} flags */
function placeName({values}, flags) {
  return flags.map((flag) => `${flag} = ${values[flag]}`).join(', ');
}

/**
 * @template P
 * @param {string} caption
 * @param {Measure<P>} measure
 * @param {(Place & P)[]} slice
 * @param {{along: string, policies: string[], range: number[]}} frame
 */
function sweepChart(caption, measure, slice, {along, policies, range}) {
  const series = policies.flatMap((policy) => {
    const dots = slice.map((point) => (
        {x: point.values[along], y: measure.of(point, policy) ?? NaN}));
    if (dots.every(({y}) => Number.isNaN(y))) return [];
    // A gap after each pair of ends makes one line into upright bars.
    const bars = slice.flatMap((point) => {
      const [low, high] = measure.interval?.(point, policy) ?? [];
      return typeof low !== 'number' ? [] :
          [low, high, NaN].map((y) => ({x: point.values[along], y: y ?? NaN}));
    });
    const every = Math.ceil(dots.length / 25);
    // Beta often coincides with another policy, and must show from under it.
    const radius = policy === 'beta' ? 5 : 3.5;
    return [
      policySeries(policy, dots, {
        pointRadius: dots.map((_, k) => k % every ? 0 : radius), clip: 8}),
      policySeries(policy, bars, {
        label: '', borderDash: [], borderWidth: 1.5 / every, pointStyle: 'line',
        pointRotation: 0, pointRadius: 4 / every, clip: 8, order: 1}),
    ];
  });
  const unit = along.endsWith('_minutes') ? 'minutes' : FLAG_UNITS[along];
  const [min, max] = extent(slice.map(({values}) => values[along]));
  const title = capital(measure.unit);
  const [suggestedMin, suggestedMax] = range;
  return plot(caption, {
    series,
    x: axis(unit ? `${along} (${unit})` : along,
            min < max ? {min, max} : ticksAt([min]), exact),
    y: {...measure.scale === 'ratio' ? changeAxis(title) :
            axis(title, {beginAtZero: measure.scale === 'amount'}),
        ...suggestedMin < suggestedMax && {suggestedMin, suggestedMax}},
    height: 300,
    legend: 'markers',
  });
}

/**
 * @template P
 * @param {Measure<P>[]} measures
 * @param {(Place & P)[]} points
 * @param {string[]} flags
 * @param {string[]} policies
 */
function sweepTable(measures, points, flags, policies) {
  const shown = points.slice(0, Math.floor(SWEEP_TABLE_ROWS / policies.length));
  const rows = shown.flatMap((point) => [
    {heading: placeName(point, flags)},
    ...policies.map((policy) => [policy, ...measures.map((measure) => {
      const ends = measure.interval?.(point, policy) ?? [];
      return measure.format(measure.of(point, policy)) +
          (typeof ends[0] === 'number' && policy !== policies[0] ?
               ` (${spread(ends, measure.format)})` : '');
    })]),
  ]);
  return folded('The figures behind these charts',
      shown.length < points.length && note(
          `The first ${count(shown.length)} of ${count(points.length)} ` +
          'points; --format=csv gives all.'),
      table(['Policy', ...measures.map(({title, unit}) => `${title} (${unit})`)],
            rows));
}

/**
 * Choosers for `flags`, above whatever `show` makes of the points they select.
 * @template {Place} P
 * @param {P[]} points
 * @param {string[]} flags
 * @param {(selected: P[]) => Child[]} show
 */
function explorer(points, flags, show) {
  const chosen = {...points[0].values};
  const stage = el('div');
  const update = () => fill(stage, show(points.filter(
      ({values}) => flags.every((flag) => values[flag] === chosen[flag]))));
  update();
  return el('div', ...flags.map((flag) => {
    const options = distinct(points.map(({values}) => values[flag]));
    return chooser(flag, options.map(String), (k) => {
      chosen[flag] = options[k];
      update();
    });
  }), stage);
}

/**
 * @template P
 * @param {string[]} flags
 * @param {(Place & P)[]} points
 * @param {Measure<P>[]} candidates Those that no point has are left out.
 * @param {string[]} policies
 */
function gridSection(flags, points, candidates, policies) {
  const sizes = flags.map(
      (flag) => distinct(points.map(({values}) => values[flag])).length);
  const longest = sizes.lastIndexOf(extent(sizes)[1]);
  const along = flags[longest];
  const across = flags.filter((flag) => flag !== along);
  /** @param {Measure<P>} measure @param {P[]} some */
  const rangeOf = (measure, some) => extent(some.flatMap(
      (point) => policies.map((policy) => measure.of(point, policy))));
  const measures = candidates.filter(
      (measure) => Number.isFinite(rangeOf(measure, points)[0]));

  /** @param {(Place & P)[]} shown */
  const show = (shown) => {
    const names = distinct(shown.map((point) => placeName(point, across)));
    const charts = measures.map((measure) => names.map((name) => sweepChart(
        names.length > 1 ? name : measure.title, measure,
        shown.filter((point) => placeName(point, across) === name),
        {along, policies, range: rangeOf(measure, shown)})));
    return [
      ...names.length > 1 ?
          charts.flatMap(
              (row, m) => [el('h3', measures[m].title), panels(row)]) :
          [names[0] && el('h3', `At ${names[0]}`), panels(charts.flat())],
      sweepTable(measures, shown, flags, policies),
    ];
  };
  const slices = points.length / sizes[longest];
  const many = slices > SLICES_SIDE_BY_SIDE;
  return section(`As ${along} changes`,
      note(...measures.map(({about}) => about ?? null),
           many && `The grid has ${count(slices)} slices, shown one at a time.`),
      explorer(points, many ? across : [], show));
}

/** @param {Provenance} provenance @param {Sweep} sweep @return {Child[]} */
function sweepReport(provenance, {vary, points}) {
  const {warnings} = provenance;
  const subject = `Sweep of ${listed(vary)}: ${amount(points.length, 'point')}`;
  // A flat line would pass for a result, so its cause goes at the top.
  const idle = provenance.notes.filter(
      (text) => text.startsWith('varying ')).map(capital);
  const theories = points.flatMap((point) => 'policies' in point ? [] : [point]);
  if (theories.length) {
    const [finding, lead] = theoryFinding(theories);
    const notes = distinct(theories.flatMap((point) => point.notes));
    return [
      opening({subject, finding, leads: [lead, ...idle, ...notes.slice(0, 10)],
               warnings}),
      gridSection(vary, theories, theoryMeasures(), theoryPolicies(theories)),
      assumptionsSection(provenance,
          el('p', 'These are formulas, not replays of a log: they take two ' +
              'classes, flags rather than scores, and one sure look. Costs ' +
              'and competitive ratios are for a batch with one reader and ' +
              'equal reads, and waits are for random (Poisson) arrivals. A ' +
              'setting that the command does not give has its default.'),
          policyKey(theoryPolicies(theories))),
    ];
  }
  const replays = points.flatMap((point) => 'policies' in point ? [point] : []);
  const policies = distinct(
      replays.flatMap((point) => point.policies.map(({policy}) => policy)));
  const [finding, lead] = replayFinding(replays, policies);
  const made = distinct(replays.flatMap((point) => point.drawn));
  const drawn = made.length ? `The log has no ${made.join(' or ')} for some ` +
      'or all cases, so those were drawn at random from the given rates.' : null;
  return [
    opening({subject, finding, leads: [lead, drawn, ...idle], warnings},
            note(replays[0].readers_text)),
    gridSection(vary, replays, replayMeasures(replays[0]), policies),
    section('One point in full', explorer(replays, vary, ([point]) => [
      el('p.lead', `At ${placeName(point, vary)}. ${point.finding}`),
      point.who_waits && el('p', point.who_waits),
      warningBox(point.warnings), comparisonTable(point), verdict(point),
      ...fidelityParts(point), ...waitTables(point),
      levelSection(point), sectionSection(point),
      el('h3', 'Settings at this point'), settingsList(point),
    ])),
    assumptionsSection(provenance, el('p', replayCaveat(replays[0])),
                       policyKey(policies)),
  ];
}
