// The notes that this panel holds. Each belongs to a holder: a finger, or a key of the computer.

import { store } from './store.js';

/** @type {Map<string, {part: string, key: number}>} */
const held = new Map();

export const noteEvents = new EventTarget();

/** @param {number} wanted */
export const isHeld = (wanted) => [...held.values()].some(({ key }) => key === wanted);

/** @param {{part: string, key: number}} note */
const sounds = (note) =>
  [...held.values()].some(({ part, key }) => part === note.part && key === note.key);

/**
 * Ends the note on the part where it began, unless another holder has the same one.
 * @param {string} holder
 */
export function release(holder) {
  const note = held.get(holder);
  if (!note) return;
  held.delete(holder);
  if (!sounds(note)) store.link.send(`${note.part}/note`, { int: note.key }, { int: 0 });
  noteEvents.dispatchEvent(new Event('change'));
}

/**
 * @param {string} holder
 * @param {number} key
 * @param {number} velocity 1 to 127.
 */
export function press(holder, key, velocity) {
  if (key < 0 || key > 127 || held.get(holder)?.key === key) return;
  // The new note starts first, so that sliding along the keys plays legato.
  const part = store.partPath;
  if (!sounds({ part, key })) store.link.send(`${part}/note`, { int: key }, { int: velocity });
  release(holder);
  held.set(holder, { part, key });
  noteEvents.dispatchEvent(new Event('change'));
}

function releaseAll() {
  [...held.keys()].forEach(release);
}

/** @type {string | undefined} The part whose pedal is down. */
let pedalled;

export const isSustained = () => pedalled !== undefined;

/** @param {boolean} down */
export function sustain(down) {
  if (down === isSustained()) return;
  store.link.send(`${pedalled ?? store.partPath}/cc`, { int: 64 }, { int: down ? 127 : 0 });
  pedalled = down ? store.partPath : undefined;
  noteEvents.dispatchEvent(new Event('change'));
}

function letGo() {
  releaseAll();
  sustain(false);
}

// After any of these, the event that would end a note may never come.
for (const type of ['blur', 'pagehide', 'panic']) addEventListener(type, letGo);
document.addEventListener('visibilitychange', letGo);
store.on('state', letGo);
