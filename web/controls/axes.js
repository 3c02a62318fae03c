// Which two parameters the XY pad moves. This browser remembers the choice for each patch.

import { labelOf } from '../params.js';
import { store } from '../store.js';

/** @import {Param, Patch} from '../protocol.js' */

/**
 * Every parameter that the pad can take, in named groups.
 * @param {Patch} patch
 * @returns {{name: string, params: Param[]}[]}
 */
export function axisGroups(patch) {
  const { parts = [], master, settings = [] } = store.rig ?? {};
  return [
    { name: 'macro', params: patch.macros.filter((macro) => macro.used) },
    ...patch.modules,
    ...parts.map((part, i) => ({ name: `part ${i + 1}`, params: part.settings })),
    { name: 'master', params: [...(master?.settings ?? []), ...settings] },
  ].filter(({ params }) => params.length > 0);
}

/** @type {(group: {name: string}, param: Param) => string} */
export const axisLabel = (group, param) =>
  param.used ? param.name : `${group.name} ${labelOf(param)}`;

/** @param {Patch} patch */
const storageKey = (patch) => `xy ${patch.path} ${patch.name}`;

/** @type {Map<string, string>} For a browser that refuses storage. */
const unsaved = new Map();

/** @param {Patch} patch */
function rememberedAddresses(patch) {
  try {
    return (unsaved.get(storageKey(patch)) ?? localStorage[storageKey(patch)] ?? '').split(' ');
  } catch {
    return [];
  }
}

/**
 * The user's choice, else a DSF's morph range, else the first two macros or numbers.
 * @param {Patch} patch
 * @returns {(Param | undefined)[]}
 */
export function axesOf(patch) {
  const all = axisGroups(patch).flatMap(({ params }) => params);
  const dsf = patch.modules.find((module) => module.type === 'dsf');
  const range = dsf?.params.filter(({ name }) => /^range_(start|end)$/.test(name)) ?? [];
  const usual = [...range, ...all.filter(({ kind }) => kind === 'number')];
  const remembered = rememberedAddresses(patch);
  return [0, 1].map((i) => all.find(({ address }) => address === remembered[i]) ?? usual[i]);
}

/**
 * @param {number} axis 0 for X, 1 for Y.
 * @param {Param} param
 */
export function assignAxis(axis, param) {
  if (!store.patch) return;
  const addresses = axesOf(store.patch).map((current) => current?.address);
  addresses[axis] = param.address;
  try {
    localStorage.setItem(storageKey(store.patch), addresses.join(' '));
  } catch {
    unsaved.set(storageKey(store.patch), addresses.join(' '));
  }
  store.emit('axes');
}
