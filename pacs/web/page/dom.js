// The scripts of this folder are served as one, ui.js, with this one first. It
// builds elements and handles the keyboard. Text from outside is only ever set
// as text.
'use strict';

/** @param {string} id */
const part = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/**
 * @param {string} tag
 * @param {string} className
 * @param {...(Node|string)} children
 */
function make(tag, className, ...children) {
  const element = document.createElement(tag);
  element.className = className;
  element.append(...children);
  return element;
}

/**
 * Makes the children of `parent` look like `children`. It replaces only what
 * differs, so that an update spares focus and selection. A control is replaced
 * whole if it differs at all, since its action comes with it.
 * @param {Node} parent
 * @param {Node[]} children
 */
function patch(parent, children) {
  children.forEach((child, i) => {
    const old = parent.childNodes[i];
    if (!old) {
      parent.appendChild(child);
    } else if (old.isEqualNode(child)) {
      return;
    } else if (!(old instanceof HTMLElement && old.onclick) &&
        old.cloneNode().isEqualNode(child.cloneNode())) {
      patch(old, [...child.childNodes]);
    } else {
      old.replaceWith(child);
    }
  });
  while (parent.childNodes.length > children.length) parent.lastChild?.remove();
}

/**
 * @param {string} id
 * @param {HTMLElement[]} children
 */
function fill(id, children) {
  patch(part(id), children);
}

/**
 * @param {string} label
 * @param {() => void} action
 * @param {{about?: ?string, key?: string, className?: string}} options `about`
 *     names what the action is done to, so that a button is never kept for
 *     another case. With Alt, `key` presses the button.
 */
function button(label, action, {about, key, className = ''} = {}) {
  const element = make('button', className, label);
  element.onclick = action;
  if (about) element.dataset.about = about;
  if (key) {
    element.dataset.key = key;
    element.setAttribute('aria-keyshortcuts', `Alt+${key}`);
    element.prepend(make('kbd', '', `Alt+${key}`));
  }
  return element;
}

/**
 * A button that is on or off.
 * @param {string} label
 * @param {boolean} on
 * @param {() => void} action
 * @param {string} [about]
 */
function chip(label, on, action, about) {
  const element = button(label, action, {about, className: 'chip'});
  element.setAttribute('aria-pressed', `${on}`);
  return element;
}

/** @param {number} minutes */
function duration(minutes) {
  const whole = Math.floor(minutes);
  if (whole < 60) return whole < 1 ? '<1 min' : `${whole} min`;
  if (whole < 2880) return `${Math.floor(whole / 60)} h ${whole % 60} min`;
  return `${Math.floor(whole / 1440)} days`;
}

/** @param {string} text */
const sentence = (text) =>
  text.charAt(0).toUpperCase() + text.slice(1) + (/[.?]$/.test(text) ? '' : '.');

/**
 * Dictation that lands in this window types letters, spaces, tabs and new
 * lines, and pastes with Ctrl. None of that may press anything, so every key
 * that acts needs Alt. AltGr, which types letters, is Ctrl+Alt.
 * @param {KeyboardEvent} event
 */
function onKey(event) {
  const target = /** @type {HTMLElement} */ (event.target);
  const meant = event.type === 'keydown' && event.altKey && !event.repeat &&
      !event.ctrlKey && !event.metaKey && !event.getModifierState('AltGraph');
  if (event.key === 'Enter' || event.key === ' ') {
    if (target.matches('input') || target.closest('#sign-in')) return;
    // Elsewhere a space would scroll the patient's name out of sight.
    event.preventDefault();
    if (meant && event.key === 'Enter' && target.matches('button, a')) {
      target.click();
    }
    return;
  }
  // The number pad is left out: with Alt it types characters by their codes.
  if (!meant || event.code.startsWith('Numpad')) return;
  // On a Mac, Alt changes the letter, so the key's place stands in for it.
  const key = /^[a-z0-9]$/i.test(event.key) ? event.key.toUpperCase() :
      /^(?:Key|Digit)(.)$/.exec(event.code)?.[1];
  const scope = document.querySelector('dialog[open]') ?? document;
  const control = key === 'S' ? part('search') :
      scope.querySelector(`[data-key="${key}"]`);
  if (!(control instanceof HTMLElement)) return;
  event.preventDefault();
  if (key === 'S') control.focus();
  else control.click();
}

document.addEventListener('keydown', onKey);
document.addEventListener('keyup', onKey);
