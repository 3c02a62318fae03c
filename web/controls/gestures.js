// Fingers, the mouse and the keyboard on a control. Each pointer is followed apart from the others.

import { setAttributes } from '../dom.js';
import { clamp, formatValue, isStepped, labelOf } from '../params.js';
import { store } from '../store.js';

/** @import {Param} from '../protocol.js' */
/** @typedef {{move: (event: PointerEvent) => void, end: () => void}} Gesture */

const DOUBLE_TAP_MS = 350;
const TAP_SLOP_PX = 4;
const FINE = 0.1;

/**
 * Every gesture that begins is ended, even if `element` is thrown away under the finger.
 * @param {HTMLElement | SVGElement} element
 * @param {(event: PointerEvent) => Gesture} begin
 * @param {AbortSignal} [signal]
 */
export function onGesture(element, begin, signal) {
  /** @type {Map<number, Gesture>} */
  const gestures = new Map();
  /** @param {number} pointer */
  const end = (pointer) => {
    gestures.get(pointer)?.end();
    gestures.delete(pointer);
  };
  element.classList.add('touchable');
  element.onpointerdown = (event) => {
    if (event.button !== 0) return;
    end(event.pointerId);
    element.setPointerCapture(event.pointerId);
    gestures.set(event.pointerId, begin(event));
  };
  element.onpointermove = (event) => gestures.get(event.pointerId)?.move(event);
  element.onpointerup = element.onpointercancel = (event) => end(event.pointerId);
  element.oncontextmenu = (event) => event.preventDefault();
  signal?.addEventListener('abort', () => [...gestures.keys()].forEach(end));
}

/**
 * Where a pointer is within `element`: 0 to 1 from its bottom left.
 * @param {Element} element
 * @param {PointerEvent} event
 */
export function placeIn(element, { clientX, clientY }) {
  const { left, bottom, width, height } = element.getBoundingClientRect();
  return { x: clamp((clientX - left) / width), y: clamp((bottom - clientY) / height) };
}

/**
 * Moves `param` from where it is, so that touching it never makes it jump.
 * @param {Param} param
 * @param {number} travelPx For the whole range.
 * @returns {(pixels: number) => void}
 */
export function nudger(param, travelPx) {
  let position = store.position(param);
  return (pixels) => {
    position = clamp(position + pixels / travelPx);
    if (pixels !== 0) store.move(param, position);
  };
}

/**
 * @param {Param} param
 * @param {KeyboardEvent} event
 */
export function stepByKey(param, event) {
  const steps = {
    ArrowUp: 1,
    ArrowRight: 1,
    ArrowDown: -1,
    ArrowLeft: -1,
    PageUp: 10,
    PageDown: -10,
    End: Infinity,
    Home: -Infinity,
  }[event.key];
  if (event.key === 'Delete') {
    store.set(param, param.initial);
  } else if (steps === undefined) {
    return;
  } else if (isStepped(param)) {
    store.set(param, store.value(param) + steps);
  } else {
    store.move(param, store.position(param) + steps * 0.01 * (event.shiftKey ? FINE : 1));
    store.finish(param);
  }
  event.preventDefault();
}

/**
 * Tells assistive technology what a slider holds.
 * @param {Element} element
 * @param {Param} param
 */
export function describeSlider(element, param) {
  setAttributes(element, {
    role: 'slider',
    tabindex: 0,
    'aria-label': labelOf(param),
    'aria-valuemin': param.min,
    'aria-valuemax': param.max,
    'aria-valuenow': store.value(param),
    'aria-valuetext': formatValue(param, store.value(param)),
  });
}

/**
 * Makes `element` a slider for `param`. Up is more; Shift, or a finger drawn off to the side, makes
 * it fine; a double tap puts back the patch's value.
 * @param {HTMLElement | SVGElement} element
 * @param {Param} param
 * @param {() => number} travelPx
 * @param {AbortSignal} signal
 */
export function makeDraggable(element, param, travelPx, signal) {
  let tappedAt = -Infinity;
  /** @type {(first: PointerEvent) => Gesture} */
  const begin = (first) => {
    const nudge = nudger(param, travelPx());
    let last = first;
    let dragged = false;
    element.classList.add('held');
    return {
      move(event) {
        dragged ||= Math.abs(event.clientY - first.clientY) > TAP_SLOP_PX;
        if (!dragged) return;
        const aside = Math.abs(event.clientX - first.clientX);
        const gear = event.shiftKey ? FINE : clamp(FINE ** ((aside - 50) / 100), FINE);
        nudge((last.clientY - event.clientY) * gear);
        last = event;
      },
      end() {
        element.classList.remove('held');
        store.finish(param);
        if (!dragged && first.timeStamp - tappedAt < DOUBLE_TAP_MS) store.set(param, param.initial);
        tappedAt = dragged ? -Infinity : first.timeStamp;
      },
    };
  };
  onGesture(element, begin, signal);
  element.onkeydown = (event) => stepByKey(param, event);
  store.watch([param], () => describeSlider(element, param), signal);
}
