// What a sweep measures, and what can be said of it in a sentence.
'use strict';

/**
 * One figure, for each policy at each point. A `ratio` is drawn as a change,
 * and an `amount` from zero.
 * @template P
 * @typedef {{title: string, unit: string, format: Format,
 *     scale: 'ratio' | 'amount' | 'free', about?: string,
 *     of: (point: P, policy: string) => ?number | undefined,
 *     interval?: (point: P, policy: string) => (?number | undefined)[]}} Measure
 */

/** @param {Theory[]} points */
function theoryPolicies(points) {
  return distinct(points.flatMap((point) => Object.keys(
      {...point.mean_wait, ...point.cost_ratio, ...point.competitive_ratio})));
}

/** @return {Measure<Theory>[]} */
function theoryMeasures() {
  /** @param {'urgent' | 'routine'} key @return {Measure<Theory>} */
  const wait = (key) => ({
    title: `Mean ${key} wait`, unit: 'minutes', format: figure, scale: 'amount',
    of: (point, policy) => point.mean_wait?.[policy]?.[key],
  });
  const ratio = {unit: 'times the optimum', format: threePlaces,
                 scale: /** @type {const} */ ('free')};
  return [
    wait('urgent'), wait('routine'),
    {...ratio, title: 'Expected cost',
     about: 'Expected cost is the weighted turnaround of a batch, over that ' +
         'of the best order had the truth been known.',
     of: (point, policy) => point.cost_ratio?.[policy]},
    {...ratio, title: 'Competitive ratio',
     about: 'The competitive ratio is the most that a large batch can be ' +
         'expected to cost over the optimum, whatever its share of urgent ' +
         'cases. Beta always lies on another policy’s line.',
     of: (point, policy) => point.competitive_ratio?.[policy]},
  ];
}

/** @param {Comparison} point @param {string} name */
function policyAt(point, name) {
  return point.policies.find(({policy}) => policy === name);
}

// Each has a chart of its own; "One point in full" shows them all.
const SWEEP_SECTIONS = 8;

/** In percent. @param {Group} group */
function withinTarget({within_target: share}) {
  return share === null ? null : 100 * share;
}

/** @param {Comparison} first @return {Measure<Comparison>[]} */
function replayMeasures(first) {
  const baseline = first.policies[0].policy;
  const cohorts = cohortsOf(first);
  /**
   * @param {string} title
   * @param {string} unit
   * @param {(policy: Policy, point: Comparison) => ?number} of
   * @param {Partial<Measure<Comparison>>} more
   * @return {Measure<Comparison>}
   */
  const measure = (title, unit, of, more = {}) => ({
    title, unit, format: figure, scale: 'amount', ...more,
    of: (point, name) => {
      const policy = policyAt(point, name);
      return policy && of(policy, point);
    },
  });
  const alone = [measure('Weighted turnaround', 'minutes',
                         (policy) => policy.weighted_turnaround)];
  const compared = [
    measure('Weighted turnaround', `% against ${baseline}`,
        (policy) => policy.versus_baseline.ratio, {
          format: change, scale: 'ratio',
          about: 'Weighted turnaround adds up each case’s time from arrival ' +
              'to finish, times its weight. Upright bars, where there are ' +
              'any, are 95% intervals, each for its own point alone.',
          interval: (point, name) => {
            const versus = policyAt(point, name)?.versus_baseline;
            return [versus?.low, versus?.high];
          },
        }),
    measure('Weighted completion', `times ${baseline}`,
        (policy, {policies: [{weighted_completion: base}]}) =>
            base > 0 ? policy.weighted_completion / base : null, {
          format: orNone((ratio) => ratio.toFixed(4)), scale: 'free',
          about: 'Weighted completion counts from time 0 rather than from ' +
              'arrival, so it understates differences when cases arrive ' +
              'over time.',
        }),
  ];
  return [
    ...first.policies.length > 1 ? compared : alone,
    ...cohorts.map(({title, of}) => measure(
        `${title}, mean turnaround`, 'minutes',
        (policy) => of(policy).mean_turnaround)),
    ...[cohorts[1], lastOf(cohorts)].map(({title, of}) => measure(
        `${title}, worst wait`, 'minutes', (policy) => of(policy).max_wait)),
    ...cohorts.map(({title, of}) => measure(
        `${title}, within target`, '%', (policy) => withinTarget(of(policy)))),
    ...first.policies[0].levels.flatMap(({name}, k) => [
      measure(`Level ${name}, mean turnaround`, 'minutes',
              (policy) => policy.levels[k].mean_turnaround),
      measure(`Level ${name}, within target`, '%',
              (policy) => withinTarget(policy.levels[k])),
    ]),
    // A sweep that generates its logs may not meet every section at each point.
    ...first.policies[0].sections.slice(0, SWEEP_SECTIONS).map(({name}) =>
        measure(`Section ${name}, mean turnaround`, 'minutes',
                (policy) => policy.sections.find(
                    (each) => each.name === name)?.mean_turnaround ?? null)),
    measure('Set-asides', 'in a reader-hour',
            (policy) => policy.set_asides_per_reader_hour),
  ];
}

