// Who waits: turnaround by class and procedure, and the trade between classes.
'use strict';

/**
 * A logarithmic axis of minutes, with round ticks, that holds `from` to `to`.
 * @param {number} from
 * @param {number} to
 */
function minutesAxis(from, to) {
  const steps = to / from > 3000 ? [1] : to / from > 100 ? [1, 3] : [1, 2, 5];
  const round = [];
  for (let power = -3; power < 14; ++power) {
    round.push(...steps.map((step) => Number(`${step}e${power}`)));
  }
  const first = Math.max(round.findIndex((value) => value >= from) - 1, 0);
  const last = Math.max(round.findIndex((value) => value > to), first + 1);
  const ticks = round.slice(first, last + 1);
  return axis('Turnaround (minutes, logarithmic)', {
    type: 'logarithmic', min: ticks[0], max: lastOf(ticks), ...ticksAt(ticks),
  }, exact);
}

/** All on one scale, so that panels compare. @param {Comparison} comparison */
function distributionCharts(comparison) {
  const cohorts = cohortsOf(comparison).filter(({cases}) => cases > 0);
  const times = cohorts.flatMap(({of, target}) => [
    target,
    ...comparison.policies.flatMap((policy) => (of(policy).curve ?? [])
        .filter(([, share]) => share >= 0.02).map(([time]) => time)),
  ]);
  // No time of zero has a place on the axis.
  const instant = 0.01;
  const [from, to] = extent(times).map((time) => Math.max(time, instant));
  return panels(cohorts.map(({title, cases, of, target}) => {
    const series = comparison.policies.map((policy) => {
      const dots = (of(policy).curve ?? []).map(
          ([time, y]) => ({x: Math.max(time, instant), y}));
      return policySeries(policy.policy, [{x: dots[0].x, y: 0}, ...dots],
                          {stepped: cases <= 80});
    });
    if (target !== null) {
      series.push(guide([{x: target, y: 0}, {x: target, y: 1}], 'target'));
    }
    return plot(`${title} (${count(cases)})`, {
      series, x: minutesAxis(from, to), y: shareAxis('Cases finished (%)'),
      height: 310,
    });
  }));
}

/** @param {Policy[]} policies @param {Cohort[]} cohorts */
function turnaroundTable(policies, cohorts) {
  const targets = cohorts.some(
      ({of}) => of(policies[0]).within_target !== null);
  const rows = cohorts.flatMap(({title, cases, of, target}) => [
    {heading: `${title} (${cases ? count(cases) : 'none'})` +
         (target === null ? '' : `, target ${exact(target)} min`)},
    ...(cases ? policies : []).map((policy) => {
      const group = of(policy);
      return [
        policyLabel(policy),
        ...[group.mean_turnaround, group.p50, group.p90, group.p99, group.max,
            group.mean_wait, group.max_wait].map(figure),
        ...targets ? [shareMet(group.within_target)] : [],
      ];
    }),
  ]);
  return table(['Minutes', 'Mean', 'Median', '90% within', '99% within',
                'Worst', 'Mean wait', 'Worst wait',
                ...targets ? ['Within target'] : []], rows);
}

/** What the waiting limit costs and buys. @param {Comparison} comparison */
function limitParts({policies, assumptions}) {
  const rows = policies.flatMap((policy) => {
    const without = policy.without_max_wait;
    /** @param {string} title @param {Outcome} outcome */
    const row = (title, {weighted_turnaround, classes, missed_urgent}) => [
      title, figure(weighted_turnaround),
      ...[classes[0], missed_urgent, lastOf(classes)].flatMap(
          (group) => [figure(group.mean_turnaround), figure(group.max)])];
    return without ? [row(`${policy.policy}, with the limit`, policy),
                      row(`${policy.policy}, without`, without)] : [];
  });
  if (!rows.length) return [];
  const {classes, max_wait: limit} = assumptions;
  return [
    el('h3', `With and without the waiting limit of ${exact(limit)} minutes`),
    table(['Turnaround (min)', 'Weighted',
           ...[classes[0].name, unflagged(assumptions), lastOf(classes).name]
               .map(capital)
               .flatMap((name) => [`${name}, mean`, `${name}, worst`])], rows),
  ];
}

