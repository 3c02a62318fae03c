// The shape of an envelope, with a handle at each corner.

import { html, setAttributes, svg } from '../dom.js';
import { store } from '../store.js';
import { nudger, onGesture } from './gestures.js';

/** @import {Module, Param} from '../protocol.js' */

const WIDTH = 320;
const HEIGHT = 84;
const MARGIN = 12;
/** The width of a stage at its longest. Time runs along the knob's taper. */
const STAGE = 84;
const RISE = HEIGHT - 2 * MARGIN;

/**
 * A stage that starts fast and slows down, the more so the larger `bend` is.
 * @param {number[]} from
 * @param {number[]} to
 * @param {number} bend
 */
function stage([x0, y0], [x1, y1], bend) {
  return Array.from({ length: 16 }, (_, i) => {
    const time = (i + 1) / 16;
    const done = Math.abs(bend) < 0.01 ? time : Math.expm1(-bend * time) / Math.expm1(-bend);
    return `L${x0 + (x1 - x0) * time} ${y0 + (y1 - y0) * done}`;
  }).join('');
}

/**
 * @param {SVGSVGElement} picture
 * @param {Param} time
 * @param {Param | undefined} level
 * @param {AbortSignal} signal
 */
function handle(picture, time, level, signal) {
  const element = svg(
    'g',
    { class: 'handle', 'data-stage': time.name },
    svg('circle', { class: 'reach', r: 20 }),
    svg('circle', { r: 5 }),
  );
  onGesture(
    element,
    (first) => {
      const scale = picture.getScreenCTM()?.a ?? 1;
      const across = nudger(time, STAGE * scale);
      const up = level && nudger(level, RISE * scale);
      let last = first;
      return {
        move(event) {
          across(event.clientX - last.clientX);
          up?.(last.clientY - event.clientY);
          last = event;
        },
        end: () => [time, level].forEach((param) => param && store.finish(param)),
      };
    },
    signal,
  );
  return element;
}

/**
 * Any module with an attack, a decay and a sustain has a shape, a user's own too.
 * @param {Module} module
 * @param {AbortSignal} signal
 */
export function envelopeShape(module, signal) {
  const [attack, decay, sustain, release, curve] = [
    'attack',
    'decay',
    'sustain',
    'release',
    'curve',
  ].map((wanted) => module.params.find(({ name }) => name === wanted));
  if (!attack || !decay || !sustain) return undefined;

  const [area, line] = [svg('path', 'area'), svg('path', 'line')];
  const picture = svg('svg', { viewBox: `0 0 ${WIDTH} ${HEIGHT}` }, area, line);
  const handles = [
    handle(picture, attack, undefined, signal),
    handle(picture, decay, sustain, signal),
  ];
  if (release) handles.push(handle(picture, release, undefined, signal));
  picture.append(...handles);

  store.watch(
    module.params,
    () => {
      const floor = HEIGHT - MARGIN;
      // As in the adsr module: ten halvings at full curve, and a quarter of that in the attack.
      const bend = curve ? store.value(curve) * 10 * Math.LN2 : 0;
      const peak = [MARGIN + STAGE * store.position(attack), MARGIN];
      const settled = [
        peak[0] + STAGE * store.position(decay),
        floor - RISE * store.position(sustain),
      ];
      const keyUp = [WIDTH - MARGIN - (release ? STAGE : 0), settled[1]];
      const end = release ? [keyUp[0] + STAGE * store.position(release), floor] : keyUp;
      const outline =
        `M${MARGIN} ${floor}${stage([MARGIN, floor], peak, bend / 4)}` +
        `${stage(peak, settled, bend)}H${keyUp[0]}${stage(keyUp, end, bend)}`;
      line.setAttribute('d', outline);
      area.setAttribute('d', `${outline}V${floor}Z`);
      [peak, settled, end]
        .slice(0, handles.length)
        .forEach((corner, i) => setAttributes(handles[i], { transform: `translate(${corner})` }));
    },
    signal,
  );
  return html('div', 'envelope screen', picture);
}
