// The real program, with a home of its own, on a JACK server of its own.

import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

import { encodeOsc } from '../../../web/osc.js';
import { Child, PATIENCE_MS, eventually } from './process.js';

const beside = (path) => fileURLToPath(new URL(path, import.meta.url));

export const PROGRAM = process.env.RACKSYNTH ?? beside('../../../build/racksynth');

export const run = (program, ...args) =>
  promisify(execFile)(program, args.map(String), { timeout: PATIENCE_MS });

async function listening(where) {
  const server = createServer().listen(where).unref();
  await once(server, 'listening');
  return server;
}

async function freePort() {
  const server = await listening({ host: '127.0.0.1', port: 0 });
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/**
 * JACK has room for eight servers on a host, and frees the place of a killed one only when its
 * name is used again. So this takes the first name that no other test has locked.
 */
export async function startJack({ realtime = false, period = 1024 } = {}) {
  let name, lock, server;
  for (let number = 0; !lock; number++) {
    name = `racksynth-browser-${number}`;
    lock = await listening({ path: `\0${name}` }).catch(({ code }) => {
      assert.equal(code, 'EADDRINUSE');
    });
  }
  const command = ['jackd', '--name', name, realtime ? '--realtime' : '--no-realtime'];
  await eventually(async () => {
    if (!server?.running) server = new Child([...command, '-d', 'dummy', '-p', period]);
    await run('jack_lsp', '--server', name).catch(() => assert.fail(`jackd: ${server.output}`));
  });
  return { name, stop: () => server.stop().then(() => lock.close()) };
}

/** A MIDI controller on JACK, plugged into the daemon. */
export async function plugInController(jack) {
  const controller = new Child(['python3', beside('midi_controller.py')], {
    JACK_DEFAULT_SERVER: jack.name,
  });
  await controller.says(/connected/);
  return {
    turn: (number, value) => controller.write(`${0xb0} ${number} ${value}\n`),
    stop: () => controller.stop(),
  };
}

export class Daemon {
  home = mkdtempSync(join(tmpdir(), 'racksynth-'));
  /** @type {Child} */
  process;
  #udp = createSocket('udp4').unref();

  /**
   * `files` are by their path in the user's library. With no `jack` it serves, but is silent.
   * `launcher` is a command to run it under, and `host` the address that it is then reached at.
   */
  static async start({ jack, rig = '', files = {}, host = '127.0.0.1', launcher = [] }) {
    const daemon = Object.assign(new Daemon(), { jack, host, launcher });
    daemon.httpPort = await freePort();
    daemon.oscPort = await freePort();
    daemon.url = `http://${host}:${daemon.httpPort}`;
    daemon.writeRig(rig);
    for (const [name, text] of Object.entries(files)) daemon.write(name, text);
    await daemon.launch();
    return daemon;
  }

  async launch() {
    const options = {
      '--config': join(this.home, 'racksynth/rig.toml'),
      '--state-dir': join(this.home, 'state'),
      '--jack-server': this.jack?.name ?? 'racksynth-absent',
      '--http-port': this.httpPort,
      '--osc-port': this.oscPort,
    };
    this.process = new Child(
      [...this.launcher, PROGRAM, 'run', ...Object.entries(options).flat()],
      { HOME: this.home, XDG_CONFIG_HOME: this.home, NOTIFY_SOCKET: '' },
    );
    await this.process.says(/the panel is at/);
    assert.doesNotMatch(this.process.output, /error:/);
    if (this.jack) await eventually(async () => assert.ok((await this.status()).jack_connected));
  }

  write(name, text) {
    const file = join(this.home, 'racksynth', name);
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, text);
  }

  /** It leaves the host's own MIDI devices alone. */
  writeRig(rig) {
    this.write('rig.toml', `format = 1\nmidi.connect = []\n${rig}`);
  }

  async query(path) {
    const response = await fetch(this.url + path);
    assert.equal(response.status, 200, path);
    return response.json();
  }

  async value(address) {
    return (await this.query(`${address}?VALUE`)).VALUE[0];
  }

  async status() {
    return JSON.parse(await this.value('/status'));
  }

  /** OSC over UDP. */
  send(address, ...args) {
    this.sendPacket(encodeOsc(address, ...args));
  }

  sendPacket(packet) {
    this.#udp.send(packet, this.oscPort, this.host);
  }

  async stop() {
    await this.process.stop();
    this.#udp.close();
    rmSync(this.home, { recursive: true });
  }
}
