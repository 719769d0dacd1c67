// The parts of a department: results for each order level and each section.
'use strict';

/**
 * @param {Comparison} comparison
 * @param {'levels' | 'sections'} key
 * @return {Cohort[]}
 */
function partsOf({policies: [first], assumptions}, key) {
  return first[key].map(({name, cases}, k) => ({
    title: name || '(none given)',
    cases,
    of: (policy) => policy[key][k],
    target: key === 'levels' ? assumptions.levels[k].target_minutes : null,
  }));
}

/**
 * A row for each part, with a marker for each policy.
 * @param {string} caption
 * @param {Policy[]} policies
 * @param {Cohort[]} parts
 * @param {'within_target' | 'mean_turnaround'} key
 */
function partChart(caption, policies, parts, key) {
  const shown = parts.filter(({of}) => of(policies[0])[key] !== null);
  return shown.length > 0 && plot(caption, {
    series: policies.map((policy) => policySeries(
        policy.policy,
        shown.map(({title, of}) => ({x: of(policy)[key] ?? NaN, y: title})),
        {showLine: false, pointRadius: 6, pointHoverRadius: 7, borderDash: [],
         clip: 10})),
    x: key === 'within_target' ?
        axis('Within target (%)', {max: 1, suggestedMin: 0.9},
             (share) => `${exact(100 * share)}%`) :
        axis('Mean turnaround (minutes)', {min: 0, grace: '5%'}),
    y: {type: 'category', labels: shown.map(({title}) => title), offset: true,
        grid: {color: GRID}, ticks: {color: INK, autoSkip: false}},
    height: 100 + 28 * shown.length,
    legend: 'markers',
  });
}

/**
 * @param {Comparison} comparison
 * @param {'levels' | 'sections'} key
 * @param {string} kind
 * @param {string} about
 */
function partSection(comparison, key, kind, about) {
  const {policies} = comparison;
  const parts = partsOf(comparison, key);
  if (!parts.length) return null;
  const figures = turnaroundTable(policies, parts);
  return section(`Turnaround by ${kind}`, note(about),
      panels([
        partChart(`Mean turnaround by ${kind}`, policies, parts,
                  'mean_turnaround'),
        partChart(`Share within target by ${kind}`, policies, parts,
                  'within_target')]),
      parts.length > 8 ? folded(`All ${parts.length} ${key}`, figures) :
                         figures);
}

/** @param {Comparison} comparison */
function levelSection(comparison) {
  return partSection(comparison, 'levels', 'order level',
      'A level is what the order says before anybody looks. The highest ' +
      'comes first. A case that passes its level’s target gains ground, but ' +
      'does not jump the whole list.');
}

/** @param {Comparison} comparison */
function sectionSection(comparison) {
  return partSection(comparison, 'sections', 'section',
      'A case is read only by a reader of its section. Where there are ' +
      'targets, each case is held to its own.');
}
