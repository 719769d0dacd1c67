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

/** @param {Quality} quality @param {string} whose */
function rocChart({roc, auc, sensitivity, specificity}, whose = '') {
  if (auc === null || sensitivity === null || specificity === null) {
    return note('An ROC curve needs scored cases, both urgent and not.');
  }
  return plot(`ROC curve${whose}: AUC ${threePlaces(auc)}`, {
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

/** @param {Device[]} devices */
function deviceParts(devices) {
  return [
    table(['Device', 'Finds', 'Ran on', 'Flagged', 'Sensitivity', 'Specificity',
           'AUC', 'Late results', 'Their delay (min)'],
          devices.map((each) => [
            each.name + (each.left_out ? ' (left out)' : ''), each.class,
            count(each.scored), count(each.flagged), percent(each.sensitivity),
            percent(each.specificity), threePlaces(each.auc),
            count(each.scored_late), figure(each.mean_delay_minutes)]), 2),
    note('A device’s rates are over the cases that it ran on. The log does ' +
         'not say why a case was urgent, so its sensitivity also counts ' +
         'findings that it does not look for.'),
    panels(devices.map((each) => each.auc !== null &&
                                 rocChart(each, ` of ${each.name}`))),
  ];
}

/** @param {Comparison} comparison */
function classifierSection({classifier, cases, assumptions, drawn}) {
  if (!classifier) return null;
  const {scored, flagged, urgent, missed_urgent: missed, devices} = classifier;
  return section(devices.length ? 'The AI devices' : 'The classifier',
      drawn.length > 0 && el('p', 'Some of this data was drawn at random ' +
          'from given rates, so these figures do not measure an AI.'),
      el('p', `The AI scored ${count(scored)} of ${amount(cases, 'case')} ` +
          `and flagged ${count(flagged)}` +
          (assumptions.scores && !devices.length ?
               `, from a score of ${exact(assumptions.flag_threshold)}` : '') +
          `. It gave no flag to ${count(missed)} of ` +
          `${amount(urgent, `${assumptions.classes[0].name} case`)}.` +
          (classifier.auc === null ? '' :
               ' On the cases that it scored, sensitivity is ' +
               `${percent(classifier.sensitivity)} and ` +
               `specificity ${percent(classifier.specificity)}.`) +
          (classifier.scored_late === 0 ? '' :
               ` Results came after arrival for ` +
               `${amount(classifier.scored_late, 'case')}, by ` +
               `${figure(classifier.mean_delay_minutes)} minutes on average.`)),
      assumptions.graded_scores && note(
          'Most policies rank by the score itself, so an unflagged case whose ' +
          'score is fairly high may still be read early.',
          assumptions.calibrated &&
              'These charts show the scores before their calibration.'),
      ...devices.length ? deviceParts(devices) :
          [panels([rocChart(classifier), calibrationChart(classifier)])]);
}
