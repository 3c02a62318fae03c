// The parts side by side, and the master.

import { control, fader } from '../controls/control.js';
import { meter } from '../controls/meter.js';
import { button, html, setAttributes, setText } from '../dom.js';
import { rebuiltOn, store } from '../store.js';
import { PATCH_SETTINGS } from './edit.js';

/** @import {Param, Part} from '../protocol.js' */

/**
 * @param {HTMLElement} heading
 * @param {Param[]} settings
 * @param {HTMLElement[]} meters
 * @param {AbortSignal} signal
 */
function strip(heading, settings, meters, signal) {
  const volume = settings.find(({ name }) => name === 'volume');
  const others = settings.filter(
    (param) => param !== volume && !PATCH_SETTINGS.includes(param.name),
  );
  return html(
    'section',
    'plate strip',
    heading,
    html(
      'div',
      'body',
      html('div', 'level', volume && control(volume, signal, fader), ...meters),
      html('div', 'controls', ...others.map((param) => control(param, signal))),
    ),
  );
}

/**
 * @param {Part} part
 * @param {number} index
 * @param {AbortSignal} signal
 */
function partStrip(part, index, signal) {
  const detail = html('small');
  const heading = button(
    { class: 'heading' },
    () => store.view(part.path),
    detail,
    html('span', 'title', part.title || part.patch),
  );
  store.on(
    'status',
    () => {
      const { name = '', voices = 0 } = store.status?.parts[index] ?? {};
      setText(detail, `${name || `Part ${index + 1}`}${voices ? ` · ${voices} sounding` : ''}`);
    },
    signal,
  );
  store.on(
    'patch',
    () => setAttributes(heading, { 'aria-current': store.patch?.path === part.path && 'true' }),
    signal,
  );
  const level = meter(`Part ${index + 1}`, ({ parts }) => parts[index], signal);
  return strip(heading, part.settings, [level], signal);
}

/** @param {AbortSignal} signal */
function strips(signal) {
  if (!store.rig) return [];
  const { parts, master, settings } = store.rig;
  const showEffects = () => {
    store.view('/master');
    location.replace('#edit');
  };
  const heading = button(
    { class: 'heading', disabled: !master.hasEffects },
    showEffects,
    html('small', {}, master.hasEffects ? 'with effects' : 'output'),
    html('span', 'title', 'Master'),
  );
  const meters = [
    meter('Master left', ({ left }) => left, signal),
    meter('Master right', ({ right }) => right, signal),
  ];
  const masterStrip = strip(heading, [...master.settings, ...settings], meters, signal);
  masterStrip.dataset.category = 'effect';
  return [...parts.map((part, i) => partStrip(part, i, signal)), masterStrip];
}

/** @param {AbortSignal} signal */
export function mixerView(signal) {
  return rebuiltOn(html('div', 'mixer-view'), ['rig'], strips, signal);
}
