// The keys, played by fingers or from the computer's keyboard, with two wheels and a pedal.

import { onGesture, placeIn } from '../controls/gestures.js';
import { button, html } from '../dom.js';
import { isHeld, isSustained, noteEvents, press, release, sustain } from '../notes.js';
import { clamp } from '../params.js';
import { store } from '../store.js';

const WHITE_KEY_PX = 42;
const WHITE_STEPS = [0, 2, 4, 5, 7, 9, 11];
const TYPED_VELOCITY = 100;

/** By position rather than by letter, so that every layout has the same piano. */
const TYPED_KEYS = [...'AWSEDFTGYHUJKOLP'].map((letter) => `Key${letter}`).concat('Semicolon');

let lowestKey = 48;

/** @param {number} key */
const nameOfC = (key) => `C${key / 12 - 1}`;

/** @param {HTMLElement} keys */
function layOutKeys(keys) {
  const whites = Math.max(8, Math.round(keys.clientWidth / WHITE_KEY_PX));
  /** @type {(key: number, colour: string, place: number) => HTMLElement} */
  const keyAt = (key, colour, place) => {
    const element = html(
      'div',
      { class: `key ${colour}`, 'data-key': key },
      key % 12 === 0 && nameOfC(key),
    );
    element.style.setProperty('--place', `${place}`);
    return element;
  };
  keys.style.setProperty('--whites', `${whites}`);
  keys.replaceChildren();
  for (let place = 0; place < whites; place++) {
    const key = lowestKey + 12 * Math.floor(place / 7) + WHITE_STEPS[place % 7];
    if (key > 127) break;
    keys.append(keyAt(key, 'white', place));
    if (place % 7 !== 0 && place % 7 !== 3) keys.append(keyAt(key - 1, 'black', place));
  }
  showHeld(keys);
}

/** @param {HTMLElement} keys */
function showHeld(keys) {
  for (const key of keys.children) {
    key.classList.toggle('down', isHeld(Number(key.getAttribute('data-key'))));
  }
}

/**
 * A finger can slide from key to key. The nearer a key's front edge, the louder.
 * @param {PointerEvent} first
 */
function fingerOnKeys(first) {
  const holder = `pointer ${first.pointerId}`;
  /** @param {PointerEvent} event */
  const move = (event) => {
    const key = document.elementFromPoint(event.clientX, event.clientY)?.closest('.key');
    if (!key) return;
    const velocity = Math.round(127 - 90 * placeIn(key, event).y);
    press(holder, Number(key.getAttribute('data-key')), velocity);
  };
  move(first);
  return { move, end: () => release(holder) };
}

/** @param {(octaves: number) => void} shift */
function playFromKeyboard(shift) {
  addEventListener('keydown', (event) => {
    const typing = event.target instanceof Element && event.target.closest('input, dialog');
    if (typing || event.ctrlKey || event.metaKey || event.altKey) return;
    const step = TYPED_KEYS.indexOf(event.code);
    const octaves = { KeyZ: -1, KeyX: 1 }[event.code];
    if (step < 0 && !octaves) return;
    event.preventDefault(); // A menu that has the focus would jump to the letter.
    if (event.repeat) return;
    if (octaves) shift(octaves);
    else press(event.code, lowestKey + step, TYPED_VELOCITY);
  });
  addEventListener('keyup', (event) => {
    // macOS sends no keyup for keys that were let go while Command was down.
    (event.key === 'Meta' ? TYPED_KEYS : [event.code]).forEach(release);
  });
}

/**
 * @param {string} name
 * @param {(part: string, position: number) => void} send
 * @param {number} [rest] Where it springs back to.
 */
function wheel(name, send, rest) {
  const element = html(
    'div',
    { class: 'wheel screen', 'data-wheel': name },
    html('div', 'thumb'),
    html('span', {}, name),
  );
  let position = rest ?? 0;
  const show = () => element.style.setProperty('--at', `${position}`);
  show();
  onGesture(element, (first) => {
    const part = store.partPath;
    const start = position;
    /** @param {number} to */
    const turn = (to) => {
      position = clamp(to);
      show();
      send(part, position);
    };
    return {
      move: ({ clientY }) => turn(start + (first.clientY - clientY) / element.clientHeight),
      end: () => rest !== undefined && turn(rest),
    };
  });
  return element;
}

export function piano() {
  const keys = html('div', { class: 'keys', role: 'group', 'aria-label': 'Piano' });
  onGesture(keys, fingerOnKeys);
  new ResizeObserver(() => layOutKeys(keys)).observe(keys);

  /** @param {number} octaves */
  const shift = (octaves) => {
    lowestKey = clamp(lowestKey + 12 * octaves, 0, 108);
    layOutKeys(keys);
  };
  playFromKeyboard(shift);

  const pedal = button({ 'aria-pressed': 'false' }, () => sustain(!isSustained()), 'Sustain');
  noteEvents.addEventListener('change', () => {
    showHeld(keys);
    pedal.setAttribute('aria-pressed', `${isSustained()}`);
  });

  const fold = button(
    { class: 'fold', 'aria-expanded': 'true' },
    () => {
      fold.setAttribute('aria-expanded', `${!footer.classList.toggle('folded')}`);
    },
    'Keys',
  );
  const footer = html(
    'footer',
    'piano',
    html(
      'div',
      'buttons',
      button({ 'aria-label': 'Octave down' }, () => shift(-1), 'Oct −'),
      button({ 'aria-label': 'Octave up' }, () => shift(1), 'Oct +'),
      pedal,
      fold,
    ),
    html(
      'div',
      'wheels',
      wheel('bend', (part, at) => store.link.send(`${part}/bend`, 2 * at - 1), 0.5),
      wheel('mod', (part, at) =>
        store.link.send(`${part}/cc`, { int: 1 }, { int: Math.round(127 * at) }),
      ),
    ),
    keys,
  );
  return footer;
}
