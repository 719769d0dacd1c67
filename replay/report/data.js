// The shape of the data, which replay/output/json.cc writes. Times are minutes,
// and a figure that is undefined is null.
'use strict';

/**
 * @typedef {{name: string, cases: number, mean_turnaround: ?number,
 *     mean_wait: ?number, p50: ?number, p90: ?number, p99: ?number,
 *     max: ?number, max_wait: ?number, within_target: ?number,
 *     curve?: [number, number][]}} Group
 * @typedef {{id: string, class: number, flagged: boolean, reader: number,
 *     arrival: number, start: number, end: number, set_aside: boolean}} Read
 * @typedef {{procedure: string, classes: {name: string, cases: number,
 *     mean_turnaround: ?number, max: ?number}[]}} Procedure
 * @typedef {{weighted_turnaround: number, classes: Group[],
 *     missed_urgent: Group}} Outcome
 * @typedef {Outcome & {policy: string, practical: boolean,
 *     weighted_completion: number, set_asides: number,
 *     set_asides_per_reader_hour: ?number,
 *     versus_baseline: {ratio: ?number, low: ?number, high: ?number},
 *     procedures: Procedure[],
 *     without_max_wait?: Outcome, timeline?: Read[],
 *     backlog?: {start: number, step: number, all: number[],
 *                urgent: number[]}}} Policy
 * @typedef {{alpha: number[], classes: {name: string, weight: number,
 *     prevalence: number, target_minutes: ?number}[], sensitivity: number,
 *     specificity: number, flag_threshold: number, look_accuracy: number,
 *     resume_factor: number, max_wait: ?number, learn_memory: number,
 *     expected_minutes: number, scores: boolean, calibrated: boolean,
 *     rostered: boolean, seed: number, estimated: string[]}} Assumptions
 * @typedef {{urgent: number, scored: number, flagged: number,
 *     missed_urgent: number, sensitivity: ?number, specificity: ?number,
 *     auc: ?number, brier: ?number, roc: [number, number][],
 *     calibration: {mean_score: number, urgent_share: number,
 *                   cases: number}[]}} Classifier
 * @typedef {{cases: number, readers: number, load: ?number,
 *     span_minutes: number, beta: ?number, lower_bound: ?number,
 *     finding: string, who_waits: ?string, contender: string, winner: ?string,
 *     no_interval: ?string, policies: Policy[], headroom: ?{text: string},
 *     fidelity: ?{policy: string, recorded: Group[], text: string},
 *     assumptions: Assumptions, warnings: string[], classifier?: Classifier,
 *     stretch?: [number, number]}} Comparison
 * @typedef {{cost_ratio?: Record<string, ?number>,
 *     competitive_ratio?: Record<string, ?number>,
 *     mean_wait?: Record<string, {urgent: ?number, routine: ?number}>,
 *     notes: string[]}} Theory
 * @typedef {{values: Record<string, number>}} Place
 * @typedef {{policy: string, choice: string, robustness: string,
 *     earlier_cases: number, later: Comparison,
 *     calibration: [number, number][],
 *     candidates: {policy: string, flag_threshold: ?number, max_wait: ?number,
 *         weighted_turnaround: number, worst_wait: number,
 *         set_asides_per_reader_hour: ?number, within_caps: boolean,
 *         chosen: boolean}[],
 *     checks?: {alpha: number, urgent_weight: number, ratio_to_fifo: number,
 *         best: string, excess: number, holds: boolean}[]}} Tuning
 * @typedef {{vary: string[],
 *     points: (Place & Theory)[] | (Place & Comparison)[]}} Sweep
 * @typedef {{command: string, notes: string[], warnings: string[]}} Provenance
 * @typedef {Provenance & ({kind: 'replay', result: Comparison} |
 *     {kind: 'tune', result: Tuning} | {kind: 'sweep', result: Sweep})} Data
 */

/**
 * A line of results: a class, or the urgent cases that the AI missed.
 * @typedef {{title: string, cases: number, of: (policy: Policy) => Group,
 *     target: ?number}} Cohort
 */

/**
 * The most urgent class, those of it that were missed, then the other classes.
 * @param {Comparison} comparison
 * @return {Cohort[]}
 */
function cohortsOf({policies: [first], assumptions}) {
  /** @type {Cohort[]} */
  const cohorts = first.classes.map(({name, cases}, c) => ({
    title: `${capital(name)} cases`,
    cases,
    of: (policy) => policy.classes[c],
    target: assumptions.classes[c].target_minutes,
  }));
  cohorts.splice(1, 0, {
    title: `${cohorts[0].title} missed by the AI`,
    cases: first.missed_urgent.cases,
    of: (policy) => policy.missed_urgent,
    target: cohorts[0].target,
  });
  return cohorts;
}

/** @param {Comparison} comparison */
function contenderOf({policies, contender}) {
  return policies.find((each) => each.policy === contender) ?? policies[0];
}

/** @template T @param {T[]} items @return {T} */
function lastOf(items) {
  return items[items.length - 1];
}

/** @template T @param {T[]} items @return {T[]} */
function distinct(items) {
  return [...new Set(items)];
}

/**
 * The least and greatest of the numbers; infinite where there are none.
 * @param {(?number | undefined)[]} values
 * @return {[number, number]}
 */
function extent(values) {
  const known = values.filter((value) => typeof value === 'number');
  return [known.reduce((a, b) => Math.min(a, b), Infinity),
          known.reduce((a, b) => Math.max(a, b), -Infinity)];
}
