// The policies side by side: the headline figures, the intervals, the headroom.
'use strict';

/** "3,000 cases over 14.6 days, 2 readers". @param {Comparison} comparison */
function scopeOf({cases, readers, span_minutes: span, load,
                  readers_model: model}) {
  const [unit, size] = unitFor(span);
  return amount(cases, 'case') +
      (span > 0 ? ` over ${figure(span / size)} ${unit}` : ' at once') +
      `, ${amount(readers, 'reader')}` +
      (model === 'turns' ? ' on recorded turns' :
           load === null ? '' : `, load ${load.toFixed(2)}`);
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
  const delayed = contender.urgent_delayed;
  /** @param {Cohort} cohort */
  const mean = ({title, of}) => tile(
      `${title}: mean turnaround`,
      (policy) => minutes(of(policy).mean_turnaround));
  return el('div.tiles', mean(urgent), mean(routine),
      contender === baseline ? mean(missed) : urgent.cases > 0 && el('div.tile',
          el('span', `${urgent.title} that finish later than under ` +
                         baseline.policy),
          el('strong', `${count(delayed.cases)} of ${count(urgent.cases)}`),
          el('span', `under ${contender.policy}`),
          el('span', delayed.cases ?
              `by up to ${minutes(delayed.max_extra)}` : 'none is delayed')),
      ...[urgent, routine].map(({title, of}) => tile(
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
  if (low === 1 && high === 1) return 'no change';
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
      ...k && comparable(comparison, each) ?
          [count(each.urgent_delayed.cases),
           figure(each.urgent_delayed.max_extra)] : [NONE, NONE],
      figure(routine.of(each).max_wait),
      figure(each.set_asides_per_reader_hour),
    ];
    return each.policy === winner ? {marked: cells} : cells;
  });
  if (bound !== null) {
    rows.push(['lower bound', figure(bound), '', '', '', '', '', '', '']);
  }
  return table(
      ['Policy', 'Weighted turnaround (min)', 'Change', '95% interval',
       `${capital(policies[0].classes[0].name)}, mean (min)`,
       `${capital(policies[0].classes[0].name)} cases delayed`,
       'Their worst delay (min)',
       `Worst ${lastOf(policies[0].classes).name} wait (min)`,
       'Set-asides a reader-hour'], rows);
}

/** What the intervals allow one to say. @param {Comparison} comparison */
function verdict({policies, winner, no_interval: why}) {
  if (policies.length < 2) return null;
  const lacking = policies.slice(1).filter((each) => each.no_interval);
  if (why && lacking.length === policies.length - 1) {
    return note(`There are no intervals and no winner, because ${why}.`);
  }
  return note(
      'An interval that spans 0% leaves open which is better.',
      ...lacking.map(({policy, no_interval: reason}) =>
          `There is none for ${policy} against ${policies[0].policy}, ` +
          `because ${reason}.`),
      winner ? `Compared pair by pair on the same stretches of the log, ` +
                   `${winner} (in bold) beats every other practical policy ` +
                   'here on weighted turnaround, even where intervals overlap.' :
               'The intervals support no single winner.');
}

/** @param {Comparison} comparison */
function comparisonSection(comparison) {
  const headroom = comparison.headroom?.text;
  return section('How the policies compare',
      note(comparison.meaning),
      intervalChart(comparison), comparisonTable(comparison),
      verdict(comparison),
      policyKey(comparison.policies.map(({policy}) => policy)),
      headroom && el('h3', 'What is left to win'),
      headroom && el('p', headroom),
      headroom && comparison.lower_bound !== null && note(
          'The lower bound is a floor for every simulated policy, and may be ' +
          'out of reach.'));
}
