// A list parameter, such as an additive's levels, as bars to draw across.

import { button, html } from '../dom.js';
import { clamp, positionOf } from '../params.js';
import { store } from '../store.js';
import { caption } from './control.js';
import { describeSlider, onGesture, placeIn, stepByKey } from './gestures.js';

/** @import {Param} from '../protocol.js' */

/** More would be too narrow for a finger. */
const BARS_A_PAGE = 32;

/**
 * The items, over the part of their range that the patch uses. The whole of it would put a level of
 * -8, which is loud, at the foot of a bar, where a hand expects silence.
 * @param {Param[]} items
 * @returns {Param[]}
 */
function overUsefulRange(items) {
  const values = items.map(({ initial }) => initial);
  const largest = Math.max(1, ...values.map(Math.abs));
  const { min, max } = items[0];
  const top = Math.min(max, min < 0 ? largest : 2 * largest);
  const foot = Math.max(min, values.some((value) => value < 0) ? -top : 0);
  return items.map((item) => ({ ...item, min: foot, max: top }));
}

/**
 * Sets every bar that the pointer passes, however fast it moves.
 * @param {HTMLElement} field
 * @param {Param[]} items
 * @param {(index: number) => void} select
 * @returns {(first: PointerEvent) => import('./gestures.js').Gesture}
 */
function drawing(field, items, select) {
  /** @param {PointerEvent} event */
  const barAt = (event) => {
    const { x, y } = placeIn(field, event);
    return { index: Math.min(Math.floor(x * items.length), items.length - 1), y };
  };
  return (first) => {
    let last = barAt(first);
    /** @param {PointerEvent} event */
    const move = (event) => {
      const next = barAt(event);
      const span = Math.abs(next.index - last.index);
      for (let back = 0; back < Math.max(span, 1); back++) {
        const index = next.index - back * Math.sign(next.index - last.index);
        store.move(items[index], next.y + ((last.y - next.y) * back) / Math.max(span, 1));
      }
      select(next.index);
      last = next;
    };
    move(first);
    return { move, end: () => items.forEach((item) => store.finish(item)) };
  };
}

/**
 * @param {Param[]} items
 * @param {(index: number) => void} select
 * @param {AbortSignal} signal
 */
function barField(items, select, signal) {
  const field = html(
    'div',
    'field',
    ...items.map((item) => {
      const bar = html('div', { class: 'bar', 'data-address': item.address });
      store.watch([item], () => bar.style.setProperty('--at', `${store.position(item)}`), signal);
      return bar;
    }),
  );
  field.style.setProperty('--zero', `${positionOf(items[0], 0)}`);
  field.style.setProperty('--bars', `${items.length}`);
  onGesture(field, drawing(field, items, select), signal);
  return field;
}

/**
 * @param {Param[]} items
 * @param {AbortSignal} signal
 */
export function barEditor(items, signal) {
  const drawn = overUsefulRange(items);
  const screen = html('div', 'screen');
  const selection = html('div', 'selection');
  let selected = -1;
  let pageLife = new AbortController();
  let selectionLife = new AbortController();
  signal.addEventListener('abort', () => [pageLife, selectionLife].forEach((life) => life.abort()));

  /** @param {number} index */
  const pageStart = (index) => Math.floor(index / BARS_A_PAGE) * BARS_A_PAGE;

  /** @param {number} wanted */
  function select(wanted) {
    const index = clamp(wanted, 0, items.length - 1);
    if (index === selected) return;
    const start = pageStart(index);
    if (start !== pageStart(selected)) {
      pageLife.abort();
      pageLife = new AbortController();
      const page = drawn.slice(start, start + BARS_A_PAGE);
      screen.replaceChildren(barField(page, (i) => select(start + i), pageLife.signal));
    }
    selected = index;
    screen
      .querySelectorAll('.bar')
      .forEach((bar, i) => bar.classList.toggle('selected', start + i === index));
    selectionLife.abort();
    selectionLife = new AbortController();
    selection.replaceChildren(caption(items[index], selectionLife.signal));
    store.watch([items[index]], () => describeSlider(screen, items[index]), selectionLife.signal);
  }

  screen.onkeydown = (event) => {
    const sideways = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (sideways) select(selected + sideways);
    else stepByKey(drawn[selected], event);
  };
  /** @type {(label: string, sign: string, by: number) => HTMLElement} */
  const stepper = (label, sign, by) =>
    button({ 'aria-label': label }, () => select(selected + by), sign);
  const paged = items.length > BARS_A_PAGE;
  select(0);
  return html(
    'div',
    'bars',
    screen,
    html(
      'div',
      'row',
      paged && stepper('Previous page', '«', -BARS_A_PAGE),
      stepper('Previous bar', '‹', -1),
      selection,
      stepper('Next bar', '›', 1),
      paged && stepper('Next page', '»', BARS_A_PAGE),
    ),
  );
}
