// The WebSocket to the daemon. It logs in when it must, and reconnects by itself.

import { encodeOsc } from './osc.js';

/** @import {Message} from './protocol.js' */
/** @typedef {'offline' | 'locked' | 'online'} LinkState */

const RETRY_MS = 700;
/** The daemon sends its status several times a second, so this much silence is a dead link. */
const SILENCE_MS = 4000;
const LOGIN = '/panel/login';

/** @param {RequestInit} [options] */
function askLogin(options) {
  const deadline = new AbortController();
  setTimeout(() => deadline.abort(), SILENCE_MS);
  return fetch(LOGIN, { ...options, signal: deadline.signal });
}

export class Link {
  /** @type {WebSocket | undefined} */
  #socket;
  #timer = 0;
  /** Kept for the life of the page only, to log in again after the daemon restarts. */
  #password = '';
  #listener;

  /**
   * @param {object} listener
   * @param {(state: LinkState) => void} listener.state
   * @param {(message: Message) => void} listener.message
   * @param {(samples: Int16Array) => void} listener.scope
   */
  constructor(listener) {
    this.#listener = listener;
  }

  /** A refused WebSocket does not say why, so a plain request finds out first. */
  async connect() {
    try {
      let answer = await askLogin();
      if (answer.status === 401 && this.#password) {
        answer = await askLogin({ method: 'POST', body: this.#password });
      }
      if (answer.ok) return this.#open();
      if (answer.status === 401) return this.#listener.state('locked');
    } catch {
      // The daemon is away.
    }
    return this.#retry();
  }

  /**
   * @param {string} password
   * @returns {Promise<string>} Why it failed; empty if it did not.
   */
  async logIn(password) {
    const answer = await askLogin({ method: 'POST', body: password }).catch(() => undefined);
    if (!answer?.ok) return (await answer?.text()) ?? 'racksynth does not answer.';
    this.#password = password;
    this.#open();
    return '';
  }

  /**
   * @param {string} address
   * @param {import('./osc.js').OscArgument[]} args
   */
  send(address, ...args) {
    this.#write(encodeOsc(address, ...args));
  }

  /**
   * @param {'VIEW' | 'METERS' | 'ALIVE'} name
   * @param {string} [data]
   */
  command(name, data) {
    this.#write(JSON.stringify({ COMMAND: name, DATA: data }));
  }

  /**
   * Nothing is queued for later: a note that arrives seconds late is worse than none.
   * @param {string | Uint8Array} frame
   */
  #write(frame) {
    if (this.#socket?.readyState === WebSocket.OPEN) this.#socket.send(frame);
  }

  #open() {
    this.#close();
    const socket = new WebSocket(`${location.origin.replace('http', 'ws')}/panel/socket`);
    this.#socket = socket;
    socket.binaryType = 'arraybuffer';
    socket.onopen = () => this.#listener.state('online');
    socket.onclose = () => this.#retry();
    socket.onmessage = ({ data }) => this.#receive(data);
    this.#expectMessage();
  }

  /** @param {string | ArrayBuffer} data */
  #receive(data) {
    this.#expectMessage();
    if (typeof data !== 'string') return this.#listener.scope(new Int16Array(data));
    /** @type {Message} */
    const message = JSON.parse(data);
    // An answer rather than a timer, which a browser slows down in a background tab.
    if (message.type === 'status') this.command('ALIVE');
    return this.#listener.message(message);
  }

  #expectMessage() {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#retry(), SILENCE_MS);
  }

  #close() {
    clearTimeout(this.#timer);
    if (!this.#socket) return;
    this.#socket.onclose = this.#socket.onmessage = null;
    this.#socket.close();
    this.#socket = undefined;
  }

  #retry() {
    this.#close();
    this.#listener.state('offline');
    this.#timer = setTimeout(() => this.connect(), RETRY_MS);
  }
}
