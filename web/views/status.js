// How the daemon is doing, and what is plugged into it.

import { button, html, plate, setText } from '../dom.js';
import { store } from '../store.js';

/** @import {Status} from '../protocol.js' */

/** @param {number} share */
const percent = (share) => `${Math.round(share * 100)}%`;

/** @type {[string, (status: Status) => string | number][]} */
const FIGURES = [
  ['Voices', (status) => status.voices],
  ['Load', (status) => percent(status.load)],
  ['Peak load', (status) => percent(status.peak_load)],
  ['Quality', (status) => (status.economy ? 'lowered' : 'full')],
  ['Voices shed', (status) => status.shed],
  ['Late cycles', (status) => status.late],
  ['JACK xruns', (status) => status.xruns],
  ['Events dropped', (status) => status.dropped],
  ['Voices reset', (status) => status.resets],
  ['Sample rate', (status) => (status.jack_connected ? `${status.rate / 1000} kHz` : 'no JACK')],
  ['Period', (status) => (status.jack_connected ? status.period : 'no JACK')],
];

/** @param {AbortSignal} signal */
function figures(signal) {
  return html(
    'dl',
    'figures',
    ...FIGURES.map(([name, read]) => {
      const value = html('dd');
      store.on('status', () => setText(value, store.status ? `${read(store.status)}` : ''), signal);
      return html('div', 'screen', html('dt', {}, name), value);
    }),
  );
}

/**
 * A list that is rebuilt only when its items change, so that its buttons can be pressed.
 * @template Item
 * @param {(status: Status) => Item[]} pick
 * @param {(item: Item) => import('../dom.js').Child[]} build
 * @param {string} whenEmpty
 * @param {AbortSignal} signal
 */
function liveList(pick, build, whenEmpty, signal) {
  const list = html('ul');
  let shown = '';
  store.on(
    'status',
    () => {
      const items = store.status ? pick(store.status) : [];
      if (shown === JSON.stringify(items)) return;
      shown = JSON.stringify(items);
      list.replaceChildren(...items.map((item) => html('li', {}, ...build(item))));
      if (items.length === 0) list.append(html('li', 'hint', whenEmpty));
    },
    signal,
  );
  return list;
}

/** @param {AbortSignal} signal */
export function statusView(signal) {
  /** @param {Status['bindings'][number]} binding */
  const bindingRow = ({ address, control }) => [
    html('span', {}, `${control} → ${address}`),
    button({}, () => store.link.send('/unlearn', address), 'Forget'),
  ];
  return html(
    'div',
    'status-view',
    plate('engine', 'Engine', figures(signal)),
    plate(
      'devices',
      'MIDI devices',
      liveList(
        (status) => status.midi_devices,
        (name) => [name],
        'None is connected.',
        signal,
      ),
    ),
    plate(
      'bindings',
      'Learned controls',
      liveList(
        (status) => status.bindings,
        bindingRow,
        'Tap the name of any control to learn one.',
        signal,
      ),
    ),
    plate(
      'load-error',
      'Last load error',
      liveList(
        ({ error }) => (error ? [error] : []),
        (error) => [html('span', 'complaint', error)],
        'None.',
        signal,
      ),
      button({}, () => store.link.send('/reload'), 'Reload files'),
    ),
  );
}
