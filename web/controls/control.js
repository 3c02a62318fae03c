// One parameter as a knob, a fader, a switch or a menu, with a caption that opens its sheet.

import { button, html, setAttributes, setText, svg } from '../dom.js';
import { formatValue, labelOf, positionOf } from '../params.js';
import { store } from '../store.js';
import { makeDraggable } from './gestures.js';
import { openSheet } from './sheet.js';

/** @import {Param} from '../protocol.js' */
/** @typedef {(param: Param, signal: AbortSignal) => Element} Face */

const KNOB_TRAVEL_PX = 200;
const SWEEP_DEGREES = 270;
const ARC_RADIUS = 28;

/** @param {number} position */
const degreesAt = (position) => (position - 0.5) * SWEEP_DEGREES;

/**
 * @param {number} from
 * @param {number} to Both are positions, in either order.
 */
function arc(from, to) {
  const [start, end] = [Math.min(from, to), Math.max(from, to)].map((position) => {
    const radians = (degreesAt(position) * Math.PI) / 180;
    return `${ARC_RADIUS * Math.sin(radians)} ${-ARC_RADIUS * Math.cos(radians)}`;
  });
  const large = Math.abs(to - from) * SWEEP_DEGREES > 180 ? 1 : 0;
  return `M${start}A${ARC_RADIUS} ${ARC_RADIUS} 0 ${large} 1 ${end}`;
}

/** @type {Face} */
function knob(param, signal) {
  const lit = svg('path', 'lit');
  const pointer = svg('path', { class: 'pointer', d: 'M0-8V-18' });
  const dial = svg(
    'svg',
    { viewBox: '-32 -32 64 58' },
    svg('path', { class: 'track', d: arc(0, 1) }),
    lit,
    svg('circle', { class: 'cap', r: 21 }),
    pointer,
  );
  const face = html('div', 'knob', dial);
  const origin = param.min < 0 && param.max > 0 ? positionOf(param, 0) : 0;
  store.watch(
    [param],
    () => {
      const position = store.position(param);
      lit.setAttribute('d', arc(origin, position));
      pointer.setAttribute('transform', `rotate(${degreesAt(position)})`);
    },
    signal,
  );
  makeDraggable(face, param, () => KNOB_TRAVEL_PX, signal);
  return face;
}

/** @type {Face} */
export function fader(param, signal) {
  const slot = html('div', 'slot', html('div', 'thumb'));
  const face = html('div', 'fader', slot);
  store.watch([param], () => face.style.setProperty('--at', `${store.position(param)}`), signal);
  makeDraggable(face, param, () => slot.clientHeight, signal);
  return face;
}

/** @type {Face} */
function toggle(param, signal) {
  const flip = () => store.set(param, store.value(param) ? 0 : 1);
  const face = button({ class: 'switch', role: 'switch', 'aria-label': labelOf(param) }, flip);
  store.watch([param], () => face.setAttribute('aria-checked', `${!!store.value(param)}`), signal);
  return face;
}

/** @type {Face} */
function menu(param, signal) {
  const options = param.choices.map((choice) => html('option', {}, choice.replaceAll('_', ' ')));
  const face = html('select', { 'aria-label': labelOf(param) }, ...options);
  face.onchange = () => store.set(param, face.selectedIndex);
  store.watch([param], () => (face.selectedIndex = store.value(param)), signal);
  return html('div', 'menu', face);
}

/**
 * A parameter's name, its value, and what MIDI moves it.
 * @param {Param} param
 * @param {AbortSignal} signal
 */
export function caption(param, signal) {
  const value = html('span', 'value');
  const element = button(
    { class: 'caption' },
    () => openSheet(param),
    html('span', 'name', labelOf(param)),
    value,
  );
  store.watch(
    [param],
    () => {
      const { armed, control: bound } = store.binding(param);
      setText(value, formatValue(param, store.value(param)));
      setAttributes(element, {
        title: [param.help, bound].filter(Boolean).join('\n'),
        'data-midi': armed ? 'armed' : bound && 'bound',
      });
    },
    signal,
  );
  return element;
}

/**
 * @param {Param} param
 * @param {AbortSignal} signal
 * @param {Face} numberFace
 */
export function control(param, signal, numberFace = knob) {
  const face = param.kind === 'choice' ? menu : param.kind === 'toggle' ? toggle : numberFace;
  const attributes = { class: `control ${param.kind}`, 'data-address': param.address };
  return html('div', attributes, face(param, signal), caption(param, signal));
}
