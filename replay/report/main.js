// Puts the sections of a report in order, and draws it.
'use strict';

/**
 * @param {Provenance} provenance
 * @param {Comparison} comparison
 * @param {Tuning} [tuning] That which `comparison` judges.
 * @return {Child[]}
 */
function replayReport(provenance, comparison, tuning) {
  return [
    opening({
      subject: `${tuning ? 'Tuning, judged on' : 'Replay of'} ` +
          scopeOf(comparison),
      finding: comparison.finding,
      leads: [tuning?.choice ?? null, tuning?.reason ?? null,
              comparison.who_waits, comparison.left_out?.text ?? null],
      warnings: distinct([...provenance.warnings, ...comparison.warnings]),
    }, tiles(comparison), note(comparison.readers_text)),
    comparisonSection(comparison),
    tuning && tuningSection(tuning),
    turnaroundSection(comparison),
    levelSection(comparison),
    sectionSection(comparison),
    tradeSection(comparison),
    fidelitySection(comparison),
    backlogSection(comparison),
    timelineSection(comparison),
    classifierSection(comparison),
    assumptionsSection(provenance, el('p', replayCaveat(comparison)),
        settingsList(
            comparison, tuning && 'given, or fitted to the earlier cases')),
  ];
}

/** @param {Data} data */
function reportOf(data) {
  switch (data.kind) {
    case 'replay':
      return replayReport(data, data.result);
    case 'tune':
      return replayReport(data, data.result.later, data.result);
    case 'sweep':
      return sweepReport(data, data.result);
  }
}

/**
 * Readies each comparison in the data, as it is parsed.
 * @param {string} _key
 * @param {unknown} value
 */
function revive(_key, value) {
  if (!value || typeof value !== 'object') return value;
  // "5 cases" would read as a count, so the class 5 is called "class 5".
  for (const key of ['classes', 'recorded']) {
    const classes = Reflect.get(value, key);
    for (const each of Array.isArray(classes) ? classes : []) {
      if (/^\d/.test(each.name)) each.name = `class ${each.name}`;
    }
  }
  return 'judged_against' in value ?
      asJudged(/** @type {Comparison} */ (value)) : value;
}

function main() {
  const page = document.querySelector('main') ?? document.body;
  try {
    setChartDefaults();
    fill(page, reportOf(JSON.parse(
        document.getElementById('data')?.textContent ?? '', revive)));
  } catch (error) {
    // Half a report could pass for the whole.
    page.replaceChildren(el('div.warnings',
        `This report could not be drawn, and may be damaged: ${error}`));
    throw error;
  }
}

main();
