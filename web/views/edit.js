// The view to edit in: the signal flow, and a card for each module.

import { barEditor } from '../controls/bars.js';
import { control, fader } from '../controls/control.js';
import { envelopeShape } from '../controls/envelope.js';
import { html, plate } from '../dom.js';
import { rebuiltOn, store } from '../store.js';
import { flowPicture } from './flow.js';

/** @import {Module, Patch, Wire} from '../protocol.js' */

/** Of a part's settings, these belong to its patch; the mixer has the others. */
export const PATCH_SETTINGS = ['gain', 'voices', 'mode', 'glide', 'glide_mode', 'bend_range'];

/** A card with more controls than this takes two columns. */
const NARROW_CARD_CONTROLS = 16;

/** @param {Wire} wire */
const sourceOf = ({ from, fromPort }) => (fromPort ? `${from}.${fromPort}` : from);

/**
 * A mixer has a fader for each input that is wired, named after what feeds it.
 * @param {Module} module
 * @param {Wire[]} incoming
 * @param {AbortSignal} signal
 */
function mixerControls(module, incoming, signal) {
  return module.params.flatMap((param) => {
    if (!/^gain\d$/.test(param.name)) return [control(param, signal)];
    const feeds = incoming.filter(({ toPort }) => toPort === param.name.replace('gain', 'in'));
    const named = { ...param, name: feeds.map(sourceOf).join(' + ') };
    return feeds.length > 0 ? [control(named, signal, fader)] : [];
  });
}

/** @param {Wire} wire */
function modulationTag(wire) {
  const amount = `${(wire.amount ?? 0) > 0 ? '+' : ''}${wire.amount}`;
  return html('li', {}, `${sourceOf(wire)} → ${wire.toPort} `, html('b', {}, amount));
}

/**
 * @param {Module} module
 * @param {Wire[]} incoming
 * @param {AbortSignal} signal
 */
function moduleCard(module, incoming, signal) {
  const items = module.params.filter(({ kind }) => kind === 'list');
  const lists = [...new Set(items.map(({ name }) => name))].map((list) =>
    barEditor(
      items.filter(({ name }) => name === list),
      signal,
    ),
  );
  const controls =
    module.type === 'mixer'
      ? mixerControls(module, incoming, signal)
      : module.params.filter(({ kind }) => kind !== 'list').map((param) => control(param, signal));
  const modulations = incoming.filter(({ amount }) => amount !== undefined);
  const kind = [module.type, module.scope, !module.reachable && 'not heard'].filter(Boolean);

  return html(
    'section',
    {
      class: controls.length > NARROW_CARD_CONTROLS ? 'plate card wide' : 'plate card',
      'data-module': module.name,
      'data-category': module.category,
      'data-unheard': !module.reachable,
    },
    html('h2', { title: module.summary }, module.name, html('small', {}, kind.join(' · '))),
    envelopeShape(module, signal),
    ...lists,
    html('div', 'controls', ...controls),
    modulations.length > 0 && html('ul', 'modulations', ...modulations.map(modulationTag)),
  );
}

/**
 * @param {Patch} patch
 * @param {AbortSignal} signal
 */
function patchCards(patch, signal) {
  const settings = store.rig?.parts
    .find(({ path }) => path === patch.path)
    ?.settings.filter(({ name }) => PATCH_SETTINGS.includes(name));
  const cards = html(
    'div',
    'cards',
    ...patch.modules.map((module) =>
      moduleCard(
        module,
        patch.wires.filter(({ to }) => to === module.name),
        signal,
      ),
    ),
    settings &&
      plate(
        'card',
        'Patch',
        html('div', 'controls', ...settings.map((param) => control(param, signal))),
      ),
  );

  /** @param {Module} module */
  const reveal = (module) => {
    const card = cards.children[patch.modules.indexOf(module)];
    card.scrollIntoView({ block: 'nearest', behavior: 'smooth' });
    card.animate([{ borderColor: 'white' }, {}], 1500);
  };
  return [plate('overview', 'Signal flow', flowPicture(patch, reveal)), cards];
}

/** @param {AbortSignal} signal */
export function editView(signal) {
  /** @param {AbortSignal} life */
  const build = (life) => (store.patch ? patchCards(store.patch, life) : []);
  return rebuiltOn(html('div', 'edit-view'), ['patch'], build, signal);
}