/** @param {Comparison} comparison */
function procedureParts({policies}) {
  const {procedures} = policies[0];
  if (!procedures.length) return [];
  /** @param {number} from @param {number} to */
  const part = (from, to) => table(
      ['Class', 'Cases', ...policies.map(({policy}) => policy)],
      procedures.slice(from, to).flatMap(({procedure, classes}, k) => [
        {heading: procedure || '(none given)'},
        ...classes.flatMap(({name, cases}, c) => cases === 0 ? [] : [[
          name, count(cases),
          ...policies.map((policy) => {
            const own = policy.procedures[from + k].classes[c];
            return `${figure(own.mean_turnaround)} (${figure(own.max)})`;
          })]]),
      ]));
  const open = 12;
  const rest = procedures.length - open;
  return [
    el('h3', 'By procedure'),
    note('Mean turnaround in minutes, with the worst in brackets. The ' +
         'commonest procedures come first.',
         rest > 0 && `These are the first ${open}.`),
    part(0, open),
    rest > 0 && folded(`The next ${count(rest)}`, part(open, Infinity)),
  ];
}

/** The tables of who waits. @param {Comparison} comparison */
function waitTables(comparison) {
  return [turnaroundTable(comparison.policies, cohortsOf(comparison)),
          ...limitParts(comparison), ...procedureParts(comparison)];
}

/** @param {Comparison} comparison */
function turnaroundSection(comparison) {
  return section('Turnaround by class',
      note('Each curve gives the share of cases finished within a time: ' +
           'higher and further left is sooner.',
           comparison.assumptions.graded_scores &&
               'A case that is not flagged has no result, or a score under ' +
               'the threshold, which may still have it read early.',
           'A wait is turnaround less the read itself, so it includes time ' +
           'set aside.'),
      distributionCharts(comparison), ...waitTables(comparison));
}

/** @param {Comparison} comparison */
function tradeSection(comparison) {
  const cohorts = cohortsOf(comparison);
  const [urgent, missed] = cohorts;
  const routine = lastOf(cohorts);
  const title = 'The trade between urgent and routine waits';
  if (!urgent.cases || !routine.cases) {
    return section(title, note(
        'There is none to show: the log lacks the most or least urgent class.'));
  }
  const {classes} = comparison.assumptions;
  const label = unflagged(comparison.assumptions);
  /** @param {string} name */
  const waitAxis = (name) =>
      axis(`${capital(name)} wait (minutes)`, {min: 0, grace: '5%'});
  /**
   * @param {string} kind
   * @param {'mean_wait' | 'max_wait'} key
   * @param {Cohort} cohort
   */
  const trade = (kind, key, cohort) => cohort.cases > 0 && plot(
      `${kind} waits${cohort === missed ? `, ${label}` : ''}`, {
        series: comparison.policies.map((policy) => policySeries(
            policy.policy,
            [{x: routine.of(policy)[key] ?? NaN,
              y: cohort.of(policy)[key] ?? NaN}],
            {pointRadius: 7, pointHoverRadius: 8, borderDash: [], clip: 10})),
        x: waitAxis(lastOf(classes).name),
        y: waitAxis(classes[0].name),
        height: 250,
        legend: 'markers',
      });
  return section(title,
      note('Each marker is a policy. Lower is better for urgent cases, and ' +
           'further left for routine ones. Markers that nearly agree overlap.'),
      panels([trade('Mean', 'mean_wait', urgent),
              trade('Mean', 'mean_wait', missed),
              trade('Worst', 'max_wait', urgent),
              trade('Worst', 'max_wait', missed)]));
}
