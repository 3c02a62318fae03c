// Plain HTTP and WebSocket clients, for what a browser will not send.

import { once } from 'node:events';
import { request } from 'node:http';

import WebSocket from 'ws';

import { encodeOsc } from '../../../web/osc.js';

/** `path` is sent as it is, with no tidying of dots. */
export async function ask(url, path, { body, ...options } = {}) {
  const [response] = await once(
    request(url, { path, agent: false, ...options }).end(body),
    'response',
  );
  const text = Buffer.concat(await response.toArray()).toString();
  return { status: response.statusCode, headers: response.headers, text };
}

/** [address, ...arguments], of floats, integers and strings. */
function decodeOsc(packet) {
  let at = 0;
  const string = () => {
    const [start, end] = [at, packet.indexOf(0, at)];
    at = (end + 4) & ~3;
    return packet.toString('utf8', start, end);
  };
  const read = {
    s: string,
    f: () => packet.readFloatBE((at += 4) - 4),
    i: () => packet.readInt32BE((at += 4) - 4),
  };
  return [string(), ...[...string().slice(1)].map((tag) => read[tag]())];
}

/** An OSCQuery client's WebSocket. */
export class Socket extends WebSocket {
  commands = [];
  messages = [];

  /** A refusal is thrown, with its status in the message. */
  static async open(url, options) {
    const socket = new Socket(url.replace('http', 'ws'), options);
    socket.on('message', (data, binary) => {
      if (binary) socket.messages.push(decodeOsc(data));
      else socket.commands.push(JSON.parse(data));
    });
    await once(socket, 'open');
    return socket;
  }

  command(name, data) {
    this.send(JSON.stringify({ COMMAND: name, DATA: data }));
  }

  osc(address, ...args) {
    this.send(encodeOsc(address, ...args));
  }

  valuesAt(wanted) {
    return this.messages.filter(([address]) => address === wanted).map(([, value]) => value);
  }
}

/** A panel that draws nothing. */
export class PanelSocket extends Socket {
  static async open(url) {
    const socket = new PanelSocket(`${url.replace('http', 'ws')}/panel/socket`);
    socket.on('message', (data, binary) => {
      if (!binary && JSON.parse(data).type === 'status') socket.command('ALIVE');
    });
    await once(socket, 'open');
    socket.command('VIEW', '/part/1');
    socket.command('METERS', 'scope');
    return socket;
  }
}
