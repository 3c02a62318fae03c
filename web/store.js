// What the panel knows of the daemon, and the one way to change it.

import { Link } from './link.js';
import { constrain, positionOf, valueAt } from './params.js';

/** @import {Argument, Levels, Listing, Message, Param} from './protocol.js' */
/** @import {Patch, Rig, Status} from './protocol.js' */

/**
 * Each is named for the member of the store that has changed.
 * @typedef {'state' | 'rig' | 'library' | 'patch' | 'status' | 'levels' | 'scope' | 'refusal'
 *   | 'axes'} Topic
 */

/** Steps by key this close together are one gesture, which late answers cannot set back. */
const SETTLE_MS = 120;

class Store {
  /** @type {import('./link.js').LinkState} */
  state = 'offline';
  /** @type {Rig | undefined} */
  rig;
  /** @type {Listing[]} */
  library = [];
  /** @type {Patch | undefined} The one on show. */
  patch;
  /** @type {Status | undefined} */
  status;
  /** @type {Levels | undefined} */
  levels;
  /** The left channel, then the right. */
  scope = new Int16Array(0);
  /** Why the daemon last refused a message. */
  refusal = '';
  /** The part that the keys play. It is also the one on show, unless the master effects are. */
  partPath = '/part/1';

  link = new Link({
    state: (state) => this.#linkChanged(state),
    message: (message) => this.#receive(message),
    scope: (samples) => {
      this.scope = samples;
      this.emit('scope');
    },
  });

  #viewPath = this.partPath;
  #events = new EventTarget();
  /** @type {Map<string, Argument>} */
  #values = new Map();
  /** @type {Set<string>} Addresses under a finger, which feedback must not move. */
  #held = new Set();
  /** @type {Map<string, number>} The timers of those that have just been let go. */
  #settling = new Map();
  /** @type {Set<string>} */
  #changed = new Set();
  /** @type {Map<string, string>} */
  #bindings = new Map();

  get part() {
    return this.rig?.parts.find((part) => part.path === this.partPath);
  }

  get partStatus() {
    return this.status?.parts[Number(this.partPath.split('/')[2]) - 1];
  }

  /** @param {string} path "/part/2" or "/master". */
  view(path) {
    this.#viewPath = path;
    if (path !== '/master') this.partPath = path;
    this.link.command('VIEW', path);
  }

  /**
   * Calls `draw` now and at each change, until `signal` is aborted.
   * @param {Topic} topic
   * @param {() => void} draw
   * @param {AbortSignal} [signal]
   */
  on(topic, draw, signal) {
    this.#events.addEventListener(topic, draw, { signal });
    draw();
  }

  /** @param {Topic} topic */
  emit(topic) {
    this.#events.dispatchEvent(new Event(topic));
  }

  /**
   * The same for the values and MIDI bindings of `params`, at most once a frame for each.
   * @param {Param[]} params
   * @param {() => void} draw
   * @param {AbortSignal} signal
   */
  watch(params, draw, signal) {
    for (const { address } of params) this.#events.addEventListener(address, draw, { signal });
    draw();
  }

  /**
   * A choice is given as its index.
   * @param {Param} param
   */
  value(param) {
    const value = this.#values.get(param.address) ?? param.initial;
    return typeof value === 'string' ? Math.max(param.choices.indexOf(value), 0) : Number(value);
  }

  /** @param {Param} param */
  position(param) {
    return positionOf(param, this.value(param));
  }

  /**
   * One step of a gesture, which `finish` must end.
   * @param {Param} param
   * @param {number} position
   */
  move(param, position) {
    this.#hold(param, valueAt(param, position));
  }

