// How near the replay comes to what happened: waits by class and hour of day.
'use strict';

/**
 * @param {Fidelity} fidelity
 * @param {string} caption
 * @param {(hour: Fidelity['by_hour'][0]) => Waits} of
 */
function hourChart({policy, by_hour: hours}, caption, of) {
  /** @param {string} name @param {'mean_wait' | 'recorded_mean_wait'} key */
  const line = (name, key) => policySeries(
      name, hours.map((each) => ({x: each.hour + 0.5, y: of(each)[key] ?? NaN})),
      {pointRadius: name === 'recorded' ? 2.5 : 5, clip: 10});
  return hours.some((each) => of(each).cases > 0) && plot(caption, {
    series: [line('recorded', 'recorded_mean_wait'), line(policy, 'mean_wait')],
    x: axis('Arrival (hour of day)',
            {min: 0, max: 24, ...ticksAt([0, 3, 6, 9, 12, 15, 18, 21, 24])}),
    y: axis('Mean wait (minutes)', {beginAtZero: true}),
    height: 260,
  });
}

/** @param {Comparison} comparison */
function fidelityParts({fidelity, policies}) {
  const closest = policies.find((each) => each.policy === fidelity?.policy);
  if (!fidelity || !closest) return [];
  const rows = fidelity.recorded.flatMap((recorded, c) => {
    const replayed = closest.classes[c];
    return recorded.cases === 0 ? [] : [[
      recorded.name,
      ...[recorded.mean_wait, replayed.mean_wait, recorded.mean_turnaround,
          replayed.mean_turnaround, recorded.p90, replayed.p90].map(figure)]];
  });
  const measures = ['Mean wait', 'Mean turnaround', '90% finished within'];
  return [
    el('p', fidelity.text),
    table(['Minutes', ...measures.flatMap(
        (name) => [`${name}, recorded`, `${name}, ${closest.policy}`])], rows),
  ];
}

/** @param {Comparison} comparison */
function fidelitySection(comparison) {
  const {fidelity, readers_model: model} = comparison;
  if (!fidelity) return null;
  return section('How near the replay comes to what happened',
      ...fidelityParts(comparison),
      panels(fidelity.recorded.map(({name}, c) => hourChart(
          fidelity, `Waits by hour: ${name} cases`,
          ({classes}) => classes[c]))),
      note('A point that stands for few cases may be far off by chance.',
           model === 'turns' && 'On recorded turns the mean over all cases ' +
               'agrees by design, so judge by the classes and the hours.'));
}
