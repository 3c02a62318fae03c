// A peak meter. The style sheet decides which way it runs.

import { html } from '../dom.js';
import { clamp } from '../params.js';
import { store } from '../store.js';

const FLOOR_DB = -60;

/**
 * @param {string} label
 * @param {(levels: import('../protocol.js').Levels) => number | undefined} pick
 * @param {AbortSignal} [signal]
 */
export function meter(label, pick, signal) {
  const element = html(
    'div',
    {
      class: 'meter',
      role: 'meter',
      'aria-label': label,
      'aria-valuemin': FLOOR_DB,
      'aria-valuemax': 0,
    },
    html('div', 'unlit'),
  );
  store.on(
    'levels',
    () => {
      const decibels = (store.levels && pick(store.levels)) ?? FLOOR_DB;
      element.style.setProperty('--at', `${clamp(1 - decibels / FLOOR_DB)}`);
      element.setAttribute('aria-valuenow', `${decibels}`);
    },
    signal,
  );
  return element;
}
