// Our use of Chart.js: one look for each policy, axes, and when to draw.
'use strict';

/**
 * @typedef {typeof import('../../tools/node_modules/chart.js').Chart} Library
 * @typedef {import('../../tools/node_modules/chart.js').ChartConfiguration<
 *     'scatter' | 'bar', unknown[]>} Drawing
 * @typedef {import('../../tools/node_modules/chart.js').ChartDataset<
 *     'scatter', unknown[]>} Series
 * @typedef {import('../../tools/node_modules/chart.js').ScaleOptions} Axis
 * @typedef {import('../../tools/node_modules/chart.js').PointStyle} Marker
 * @typedef {{x: number, y: number | string}} Dot
 */

const ChartJs = /** @type {Library} */ (Reflect.get(window, 'Chart'));
const INK = '#1b2530';
const GRID = '#e7ebef';
const BLUE = '#0072b2';
const VERMILION = '#d55e00';

/**
 * Colour, dashes, marker and its rotation. The colours are from Okabe and Ito's
 * and Paul Tol's palettes for colour-blind readers; no two policies share
 * dashes or a marker, so they stay apart in grey too.
 * @type {Record<string, [string, number[], Marker, number]>}
 */
const LOOKS = {
  'fifo': ['#6b6b6b', [2, 3], 'rect', 0],
  'priority': ['#e69f00', [9, 4], 'triangle', 0],
  'preemptive': ['#cc79a7', [9, 3, 2, 3], 'rectRot', 0],
  'hybrid': ['#009e73', [4, 4], 'triangle', 180],
  'beta': [BLUE, [], 'circle', 0],
  'wsrpt': [VERMILION, [16, 3], 'triangle', 90],
  'gittins': ['#56b4e9', [7, 2, 2, 2, 2, 2], 'triangle', 270],
  'interrupt': ['#882255', [5, 2, 5, 7], 'cross', 0],
  'oracle-beta': ['#332288', [2, 2, 2, 7], 'crossRot', 0],
  'oracle-wsrpt': ['#000000', [2, 7], 'star', 0],
  'recorded': ['#999933', [14, 3, 5, 3], 'rectRounded', 45],
};

/**
 * @param {string} policy
 * @param {Dot[]} data
 * @param {Partial<Series>} more
 * @return {Series}
 */
function policySeries(policy, data, more = {}) {
  const [colour, borderDash, pointStyle, rotation] =
      LOOKS[policy] ?? LOOKS.fifo;
  return {
    label: policy, data, borderColor: colour, backgroundColor: colour,
    borderDash, pointStyle, pointRotation: rotation, pointBorderWidth: 1.5,
    borderWidth: 2, showLine: true, pointRadius: 0, pointHitRadius: 6, ...more,
  };
}

/**
 * A thin line to judge by. With no label it stays out of the legend.
 * @param {Dot[]} data
 * @param {string} label
 * @return {Series}
 */
function guide(data, label = '') {
  return {label, data, borderColor: '#8a95a1', backgroundColor: '#8a95a1',
          pointStyle: 'line', borderWidth: 1, showLine: true, pointRadius: 0,
          pointHitRadius: 0, order: 1};
}

/**
 * @param {string} title What is measured, and in what unit.
 * @param {object} more Further options of Chart.js.
 * @param {(value: number) => string} [tick]
 * @return {Axis}
 */
function axis(title, more = {}, tick) {
  return {
    type: 'linear',
    title: {display: true, text: title},
    grid: {color: GRID},
    ticks: {maxRotation: 0, maxTicksLimit: 11,
            ...tick && {callback: (value) => tick(Number(value))}},
    ...more,
  };
}

/** Options that give an axis just these ticks. @param {number[]} values */
function ticksAt(values) {
  return {
    afterBuildTicks: (/** @type {{ticks: {value: number}[]}} */ scale) => {
      scale.ticks = values.map((value) => ({value}));
    },
  };
}

/** An axis of shares, from 0 to 100%. @param {string} title */
function shareAxis(title) {
  return axis(title, {min: 0, max: 1}, (share) => `${exact(100 * share)}%`);
}