/** "at 3 of the 5 points". @param {number} some @param {number} all */
function atPoints(some, all) {
  if (all === 1) return 'at the one point';
  return some === all ? `at all ${count(all)} points` :
                        `at ${count(some)} of the ${count(all)} points`;
}

/**
 * The finding, then a sentence to follow it.
 * @param {Theory[]} points
 * @return {[string, ?string]}
 */
function theoryFinding(points) {
  const policies = theoryPolicies(points);
  const costs = points.map((point) => point.cost_ratio ?? {});
  const costed = policies.filter(
      (policy) => costs.some((cost) => typeof cost[policy] === 'number'));
  if (costed.length) {
    const least = costs.map((cost) => extent(Object.values(cost))[0]);
    const wins = costed.map((policy) => costs.filter(
        (cost, k) => (cost[policy] ?? NaN) <= least[k] * (1 + 1e-9)).length);
    const [, most] = extent(wins);
    const best = costed.filter((_, k) => wins[k] === most);
    return [
      `By the closed forms, ${listed(best)} ` +
          `${best.length > 1 ? 'each cost' : 'costs'} least, alone or tied, ` +
          `${atPoints(most, points.length)}.`,
      'The expected cost, as a multiple of the optimum, is ' + listed(costed.map(
          (policy) => `${spread(costs.map((cost) => cost[policy]), threePlaces)}` +
              ` under ${policy}`)) + '.',
    ];
  }
  const solved = points.filter(
      (point) => typeof point.mean_wait?.priority?.urgent === 'number');
  if (!solved.length) {
    return ['No closed form gives a cost or a wait at these settings.', null];
  }
  /** @param {'urgent' | 'routine'} key */
  const waits = (key) => {
    const [fifo, priority] = ['fifo', 'priority'].map((policy) => spread(
        solved.map((point) => point.mean_wait?.[policy]?.[key]), figure));
    return `${key} cases wait ${priority} minutes on average under priority, ` +
        `against ${fifo} under fifo.`;
  };
  return [
    `By the closed forms, ${waits('urgent')}`,
    capital(waits('routine')) + (solved.length === points.length ? '' :
        ` The formulas apply only ${atPoints(solved.length, points.length)}.`),
  ];
}

/**
 * As `theoryFinding`. Only a point's own `winner` is ever called best.
 * @param {Comparison[]} points
 * @param {string[]} policies
 * @return {[string, ?string]}
 */
function replayFinding(points, [baseline, ...others]) {
  if (points.length === 1) return [points[0].finding, points[0].who_waits];
  if (!others.length) {
    const costs = points.map(({policies}) => policies[0].weighted_turnaround);
    return [`Under ${baseline}, weighted turnaround is ` +
        `${spread(costs, figure)} minutes over the ${points.length} points.`,
        null];
  }
  const changes = `Across the ${count(points.length)} points, weighted ` +
      `turnaround differs from ${baseline}’s by ` + listed(others.map((name) => spread(points.map(
          (point) => policyAt(point, name)?.versus_baseline.ratio), change) +
          ` under ${name}`)) + '.';
  const winners = points.flatMap(({winner}) => winner ?? []);
  if (winners.length) {
    const rest = points.length - winners.length;
    const tallies = distinct(winners).map((name) => `${name} ` + atPoints(
        winners.filter((each) => each === name).length, points.length));
    return [`As the best practical policy, the intervals support ` +
        listed(tallies) +
        (rest ? '; elsewhere they name no winner.' : '.'),
        changes];
  }
  const intervals = points.some((point) => point.policies.slice(1).some(
      (policy) => policy.versus_baseline.low !== null));
  if (intervals) {
    return ['The intervals support no single winner at any of the ' +
        `${count(points.length)} points.`, changes];
  }
  const why = points[0].no_interval;
  return [changes,
      'No point has an interval, so no winner is named and the figures hold ' +
          'for these cases only.' +
          (why ? ` At the first point, ${why}.` : '')];
}
