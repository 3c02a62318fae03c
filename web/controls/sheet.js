// Everything else about one parameter: exact entry, reset, MIDI learn and the XY pad.

import { button, html, setText } from '../dom.js';
import { formatValue, labelOf, parseValue } from '../params.js';
import { store } from '../store.js';
import { assignAxis } from './axes.js';
import { openDialog, submitButton } from './dialog.js';

/** @import {Param} from '../protocol.js' */

/**
 * @param {Param} param
 * @param {AbortSignal} signal
 */
function learnRow(param, signal) {
  const learn = button({}, () => store.link.send('/learn', param.address));
  const forget = button({}, () => store.link.send('/unlearn', param.address));
  store.watch(
    [param],
    () => {
      const { armed, control } = store.binding(param);
      setText(learn, armed ? 'Move a MIDI control, or cancel' : 'MIDI learn');
      learn.setAttribute('aria-pressed', `${armed}`);
      setText(forget, `Forget ${control}`);
      forget.hidden = !control;
    },
    signal,
  );
  return html('div', 'row', learn, forget);
}

/** @param {Param} param */
export function openSheet(param) {
  const isTyped = param.kind !== 'choice' && param.kind !== 'toggle';
  const field = html('input', {
    'aria-label': 'Value',
    autocomplete: 'off',
    spellcheck: 'false',
    inputmode: param.min < 0 ? 'text' : 'decimal',
  });
  field.value = `${Number(store.value(param).toPrecision(6))}`;
  const complaint = html('p', { class: 'complaint', role: 'alert' });
  const range = `${formatValue(param, param.min)} to ${formatValue(param, param.max)}`;

  openDialog(
    labelOf(param),
    (close, signal) => {
      /** @type {(label: string, action: () => void) => HTMLElement} */
      const closing = (label, action) => button({}, () => (action(), close()), label);
      /** @type {(label: string, value: number) => HTMLElement} */
      const reset = (label, value) =>
        closing(`${label} ${formatValue(param, value)}`, () => store.set(param, value));
      return [
        html('p', 'hint', param.help),
        isTyped && html('div', 'row', field, html('span', 'unit', param.unit), submitButton('Set')),
        complaint,
        html(
          'div',
          'row',
          reset('Reset to', param.initial),
          param.standard !== param.initial && reset('Default', param.standard),
        ),
        learnRow(param, signal),
        html(
          'div',
          'row',
          closing('Pad X', () => assignAxis(0, param)),
          closing('Pad Y', () => assignAxis(1, param)),
          button({}, close, 'Close'),
        ),
        html('p', 'hint address', param.address, isTyped && ` · ${range}`),
      ];
    },
    (close) => {
      const value = parseValue(param, field.value);
      if (value === undefined) return setText(complaint, `Enter a number from ${range}.`);
      store.set(param, value);
      return close();
    },
  );
  field.select();
}