/** An axis of ratios, read as changes. @param {string} title */
function changeAxis(title) {
  return axis(
      title,
      {suggestedMin: 0.99, suggestedMax: 1.01, grace: '4%',
       grid: {color: (/** @type {{tick?: {value: number}}} */ {tick}) =>
                  tick?.value === 1 ? INK : GRID}},
      (ratio) => `${sign(ratio - 1)}${exact(Math.abs(ratio - 1) * 100)}%`);
}

/** @type {(() => void)[]} */
const undrawn = [];

/**
 * A figure, which stays blank until `fill` has put it in the page.
 * @param {string} caption
 * @param {number} height In pixels.
 * @param {Drawing} drawing
 */
function chart(caption, height, drawing) {
  const canvas = document.createElement('canvas');
  canvas.setAttribute('role', 'img');
  canvas.setAttribute('aria-label', caption);
  const box = el('div.plot', canvas);
  box.style.height = `${height}px`;
  undrawn.push(() => new ChartJs(canvas, drawing));
  return el('figure', el('figcaption', caption), box);
}

/**
 * Legend entries that show each line's dashes.
 * @param {import('../../tools/node_modules/chart.js').Chart} drawn
 */
function dashedKeys(drawn) {
  return ChartJs.defaults.plugins.legend.labels.generateLabels(drawn).map(
      (item) => {
        const {borderDash = []} = /** @type {{borderDash?: number[]}} */ (
            drawn.data.datasets[item.datasetIndex ?? 0]);
        return {...item, text: item.text && `${item.text} `, rotation: 0,
                pointStyle: /** @type {const} */ ('line'), lineWidth: 2,
                lineDash: borderDash};
      });
}

/**
 * A tooltip's line for a value on an axis; none where the axis has no title.
 * @param {Axis} along
 * @param {number} value
 */
function reading(along, value) {
  const {title, ticks} = /** @type {{title?: {text: string},
      ticks?: {callback?: (value: number) => string}}} */ (along);
  const write = ticks?.callback ?? exact;
  return title ? [`${title.text}: ${write(Number(value.toPrecision(4)))}`] : [];
}

/**
 * A chart of lines or markers.
 * @param {string} caption
 * @param {{series: Series[], x: Axis, y: Axis, height?: number,
 *     legend?: 'lines' | 'markers' | 'none'}} parts
 */
function plot(caption, {series, x, y, height = 290, legend = 'lines'}) {
  const legendRows = legend === 'none' ? 0 : Math.floor(
      series.filter((each) => each.label).length / 4);
  return chart(caption, height + 16 * legendRows, {
    type: 'scatter',
    data: {datasets: series},
    options: {
      scales: /** @type {{}} */ ({x, y}),
      plugins: {
        legend: {
          display: legend !== 'none',
          labels: {
            filter: (item) => Boolean(item.text),
            usePointStyle: true, boxHeight: 7,
            ...legend === 'lines' && {pointStyleWidth: 22, padding: 6,
                                      generateLabels: dashedKeys},
          },
        },
        tooltip: {
          filter: (item) => Boolean(item.dataset.label),
          callbacks: {
            label: ({dataset, parsed}) => [
              dataset.label ?? '', ...reading(x, parsed.x),
              ...reading(y, parsed.y)],
          },
        },
      },
    },
  });
}

/** Figures side by side. @param {Child[]} figures */
function panels(figures) {
  const three = figures.filter(Boolean).length === 3;
  return el(three ? 'div.panels.three' : 'div.panels', ...figures);
}

/**
 * Replaces what a part of the page holds, and draws the new charts.
 * @param {Element} parent
 * @param {Child[]} children
 */
function fill(parent, children) {
  for (const canvas of parent.querySelectorAll('canvas')) {
    ChartJs.getChart(canvas)?.destroy();
  }
  parent.replaceChildren(...el('div', ...children).childNodes);
  if (parent.isConnected) for (const draw of undrawn.splice(0)) draw();
}

function setChartDefaults() {
  const {defaults} = ChartJs;
  defaults.animation = false;
  defaults.maintainAspectRatio = false;
  defaults.locale = 'en-US';
  // Enough pixels for paper.
  defaults.devicePixelRatio = Math.max(window.devicePixelRatio, 2);
  defaults.color = '#3d4854';
  defaults.font.family = getComputedStyle(document.body).fontFamily;
  defaults.font.size = 13;
  defaults.plugins.legend.align = 'start';
}
