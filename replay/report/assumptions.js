// The end of every report: what was assumed, and how to run it again.
'use strict';

/**
 * @param {Comparison} comparison
 * @param {string} origin That of a setting not estimated from these cases.
 */
function settingsList(comparison, origin = 'assumed') {
  const given = comparison.assumptions;
  /** @param {string} key */
  const source = (key) =>
      given.estimated.includes(key) ? ' (from the log)' : ` (${origin})`;
  return definitions([
    ['Cases', scopeOf(comparison) + '.'],
    ['Readers', (comparison.readers_model === 'turns' ?
        'They keep their recorded turns.' :
        `Simulated, and ${given.rostered ? 'on a roster' : 'always on duty'}.`) +
        ` They follow ${given.follow < 1 ? percent(given.follow) : 'all'} of ` +
        'the advice.'],
    ['Made up', comparison.drawn.length ?
        `${capital(listed(comparison.drawn.map((what) => `${what}s`)))} that ` +
            'the log lacks were drawn at random.' :
        'No truth or prediction was added to the log.'],
    ['Order levels', given.levels.map(
        ({name, weight, target_minutes: target}) => `${name}: weight ` +
            exact(weight) + (target === null ? '' : `, ${exact(target)} min`))
        .join('; ') || 'None.'],
    ['Weights', given.classes.map(
        ({name, weight}) => `${name} ${exact(weight)}`).join(', ') +
        '. These are a judgement, not a measurement.'],
    ['Prevalence', given.classes.map(
        ({name, prevalence}) => `${name} ${percent(prevalence)}`).join(', ') +
        `${source('prevalence')}.`],
    ['The look (α)', 'A reader judges the class after ' +
        `${listed(given.alpha.map(percent))} of a read, and is right ` +
        `${percent(given.look_accuracy)} of the time. Both are assumed.`],
    ['Threshold (β)', (comparison.beta ?? 1) >= 1 ?
        '100% or more, so setting a case aside never pays.' :
        `${percent(comparison.beta)}: beta sets a routine case aside if the ` +
            'next is more likely than this to be urgent.'],
    ['Resuming', given.resume_factor === 1 ? 'Costs no extra time.' :
        `Resumed work takes ${exact(given.resume_factor)} times as long.`],
    ['Waiting limit', given.max_wait === null ? 'None.' :
        `A case older than ${exact(given.max_wait)} minutes goes first.`],
    ['The AI', (given.protocol ?
        `${listed(given.devices) || 'No device'}, ${given.protocol}` :
        given.scores ?
        `Scores, ${given.calibrated ? 'calibrated' : 'taken as probabilities'}` +
            ` and flagged from ${exact(given.flag_threshold)}` : 'Flags') +
        `. Sensitivity ${percent(given.sensitivity)}${source('sensitivity')}` +
        `, specificity ${percent(given.specificity)}${source('specificity')}.` +
        (given.learn_memory > 0 ? ' Corrected by about the latest ' +
            `${count(given.learn_memory)} finished reads.` : '')],
    ['Expected read', `${figure(given.expected_minutes)} minutes` +
        `${source('expected_minutes')}, where neither the case nor its ` +
        'procedure gives one.'],
    ['Seed', String(given.seed)],
  ]);
}

/** @param {Comparison} comparison */
function replayCaveat({readers_text: readers}) {
  return `The same cases are replayed under each policy. ${readers} ` +
      'Intervals come from how the result varies along the log: they cover ' +
      'chance in the cases, not error in the assumptions.';
}

/** @param {Provenance} provenance @param {...Child} children */
function assumptionsSection({command, notes}, ...children) {
  return section('Assumptions and command',
      el('p', 'These figures come from a model of a worklist. They have no ' +
          'clinical validation, and say nothing of patients’ outcomes.'),
      ...children,
      notes.length > 0 && el('h3', 'Notes'),
      notes.length > 0 &&
          el('ul', ...notes.map((text) => el('li', capital(text)))),
      el('h3', 'The command'), el('pre', command));
}
