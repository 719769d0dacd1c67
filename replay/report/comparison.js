// The policies side by side: the headline figures, the intervals, the headroom.
'use strict';

/** "3,000 cases over 14.6 days, 2 readers". @param {Comparison} comparison */
function scopeOf({cases, readers, span_minutes: span, load}) {
  const [unit, size] = unitFor(span);
  return amount(cases, 'case') +
      (span > 0 ? ` over ${figure(span / size)} ${unit}` : ' at once') +
      `, ${amount(readers, 'reader')}` +
      (load === null ? '' : `, load ${load.toFixed(2)}`);
}

/**
 * The contender's gains and costs. None is coloured as good or bad, for only
 * weighted turnaround has an interval.
 * @param {Comparison} comparison
 */
function tiles(comparison) {
  const [baseline] = comparison.policies;
  const contender = contenderOf(comparison);
  const cohorts = cohortsOf(comparison);
  const [urgent, missed] = cohorts;
  const routine = lastOf(cohorts);
  /** @param {string} title @param {(policy: Policy) => string} text */
  const tile = (title, text) => text(contender) !== NONE && el('div.tile',
      el('span', title), el('strong', text(contender)),
      el('span', `under ${contender.policy}`),
      contender !== baseline &&
          el('span', `${text(baseline)} under ${baseline.policy}`));
  return el('div.tiles',
      ...[urgent, missed, routine].map(({title, of}) => tile(
          `${title}: mean turnaround`,
          (policy) => minutes(of(policy).mean_turnaround))),
      ...[missed, routine].map(({title, of}) => tile(
          `${title}: worst wait`, (policy) => minutes(of(policy).max_wait))),
      tile('Reads set aside in a reader-hour',
           (policy) => figure(policy.set_asides_per_reader_hour)));
}

/** @param {Policy} policy */
function policyLabel({policy, practical}) {
  return practical || policy === 'recorded' ? policy : `${policy} (reference)`;
}

/** @param {Policy} policy */
function intervalText({versus_baseline: {low, high}}) {
  return low === null ? NONE : `${change(low)} to ${change(high)}`;
}

/** @param {Comparison} comparison */
function intervalChart({policies: [baseline, ...others]}) {
  const shown = others.filter((each) => each.versus_baseline.ratio !== null);
  if (!shown.length) return null;
  const series = shown.flatMap((each) => {
    const {ratio, low, high} = each.versus_baseline;
    /** @param {(?number)[]} ratios */
    const dots = (ratios) =>
        ratios.flatMap((x) => x === null ? [] : [{x, y: policyLabel(each)}]);
    return [
      policySeries(each.policy, dots([ratio]),
                   {pointRadius: 7, pointHoverRadius: 8}),
      policySeries(each.policy, dots([low, high]), {
        borderDash: [], borderWidth: 3, pointStyle: 'line', pointRotation: 90,
        pointRadius: 6, pointBorderWidth: 2}),
    ];
  });
  const intervals = shown.some((each) => each.versus_baseline.low !== null);
  return plot(
      `Weighted turnaround against ${baseline.policy}, ` +
          (intervals ? 'with 95% intervals' : 'on these cases only'), {
        series,
        x: changeAxis(`Change against ${baseline.policy} (%); left is better`),
        y: {type: 'category', labels: shown.map(policyLabel), offset: true,
            grid: {display: false}, ticks: {color: INK, autoSkip: false}},
        height: 62 + 34 * shown.length,
        legend: 'none',
      });
}

/** @param {Comparison} comparison */
function comparisonTable(comparison) {
  const {policies, winner, lower_bound: bound} = comparison;
  const routine = lastOf(cohortsOf(comparison));
  /** @type {Row[]} */
  const rows = policies.map((each, k) => {
    const cells = [
      policyLabel(each), figure(each.weighted_turnaround),
      k ? change(each.versus_baseline.ratio) : 'baseline',
      k ? intervalText(each) : '', figure(each.classes[0].mean_turnaround),
      figure(each.missed_urgent.mean_turnaround),
      figure(routine.of(each).max_wait),
      figure(each.set_asides_per_reader_hour),
    ];
    return each.policy === winner ? {marked: cells} : cells;
  });
  if (bound !== null) {
    rows.push(['lower bound', figure(bound), '', '', '', '', '', '']);
  }
  return table(
      ['Policy', 'Weighted turnaround (min)', 'Change', '95% interval',
       `${capital(policies[0].classes[0].name)}, mean (min)`,
       'Missed by the AI, mean (min)',
       `Worst ${lastOf(policies[0].classes).name} wait (min)`,
       'Set-asides a reader-hour'], rows);
}

/** What the intervals allow one to say. @param {Comparison} comparison */
function verdict({policies, winner, no_interval: why}) {
  if (policies.length < 2) return null;
  if (why) return note(`There are no intervals and no winner, because ${why}.`);
  return note(
      'An interval that spans 0% leaves open which is better.',
      policies.slice(1).some((each) => each.versus_baseline.low === null) &&
          'A policy with no interval is not shown to differ.',
      winner ? `Compared pair by pair on the same days or busy periods, ` +
                   `${winner} (in bold) beats every other practical policy ` +
                   'here on weighted turnaround, even where intervals overlap.' :
               'The intervals support no single winner.');
}

/** @param {Comparison} comparison */
function fidelityParts({fidelity, policies}) {
  const closest = policies.find((each) => each.policy === fidelity?.policy);
  if (!fidelity || !closest) return [];
  const rows = fidelity.recorded.flatMap((recorded, c) => {
    const simulated = closest.classes[c];
    return recorded.cases === 0 ? [] : [[
      recorded.name,
      ...[recorded.mean_turnaround, simulated.mean_turnaround, recorded.p90,
          simulated.p90].map(figure)]];
  });
  return [
    el('h3', 'How near the simulation comes to what happened'),
    el('p', fidelity.text),
    table(['Turnaround (min)', 'Mean, recorded', `Mean, ${closest.policy}`,
           '90% within, recorded', `90% within, ${closest.policy}`], rows),
  ];
}

/** @param {Comparison} comparison */
function comparisonSection(comparison) {
  const weights = comparison.assumptions.classes.map(
      ({name, weight}) => `${exact(weight)} for ${name}`);
  const headroom = comparison.headroom?.text;
  return section('How the policies compare',
      note('Turnaround is the time from a case’s arrival to the end of its ' +
           'read. Weighted turnaround adds it up over all cases, with a ' +
           `minute counting ${listed(weights)} cases.`),
      intervalChart(comparison), comparisonTable(comparison),
      verdict(comparison),
      policyKey(comparison.policies.map(({policy}) => policy)),
      headroom && el('h3', 'What is left to win'),
      headroom && el('p', headroom),
      headroom && comparison.lower_bound !== null && note(
          'The lower bound is a floor for every simulated policy, and may be ' +
          'out of reach.'),
      ...fidelityParts(comparison));
}
