// How `tune` chose, and whether the choice holds.
'use strict';

/**
 * @typedef {{alpha: number, urgent_weight: number, resume_factor: number,
 *     follow: number, ratio_to_fifo: number, best: string, excess: number,
 *     holds: boolean}} Check
 * @typedef {{policy: string, flag_threshold: ?number, max_wait: ?number,
 *     weighted_turnaround: number, worst_wait: number,
 *     set_asides_per_reader_hour: ?number, within_caps: boolean,
 *     dropped: boolean, cheapest: boolean, chosen: boolean}} Candidate
 * @typedef {{policy: string, choice: string, reason: string,
 *     robustness: string, clinic: string, devices: ?string,
 *     earlier_cases: number, later: Comparison,
 *     calibration: [number, number][], candidates: Candidate[],
 *     checks: Check[], slow_resume: Check, half_followed: Check}} Tuning
 */

/** @param {Candidate} candidate */
function candidateName({policy, chosen, cheapest, dropped}) {
  if (chosen) return `${policy} (chosen)`;
  if (cheapest) return `${policy} (cheapest)`;
  return dropped ? `${policy} (on a sample)` : policy;
}

/** @param {Tuning} tuning */
function candidateTable({candidates}) {
  const rows = [...candidates]
      .sort((a, b) => a.weighted_turnaround - b.weighted_turnaround)
      .map((each) => {
        const cells = [
          candidateName(each),
          threePlaces(each.flag_threshold), figure(each.max_wait),
          figure(each.weighted_turnaround), figure(each.worst_wait),
          figure(each.set_asides_per_reader_hour),
          each.within_caps ? 'yes' : 'no',
        ];
        return each.chosen ? {marked: cells} : cells;
      });
  return table(['Candidate', 'Flag threshold', 'Waiting limit (min)',
                'Weighted turnaround (min)', 'Worst wait (min)',
                'Set-asides a reader-hour', 'Meets the caps'], rows);
}

/**
 * What the chosen policy's waiting limit costs, and what it buys.
 * @param {Tuning} tuning
 */
function limitCharts({candidates}) {
  const chosen = candidates.find((each) => each.chosen);
  const variants = candidates.filter((each) => each.policy === chosen?.policy &&
      each.flag_threshold === chosen.flag_threshold);
  const none = variants.find((each) => each.max_wait === null);
  // Limits far from the chosen one would squeeze the rest into a corner.
  const limit = chosen?.max_wait ?? 0;
  const near = variants.filter(
      ({max_wait: wait}) => wait !== null && wait <= 4 * limit);
  if (!chosen || !none || near.length < 3) return [];
  /** @param {(candidate: Candidate) => number} of */
  const line = (of) => [policySeries(chosen.policy,
      near.map((each) => ({x: each.max_wait ?? NaN, y: of(each)})),
      {pointRadius: near.map((each) => each.chosen ? 7 : 2), clip: 8})];
  const x = () => axis('Waiting limit (minutes); the large mark is the choice',
                       {beginAtZero: true});
  return [
    plot('What a waiting limit costs, in weighted turnaround', {
      series: line((each) =>
          each.weighted_turnaround / none.weighted_turnaround),
      x: x(), y: changeAxis('Cost, % against no limit'),
    }),
    plot(`What it buys: the worst wait is ${minutes(none.worst_wait)} with ` +
         'no limit', {
      series: line((each) => each.worst_wait),
      x: x(), y: axis('Worst wait (minutes)', {beginAtZero: true}),
    }),
  ];
}

/** @param {Tuning} tuning */
function checkParts(tuning) {
  const {slow_resume: slow, half_followed: half} = tuning;
  /** @param {string} what @param {Check} check */
  const row = (what, check) => [
    what, check.best, change(check.ratio_to_fifo), change(1 + check.excess),
    check.holds ? 'yes' : '⚠ no'];
  return [
    el('h3', 'Does the choice hold under other assumptions?'),
    el('p', tuning.clinic),
    el('p', tuning.robustness),
    note('A log does not record α, the share of a read after which the ' +
         'reader knows the class, and the weights are a judgement. These ' +
         'figures are from the later cases, and have no intervals.'),
    table(['If', 'Least costly policy', 'Choice against fifo',
           'Choice against the least costly', 'Within 2%'], [
      row(`resuming takes ${exact(slow.resume_factor)} times as long`, slow),
      row(`${exact(100 * half.follow)}% of the advice is followed`, half),
      ...tuning.checks.map((check) => row(
          `α is ${exact(check.alpha)}, and the urgent weight ` +
              exact(check.urgent_weight), check)),
    ], 2),
  ];
}

/** @param {Tuning} tuning */
function tuningSection(tuning) {
  const {calibration, earlier_cases: earlier} = tuning;
  const candidates = candidateTable(tuning);
  const limits = limitCharts(tuning);
  const many = tuning.candidates.length > 30;
  return section('How the configuration was chosen',
      note(`Each candidate was replayed on the earlier ${count(earlier)} ` +
           'cases. The choice was fitted to those, so its figures in this ' +
           'table flatter it, and close candidates may differ by chance.'),
      many ? folded(`All ${tuning.candidates.length} candidates`, candidates) :
             candidates,
      limits.length > 0 && panels(limits),
      tuning.devices && el('p', tuning.devices),
      ...checkParts(tuning),
      calibration.length > 0 && panels([
        plot('The calibration fitted to the earlier cases', {
          series: [curve('fitted', calibration, {pointRadius: 2}),
                   guide(DIAGONAL, 'unchanged')],
          x: shareAxis('The AI’s score (%)'),
          y: shareAxis('Chance of being urgent (%)'),
        }),
      ]));
}
