// How `tune` chose, and whether the choice holds.
'use strict';

/** @param {Tuning} tuning */
function candidateTable({candidates}) {
  const rows = [...candidates]
      .sort((a, b) => a.weighted_turnaround - b.weighted_turnaround)
      .map((each) => {
        const cells = [
          each.policy + (each.chosen ? ' (chosen)' : ''),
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

/** @param {Tuning} tuning */
function checkParts({checks = [], robustness}) {
  if (!checks.length) return [el('p', robustness)];
  return [
    el('h3', 'Does the choice hold under other assumptions?'),
    el('p', robustness),
    note('A log does not record α, the share of a read after which the ' +
         'reader knows the class, and the weights are a judgement. These ' +
         'figures are from the later cases, and have no intervals.'),
    table(['α', 'Urgent weight', 'Least costly policy', 'Choice against fifo',
           'Choice against the least costly', 'Holds'],
          checks.map((check) => [
            exact(check.alpha), exact(check.urgent_weight), check.best,
            change(check.ratio_to_fifo), change(1 + check.excess),
            check.holds ? 'yes' : '⚠ no']), 3),
  ];
}

/** @param {Tuning} tuning */
function tuningSection(tuning) {
  const {calibration, earlier_cases: earlier} = tuning;
  const candidates = candidateTable(tuning);
  const many = tuning.candidates.length > 30;
  return section('How the configuration was chosen',
      note(`Each candidate was replayed on the earlier ${count(earlier)} ` +
           'cases. The choice was fitted to those, so its figures in this ' +
           'table flatter it, and close candidates may differ by chance.'),
      many ? folded(`All ${tuning.candidates.length} candidates`, candidates) :
             candidates,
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
