// The AI by itself: how well it ranks, and whether its scores are chances.
'use strict';

const DIAGONAL = [{x: 0, y: 0}, {x: 1, y: 1}];

/**
 * @param {string} label
 * @param {[number, number][]} pairs
 * @param {Partial<Series>} more
 * @return {Series}
 */
function curve(label, pairs, more = {}) {
  return {label, data: pairs.map(([x, y]) => ({x, y})), borderColor: BLUE,
          backgroundColor: BLUE, borderWidth: 2, showLine: true, pointRadius: 0,
          pointHitRadius: 6, clip: 10, ...more};
}

/** @param {Classifier} classifier */
function rocChart({roc, auc, sensitivity, specificity}) {
  if (auc === null || sensitivity === null || specificity === null) {
    return note('An ROC curve needs scored cases, both urgent and not.');
  }
  return plot(`ROC curve: AUC ${threePlaces(auc)}`, {
    series: [
      curve('as flagged', [[1 - specificity, sensitivity]], {
        borderColor: VERMILION, backgroundColor: VERMILION,
        pointStyle: 'rectRot', pointRadius: 7, pointHoverRadius: 8}),
      curve('at each threshold', roc, {pointStyle: 'line'}),
      guide(DIAGONAL, 'chance'),
    ],
    x: shareAxis('Other cases flagged (%): 1 − specificity'),
    y: shareAxis('Urgent cases flagged (%): sensitivity'),
    height: 370,
    legend: 'markers',
  });
}

/** @param {Classifier} classifier */
function calibrationChart({calibration, brier}) {
  if (brier === null || !calibration.length) {
    return note('The log holds no scores, so there is no calibration to show.');
  }
  const radii = calibration.map(({cases}) => 2 + 1.5 * Math.log10(cases));
  return plot(`Calibration: Brier score ${threePlaces(brier)}`, {
    series: [
      curve('cases of like score (larger is more)',
            calibration.map((bin) => [bin.mean_score, bin.urgent_share]),
            {pointRadius: radii, pointHoverRadius: radii, borderWidth: 1}),
      guide(DIAGONAL, 'calibrated'),
    ],
    x: shareAxis('Mean score (%)'),
    y: shareAxis('Truly urgent (%)'),
    height: 370,
    legend: 'markers',
  });
}

/** @param {Comparison} comparison */
function classifierSection({classifier, cases, assumptions}) {
  if (!classifier) return null;
  const {scored, flagged, urgent, missed_urgent: missed} = classifier;
  return section('The classifier',
      el('p', `The AI scored ${count(scored)} of ${amount(cases, 'case')} ` +
          `and flagged ${count(flagged)}` +
          (assumptions.scores ?
               `, from a score of ${exact(assumptions.flag_threshold)}` : '') +
          `. It missed ${count(missed)} of ` +
          `${amount(urgent, `${assumptions.classes[0].name} case`)}.` +
          (classifier.auc === null ? '' :
               ` Sensitivity is ${percent(classifier.sensitivity)} and ` +
               `specificity ${percent(classifier.specificity)}.`)),
      assumptions.scores && note(
          'Most policies rank by the score itself, so a missed case whose ' +
          'score is fairly high may still be read early.',
          assumptions.calibrated &&
              'These charts show the scores before their calibration.'),
      panels([rocChart(classifier), calibrationChart(classifier)]));
}
