// A pad that moves two parameters at once.

import { html } from '../dom.js';
import { formatValue } from '../params.js';
import { store } from '../store.js';
import { assignAxis, axesOf, axisGroups, axisLabel } from './axes.js';
import { onGesture, placeIn } from './gestures.js';

/** @import {Param, Patch} from '../protocol.js' */

/**
 * @param {Patch} patch
 * @param {number} axis
 * @param {Param} chosen
 * @param {AbortSignal} signal
 */
function axisMenu(patch, axis, chosen, signal) {
  const groups = axisGroups(patch);
  const name = axis === 0 ? 'X' : 'Y';
  const menu = html(
    'select',
    { 'aria-label': `${name} axis` },
    ...groups.map((group) =>
      html(
        'optgroup',
        { label: group.name },
        ...group.params.map((param) =>
          html('option', { value: param.address }, axisLabel(group, param)),
        ),
      ),
    ),
  );
  menu.value = chosen.address;
  menu.onchange = () =>
    assignAxis(axis, groups.flatMap(({ params }) => params)[menu.selectedIndex]);
  const value = html('span', 'value');
  store.watch(
    [chosen],
    () => {
      value.textContent = `${name} ${formatValue(chosen, store.value(chosen))}`;
    },
    signal,
  );
  return html('label', {}, value, menu);
}

/**
 * @param {Patch} patch
 * @param {AbortSignal} signal
 * @returns {Node[]}
 */
export function xyPad(patch, signal) {
  const [across, up] = axesOf(patch);
  if (!across || !up) return [];
  const field = html('div', 'field', html('div', 'puck'));
  const pad = html('div', 'xy-pad screen', field);
  store.watch(
    [across, up],
    () => {
      pad.style.setProperty('--x', `${store.position(across)}`);
      pad.style.setProperty('--y', `${store.position(up)}`);
    },
    signal,
  );

  /** @param {PointerEvent} event */
  const move = (event) => {
    const { x, y } = placeIn(field, event);
    store.move(across, x);
    store.move(up, y);
  };
  const end = () => [across, up].forEach((param) => store.finish(param));
  onGesture(pad, (event) => (move(event), { move, end }), signal);

  const menus = [across, up].map((param, axis) => axisMenu(patch, axis, param, signal));
  return [pad, html('div', 'axes', ...menus)];
}
