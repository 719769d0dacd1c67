// The shape of the data, which replay/output/ writes. Times are minutes,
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
 *     missed_urgent: Group, levels: Group[], sections: Group[]}} Outcome
 * @typedef {{ratio: ?number, low: ?number, high: ?number}} Versus
 * @typedef {Outcome & {policy: string, practical: boolean,
 *     weighted_completion: number, set_asides: number,
 *     set_asides_per_reader_hour: ?number,
 *     versus_baseline: Versus, versus_fifo?: Versus, no_interval: ?string,
 *     urgent_delayed: {cases: number, mean_extra: ?number, max_extra: ?number},
 *     procedures: Procedure[],
 *     without_max_wait?: Outcome, timeline?: Read[],
 *     backlog?: {start: number, step: number, all: number[],
 *                urgent: number[]}}} Policy
 * @typedef {{alpha: number[], classes: {name: string, weight: number,
 *     prevalence: number, target_minutes: ?number}[], sensitivity: number,
 *     specificity: number, flag_threshold: number, look_accuracy: number,
 *     resume_factor: number, max_wait: ?number, learn_memory: number,
 *     expected_minutes: number, scores: boolean, calibrated: boolean,
 *     rostered: boolean, seed: number, estimated: string[],
 *     graded_scores: boolean, follow: number, devices: string[],
 *     protocol: ?string, levels: {name: string, weight: number,
 *         target_minutes: ?number}[]}} Assumptions
 * @typedef {{scored: number, flagged: number, sensitivity: ?number,
 *     specificity: ?number, auc: ?number, brier: ?number, scored_late: number,
 *     mean_delay_minutes: ?number, roc: [number, number][],
 *     calibration: {mean_score: number, urgent_share: number,
 *                   cases: number}[]}} Quality
 * @typedef {Quality & {name: string, class: string, left_out: boolean}} Device
 * @typedef {Quality & {urgent: number, missed_urgent: number,
 *     devices: Device[]}} Classifier
 * @typedef {{cases: number, recorded_mean_wait: ?number,
 *     mean_wait: ?number}} Waits
 * @typedef {{policy: string, recorded: Group[], text: string,
 *     by_hour: (Waits & {hour: number, classes: Waits[]})[]}} Fidelity
 * @typedef {{cases: number, readers: number, load: ?number,
 *     span_minutes: number, beta: ?number, lower_bound: ?number,
 *     finding: string, who_waits: ?string, contender: string, winner: ?string,
 *     no_interval: ?string, policies: Policy[], headroom: ?{text: string},
 *     fidelity: ?Fidelity, left_out: ?{text: string}, added_fifo?: Policy,
 *     judged_against: string, meaning: string, drawn: string[],
 *     readers_model: 'turns' | 'simulated', readers_text: string,
 *     assumptions: Assumptions, warnings: string[], classifier?: Classifier,
 *     stretch?: [number, number]}} Comparison
 * @typedef {{cost_ratio?: Record<string, ?number>,
 *     competitive_ratio?: Record<string, ?number>,
 *     mean_wait?: Record<string, {urgent: ?number, routine: ?number}>,
 *     notes: string[]}} Theory
 * @typedef {{values: Record<string, number>}} Place
 * @typedef {{vary: string[],
 *     points: (Place & Theory)[] | (Place & Comparison)[]}} Sweep
 * @typedef {{command: string, notes: string[], warnings: string[]}} Provenance
 * @typedef {Provenance & ({kind: 'replay', result: Comparison} |
 *     {kind: 'tune', result: Tuning} | {kind: 'sweep', result: Sweep})} Data
 */

/**
 * A line of results: a class, or the urgent cases that have no flag.
 * @typedef {{title: string, cases: number, of: (policy: Policy) => Group,
 *     target: ?number}} Cohort
 */

/**
 * What to call urgent cases with no flag. A score under the threshold may still
 * put a case near the top, and such a case was not missed.
 * @param {Assumptions} assumptions
 */
function unflagged({graded_scores: graded}) {
  return graded ? 'not flagged' : 'missed by the AI';
}

/**
 * Simulated readers never pause, so no policy is compared with what real ones
 * did.
 * @param {Comparison} comparison
 * @param {Policy} policy
 */
function comparable({readers_model: model}, {policy}) {
  return model === 'turns' || policy !== 'recorded';
}

/**
 * Puts first the policy that the others are judged against, and gives no ratio
 * to one that cannot be compared with it.
 * @param {Comparison} comparison
 * @return {Comparison}
 */
function asJudged(comparison) {
  const {policies, added_fifo: added, judged_against: baseline} = comparison;
  const all = [...policies, ...added ? [added] : []].map((each) => ({
    ...each,
    versus_baseline: comparable(comparison, each) ?
        each.versus_fifo ?? each.versus_baseline :
        {ratio: null, low: null, high: null},
  }));
  return {...comparison, policies: [
    ...all.filter(({policy}) => policy === baseline),
    ...all.filter(({policy}) => policy !== baseline)]};
}

/**
 * The most urgent class, those of it with no flag, then the other classes.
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
    title: `${cohorts[0].title} ${unflagged(assumptions)}`,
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
