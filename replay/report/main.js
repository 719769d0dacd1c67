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
      leads: [tuning?.choice ?? null, comparison.who_waits],
      warnings: distinct([...provenance.warnings, ...comparison.warnings]),
    }, tiles(comparison)),
    comparisonSection(comparison),
    tuning && tuningSection(tuning),
    turnaroundSection(comparison),
    tradeSection(comparison),
    backlogSection(comparison),
    timelineSection(comparison),
    classifierSection(comparison),
    assumptionsSection(provenance, el('p', REPLAY_CAVEAT), settingsList(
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
 * Each "name" in the data is a class's, and "5 cases" would read as a count.
 * @param {string} key
 * @param {unknown} value
 */
function labelClass(key, value) {
  return key === 'name' && /^\d/.test(`${value}`) ? `class ${value}` : value;
}

function main() {
  const page = document.querySelector('main') ?? document.body;
  try {
    setChartDefaults();
    fill(page, reportOf(JSON.parse(
        document.getElementById('data')?.textContent ?? '', labelClass)));
  } catch (error) {
    // Half a report could pass for the whole.
    page.replaceChildren(el('div.warnings',
        `This report could not be drawn, and may be damaged: ${error}`));
    throw error;
  }
}

main();
