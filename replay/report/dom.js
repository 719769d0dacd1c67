// The page's building blocks. Every string becomes a text node, never markup.
'use strict';

/** @typedef {Node | string | null | undefined | false} Child */

/**
 * Children that are empty are left out.
 * @param {string} spec A tag and its classes, as "div.panels.three".
 * @param {...Child} children
 */
function el(spec, ...children) {
  const [tag, ...classes] = spec.split('.');
  const element = document.createElement(tag);
  if (classes.length) element.classList.add(...classes);
  for (const child of children) if (child) element.append(child);
  return element;
}

/** @param {string} title @param {...Child} children */
function section(title, ...children) {
  return el('section', el('h2', title), ...children);
}

/** @param {...(string | false | null)} sentences */
function note(...sentences) {
  return el('p.note', sentences.filter(Boolean).join(' '));
}

/**
 * A row is its cells, cells to stand out, or a heading for the rows below.
 * @typedef {string[] | {marked: string[]} | {heading: string}} Row
 */

/**
 * @param {string[]} columns
 * @param {Row[]} rows
 * @param {number} texts How many of the first columns hold words, not figures.
 */
function table(columns, rows, texts = 1) {
  /** @param {string} tag @param {string[]} cells */
  const cellsOf = (tag, cells) =>
      cells.map((text, k) => el(k < texts ? `${tag}.text` : tag, text));
  const body = el('tbody');
  for (const row of rows) {
    if (Array.isArray(row)) {
      body.append(el('tr', ...cellsOf('td', row)));
    } else if ('marked' in row) {
      body.append(el('tr.marked', ...cellsOf('td', row.marked)));
    } else {
      const heading = el('th.text', row.heading);
      heading.setAttribute('colspan', String(columns.length));
      body.append(el('tr.group', heading));
    }
  }
  return el(rows.length <= 20 ? 'div.scroll.short' : 'div.scroll',
            el(columns.length > 9 ? 'table.wide' : 'table',
               el('thead', el('tr', ...cellsOf('th', columns))), body));
}

/** @param {[string, string][]} entries Terms, and what is said of each. */
function definitions(entries) {
  return el('dl', ...entries.flatMap(
      ([term, text]) => [el('dt', term), el('dd', text)]));
}

/** @param {string[]} policies */
function policyKey(policies) {
  return definitions(
      policies.map((policy) => [policy, POLICY_MEANINGS[policy] ?? '']));
}

/**
 * Something to open on screen. It is printed only if open.
 * @param {string} summary
 * @param {...Child} children
 */
function folded(summary, ...children) {
  return el('details', el('summary', summary), ...children);
}

/**
 * @param {string} label
 * @param {string[]} options
 * @param {(index: number) => void} onChoice
 */
function chooser(label, options, onChoice) {
  const select = document.createElement('select');
  for (const option of options) select.add(new Option(option));
  select.addEventListener('change', () => onChoice(select.selectedIndex));
  return el('label', label, select);
}

/** @param {string[]} warnings */
function warningBox(warnings) {
  if (!warnings.length) return null;
  const box = el('div.warnings',
      el('strong', warnings.length > 1 ? '⚠ Warnings' : '⚠ Warning'),
      el('ul', ...warnings.map((text) => el('li', capital(text)))));
  box.setAttribute('role', 'alert');
  return box;
}

/**
 * The top of every report: the finding, then whatever qualifies it.
 * @param {{subject: string, finding: string, leads: (?string)[],
 *     warnings: string[]}} top
 * @param {...Child} children
 */
function opening({subject, finding, leads, warnings}, ...children) {
  return el('header',
      el('div.masthead', el('span', el('strong', 'Alphapoint'), ` · ${subject}`),
         el('span', 'A simulation, with no clinical validation')),
      el(finding.length > 140 ? 'h1.long' : 'h1', finding),
      ...leads.map((text) => text && el('p.lead', text)),
      warningBox(warnings), ...children);
}
