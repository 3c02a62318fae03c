import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, before, test } from 'node:test';
import { inflateSync } from 'node:zlib';

import { DiscoveredService } from 'oscquery';

import { Daemon, PROGRAM, run, startJack } from './support/daemon.js';
import { CUTOFF, PLAIN_RIG, RESONANCE, SUSTAIN } from './support/patches.js';
import { becomes, eventually } from './support/process.js';
import { Socket } from './support/socket.js';

let jack, daemon;
before(async () => {
  jack = await startJack();
  daemon = await Daemon.start({ jack, ...PLAIN_RIG });
});
after(async () => {
  await daemon?.stop();
  await jack?.stop();
});

async function connect(t) {
  const socket = await Socket.open(daemon.url);
  t.after(() => socket.terminate());
  return socket;
}

/** Returns once the daemon has acted on everything that `socket` has sent, and answered. */
async function roundTrip(socket) {
  const answers = socket.valuesAt('/tempo').length;
  socket.osc('/tempo');
  await becomes(() => socket.valuesAt('/tempo').length, answers + 1);
}

test("npm's oscquery client reads the host and the whole tree", async () => {
  const service = new DiscoveredService(daemon.host, daemon.httpPort);
  await service.update();
  const { oscPort, oscTransport, extensions } = service.hostInfo;
  assert.deepEqual([oscPort, oscTransport], [daemon.oscPort, 'UDP']);
  assert.ok(extensions.LISTEN && extensions.PATH_CHANGED);

  const methods = new Map(service.flat().map((method) => [method.full_path, method]));
  for (const address of ['/panic', '/part/1/note', '/part/1/key/60', `/norm${CUTOFF}`]) {
    assert.ok(methods.has(address), address);
  }
  const [cutoff] = methods.get(CUTOFF).arguments;
  assert.deepEqual([cutoff.type, cutoff.value, cutoff.clipmode], ['f', 8000, 'both']);
  assert.deepEqual((await daemon.query(`${CUTOFF}?UNIT`)).UNIT, ['time.hz']);
  const [wave] = methods.get('/part/1/voice/osc/wave').arguments;
  assert.ok(wave.value === 'sine' && wave.range.vals.includes('saw'));

  const ranged = [...methods].filter(([, { arguments: args }]) => args?.[0].range);
  assert.ok(ranged.length > 100);
  for (const [address, method] of ranged) {
    const [{ value, range }] = method.arguments;
    if (value === undefined) continue;
    assert.ok(range.vals?.includes(value) ?? (range.min <= value && value <= range.max), address);
  }
});

test('LISTEN streams a value until IGNORE, and never back to its sender', async (t) => {
  const [listener, sender] = [await connect(t), await connect(t)];
  for (const socket of [listener, sender]) {
    socket.command('LISTEN', '/part/1/voice/amp');
    socket.command('LISTEN', RESONANCE);
    await roundTrip(socket);
  }
  sender.osc(CUTOFF, 500);
  sender.osc(RESONANCE, 0.5);
  await becomes(() => listener.valuesAt(RESONANCE), [0.5]);

  listener.command('IGNORE', RESONANCE);
  await roundTrip(listener);
  daemon.send(RESONANCE, 0.125);
  daemon.send(SUSTAIN, 0.5);
  for (const socket of [listener, sender]) await becomes(() => socket.valuesAt(SUSTAIN), [0.5]);
  assert.deepEqual(listener.valuesAt(CUTOFF), []);
  assert.deepEqual(listener.valuesAt(RESONANCE), [0.5]);
  assert.deepEqual(sender.valuesAt(RESONANCE), [0.125]);
});

test('A flood is coalesced and ends on its last value, though a client has stalled', async (t) => {
  const [listener, stalled, sender] = [await connect(t), await connect(t), await connect(t)];
  for (const socket of [listener, stalled]) {
    socket.command('LISTEN', '/');
    await roundTrip(socket);
  }
  stalled.pause();
  for (let hertz = 1001; hertz <= 6000; hertz++) sender.osc(CUTOFF, hertz);
  await becomes(() => listener.valuesAt(CUTOFF).at(-1), 6000);
  assert.ok(listener.valuesAt(CUTOFF).length < 5000);
  stalled.resume();
  await becomes(() => stalled.valuesAt(CUTOFF).at(-1), 6000);
});

test('Bad frames are answered with /error, and the socket goes on', async (t) => {
  const socket = await connect(t);
  const faults = [
    [() => socket.send('{"COMMAND": ['), /must be JSON/],
    [() => socket.command('LISTN', CUTOFF), /LISTEN/],
    [() => socket.command('LISTEN', '/nowhere'), /no such address/],
    [() => socket.osc(CUTOFF, NaN), /NaN|number/],
  ];
  for (const [send, reason] of faults) {
    send();
    await eventually(() => assert.match(socket.messages.at(-1).join(' '), reason));
  }
  await roundTrip(socket);
});

test('A socket that closes releases its notes', async (t) => {
  const socket = await connect(t);
  socket.osc('/part/1/note', 60, 100);
  await becomes(() => daemon.value('/status/voices'), 1);
  socket.terminate();
  await becomes(() => daemon.value('/status/voices'), 0);
});

test('A patch change sends PATH_CHANGED and the new values, and the tree follows', async (t) => {
  const socket = await connect(t);
  socket.command('LISTEN', CUTOFF);
  await roundTrip(socket);
  daemon.send('/part/1/patch', 'warm-sweep');
  await eventually(() =>
    assert.ok(socket.commands.some((c) => c.COMMAND === 'PATH_CHANGED' && c.DATA === '/part/1')),
  );
  await becomes(() => socket.valuesAt(CUTOFF), [await daemon.value(CUTOFF)]);
  const service = new DiscoveredService(daemon.host, daemon.httpPort);
  await service.update();
  assert.ok(service.resolvePath('/part/1/effect/room/mix'));
});

test('Every control of a TouchOSC layout is understood, and can be fed back', async (t) => {
  const file = join(daemon.home, 'layout.tosc');
  await run(PROGRAM, 'layout', 'dsf-bloom', '-o', file);
  daemon.send('/part/1/patch', 'dsf-bloom');
  await becomes(async () => (await daemon.status()).parts[0].patch, 'dsf-bloom');
  const xml = inflateSync(readFileSync(file)).toString();
  const controls = [...xml.matchAll(/<receive>(\d).*?<path>.*?CDATA\[(.*?)\]/g)];
  assert.ok(controls.length > 50);

  const [tablet, listener] = [await connect(t), await connect(t)];
  listener.osc('/subscribe');
  for (const [, , address] of controls) tablet.osc(address, 0);
  await roundTrip(tablet);
  assert.deepEqual(tablet.valuesAt('/error'), []);
  for (const [, receives, address] of controls) {
    if (receives === '1') await becomes(() => listener.valuesAt(address).at(-1), 0);
  }
});