  /**
   * The daemon does not echo a change to its sender, so ask how things stand: another controller
   * may have had the last word.
   * @param {Param} param
   */
  finish(param) {
    const { address } = param;
    if (!this.#held.has(address) || this.#settling.has(address)) return;
    if (param.rebuilds) this.#send(param);
    const settle = () => {
      this.#settling.delete(address);
      this.#held.delete(address);
      this.link.send(address);
    };
    this.#settling.set(address, setTimeout(settle, SETTLE_MS));
  }

  /**
   * @param {Param} param
   * @param {number} value
   */
  set(param, value) {
    this.#hold(param, constrain(param, value));
    this.finish(param);
  }

  /** @param {Param} param */
  binding({ address }) {
    return { armed: this.status?.learning === address, control: this.#bindings.get(address) };
  }

  /**
   * @param {Param} param
   * @param {number} value
   */
  #hold(param, value) {
    clearTimeout(this.#settling.get(param.address));
    const resumed = this.#settling.delete(param.address);
    const repeated = !resumed && this.#held.has(param.address) && value === this.value(param);
    if (repeated || this.state !== 'online') return;
    this.#held.add(param.address);
    this.#values.set(param.address, value);
    this.#touch(param.address);
    if (!param.rebuilds) this.#send(param);
  }

  /** @param {Param} param */
  #send(param) {
    const value = this.value(param);
    this.link.send(param.address, param.kind === 'choice' ? param.choices[value] : value);
  }

  /** @param {string} address */
  #touch(address) {
    if (this.#changed.size === 0) requestAnimationFrame(() => this.#drawChanged());
    this.#changed.add(address);
  }

  #drawChanged() {
    const changed = this.#changed;
    this.#changed = new Set();
    for (const address of changed) this.#events.dispatchEvent(new Event(address));
  }

  /** @param {import('./link.js').LinkState} state */
  #linkChanged(state) {
    if (state === this.state) return;
    this.state = state;
    this.#held.clear();
    this.link.command('VIEW', this.#viewPath);
    this.emit('state');
  }

  /** @param {Message} message */
  #receive(message) {
    switch (message.type) {
      case 'values':
        for (const [address, ...args] of message.values) this.#takeValue(address, args);
        return;
      case 'rig':
        this.#takeRig(message);
        break;
      case 'library':
        this.library = message.patches;
        break;
      case 'patch':
        this.patch = message;
        break;
      case 'status':
        this.#takeStatus(message.status);
        break;
      case 'levels':
        this.levels = message;
        break;
    }
    this.emit(message.type);
  }

  /**
   * @param {string} address
   * @param {Argument[]} args
   */
  #takeValue(address, args) {
    if (address === '/error') {
      // The patch changed under a finger, and took the parameter with it.
      if (/\/(voice|effect)\//.test(String(args[0]))) return;
      this.refusal = String(args.at(-1));
      this.emit('refusal');
    } else if (!this.#held.has(address)) {
      this.#values.set(address, args[0]);
      this.#touch(address);
    }
  }

  /** @param {Rig} rig */
  #takeRig(rig) {
    this.rig = rig;
    const masterGone = this.#viewPath === '/master' && !rig.master.hasEffects;
    if (!this.part || masterGone) this.view('/part/1');
  }

  /** @param {Status} status */
  #takeStatus(status) {
    /** @type {(state?: Status) => string[]} */
    const marked = (state) =>
      state ? [state.learning, ...state.bindings.map(({ address }) => address)] : [];
    /** @type {(state?: Status) => string} */
    const summary = (state) => JSON.stringify([state?.learning, state?.bindings]);
    if (summary(status) !== summary(this.status)) {
      this.#bindings = new Map(status.bindings.map(({ address, control }) => [address, control]));
      for (const address of [...marked(this.status), ...marked(status)]) this.#touch(address);
    }
    this.status = status;
  }
}

export const store = new Store();

/**
 * Fills `container` with what `build` returns, now and again at each of `topics`. The signal that
 * `build` is given is aborted when its elements are thrown away.
 * @template {Element} T
 * @param {T} container
 * @param {Topic[]} topics
 * @param {(signal: AbortSignal) => Node[]} build
 * @param {AbortSignal} [signal]
 */
export function rebuiltOn(container, topics, build, signal) {
  /** @type {AbortController | undefined} */
  let current;
  const rebuild = () => {
    current?.abort();
    current = new AbortController();
    container.replaceChildren(...build(current.signal));
  };
  for (const topic of topics) store.on(topic, () => current && rebuild(), signal);
  signal?.addEventListener('abort', () => current?.abort());
  rebuild();
  return container;
}
