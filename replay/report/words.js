// Numbers and names as text. Rounding follows replay/analysis/words.cc, so that
// a table agrees with the sentence above it.
'use strict';

/** @typedef {(value: ?number | undefined) => string} Format */

const NONE = '–';
const GROUPED = new Intl.NumberFormat('en-US', {maximumFractionDigits: 0});
const BRIEF = new Intl.NumberFormat('en-US', {maximumSignificantDigits: 7});

/** @param {(value: number) => string} write @return {Format} */
function orNone(write) {
  return (value) => typeof value === 'number' ? write(value) : NONE;
}

/**
 * As printf, which rounds an exact half to even where toFixed rounds it up.
 * @param {number} value
 * @param {number} places
 */
function rounded(value, places) {
  const half = Math.abs(value * 2 ** (places + 1)) % 2 === 1;
  const scale = 10 ** places;
  return (half ? 2 * Math.round(value * scale / 2) / scale : value)
      .toFixed(places);
}

const count = orNone((value) => GROUPED.format(Number(rounded(value, 0))));
const exact = orNone((value) => BRIEF.format(value));
const threePlaces = orNone((value) => value.toFixed(3));
const figure = orNone((value) => {
  const size = Math.abs(value);
  if (size >= 999.95) return count(value);
  return rounded(value, size > 0 && size < 1 ? 2 : 1);
});
const minutes = orNone((value) => `${figure(value)} min`);
const percent = orNone((share) => `${figure(100 * share)}%`);
// A target that some case missed must not read as met by all.
const shareMet = orNone(
    (share) => percent(share < 1 ? Math.min(share, 0.999) : share));
const change = orNone((ratio) => sign(ratio - 1) + percent(Math.abs(ratio - 1)));

/** @param {number} value */
function sign(value) {
  return value > 0 ? '+' : value < 0 ? '−' : '';
}

/** @param {number} number @param {string} noun */
function amount(number, noun) {
  return `${count(number)} ${noun}${number === 1 ? '' : 's'}`;
}

/** @param {string} text */
function capital(text) {
  return text.replace(/^[a-z]/, (letter) => letter.toUpperCase());
}

/** @param {string[]} items */
function listed(items) {
  if (items.length < 2) return items.join('');
  return `${items.slice(0, -1).join(', ')} and ${lastOf(items)}`;
}

/**
 * "3.0 to 4.5", or "3.0" where the ends read the same.
 * @param {(?number | undefined)[]} values
 * @param {Format} format
 */
function spread(values, format) {
  const ends = extent(values).filter(Number.isFinite);
  return distinct(ends.map(format)).join(' to ') || NONE;
}

/**
 * The unit that suits a span of minutes, and the minutes in it.
 * @param {number} span
 * @return {[string, number]}
 */
function unitFor(span) {
  if (span > 3 * 1440) return ['days', 1440];
  return span > 300 ? ['hours', 60] : ['minutes', 1];
}

/** @type {Record<string, string>} */
const POLICY_MEANINGS = {
  'fifo': 'Reads in order of arrival, and by order level first if there are levels.',
  'priority': 'Opens the likeliest urgent case next, and finishes every read.',
  'preemptive': 'As priority, but sets aside every case found routine while any is unopened.',
  'hybrid': 'As priority, but sets aside a case found routine if a flagged one waits.',
  'beta': 'As priority, but sets aside a case found routine if the next is likely enough to be urgent.',
  'wsrpt': 'Works on the case with the most expected urgency for each minute left.',
  'gittins': 'As beta, allowing for unsure looks, read times and several classes.',
  'interrupt': 'A flagged arrival interrupts an unflagged read at once. For reference only.',
  'naive-beta': 'As beta, ignoring the cost of resuming. For reference only.',
  'oracle-beta': 'As beta, told the truth on arrival. For reference only.',
  'oracle-wsrpt': 'As wsrpt, told the truth and each read time. For reference only.',
  'recorded': 'What the log says happened.',
};
