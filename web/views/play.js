// The view to perform from: macros, the XY pad, the output, and the patch at a glance.

import { control } from '../controls/control.js';
import { xyPad } from '../controls/xy_pad.js';
import { html, plate } from '../dom.js';
import { rebuiltOn, store } from '../store.js';
import { flowPicture } from './flow.js';
import { oscilloscope, spectrum } from './scope.js';

/** @param {AbortSignal} signal */
function macros(signal) {
  const used = store.patch?.macros.filter((macro) => macro.used) ?? [];
  if (used.length === 0) return [html('p', 'hint', 'This patch has no macros.')];
  return used.map((macro) => control(macro, signal));
}

/** @param {AbortSignal} signal */
export function playView(signal) {
  /** @param {AbortSignal} life */
  const pad = (life) => (store.patch ? xyPad(store.patch, life) : []);
  const overview = () =>
    store.patch
      ? [html('p', 'hint description', store.patch.description), flowPicture(store.patch)]
      : [];
  return html(
    'div',
    'play-view',
    plate('macros', 'Macros', rebuiltOn(html('div', 'controls'), ['patch'], macros, signal)),
    plate('pad', 'XY pad', rebuiltOn(html('div', 'body'), ['patch', 'rig', 'axes'], pad, signal)),
    plate('wave', 'Scope', oscilloscope(signal)),
    plate('partials', 'Spectrum', spectrum(signal)),
    plate('overview', 'Signal flow', rebuiltOn(html('div', 'body'), ['patch'], overview, signal)),
  );
}
