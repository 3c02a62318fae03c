// Late cycles with 8 panels open under 10,000 messages a second, beside those with none, and the
// time from a knob's change on one panel to its drawing on another. It exits with 1 if there are
// more late cycles, or if any change takes over 50 ms. Use a quiet machine, and a user who may have
// real-time priority.
//
//   npm ci && node scripts/bench-panels.js [--seconds 60] [--browsers 2] [--no-realtime]
//
// Tablets do their own drawing, so only `--browsers` of the panels, 2 to 6, run in Chromium on this
// host. The others are sockets that ask for all that a panel does, the scope included.

import { setTimeout as pause } from 'node:timers/promises';
import { parseArgs } from 'node:util';

import { Daemon, startJack } from '../tests/browser/support/daemon.js';
import { Panel, launchBrowser } from '../tests/browser/support/panel.js';
import { PanelSocket } from '../tests/browser/support/socket.js';
import { encodeOsc } from '../web/osc.js';

const PANELS = 8;
const MESSAGES_A_SECOND = 10000;
const TARGET_MS = 50;
const PERIOD = 128;
const CHORD = [36, 48, 55, 60, 64, 67, 71, 74];
const KNOB = '/part/1/voice/osc/detune';
const SOCKET_KNOB = '/part/1/pan';
const FLOODED = ['filter/cutoff', 'filter/resonance', 'body/level', 'vibrato/rate', 'sweep/decay'];

const { values: options } = parseArgs({
  options: {
    seconds: { type: 'string', default: '60' },
    browsers: { type: 'string', default: '2' },
    'no-realtime': { type: 'boolean' },
  },
});
const [seconds, browsers] = [Number(options.seconds), Number(options.browsers)];
if (!(seconds > 0 && Number.isInteger(browsers) && browsers >= 2 && browsers <= PANELS - 2)) {
  console.error('bench-panels: --seconds must be above 0, and --browsers from 2 to 6');
  process.exit(2);
}

/** How far the daemon's counters move while `work` runs. */
async function countDuring(daemon, work) {
  const before = await daemon.status();
  await work();
  const after = await daemon.status();
  const counters = ['cycles', 'late', 'xruns', 'dropped', 'shed'];
  const moved = counters.map((name) => [name, after[name] - before[name]]);
  return { ...Object.fromEntries(moved), voices: after.voices, load: after.load };
}

/** Sends through each of `senders` in turn, and returns the messages a second that it reached. */
async function flood(senders) {
  const packets = Array.from({ length: 1000 * FLOODED.length }, (_, i) => {
    const sweep = 0.5 + 0.2 * Math.sin((2 * Math.PI * i) / (1000 * FLOODED.length));
    return Buffer.from(encodeOsc(`/norm/part/1/voice/${FLOODED[i % FLOODED.length]}`, sweep));
  });
  const start = performance.now();
  const elapsed = () => (performance.now() - start) / 1000;
  let sent = 0;
  while (elapsed() < seconds) {
    await pause(2);
    for (const due = elapsed() * MESSAGES_A_SECOND; sent < due; sent++) {
      senders[sent % senders.length](packets[sent % packets.length]);
    }
  }
  return sent / elapsed();
}

/** From each key press on one panel's knob to the frame in which the other redraws it, in ms. */
async function knobDelays(from, to) {
  await from.slider(KNOB).evaluate((knob) => {
    window.pressed = [];
    const note = ({ timeStamp }) => window.pressed.push(performance.timeOrigin + timeStamp);
    knob.addEventListener('keydown', note);
    knob.focus();
  });
  await to.slider(KNOB).evaluate((knob) => {
    window.drawn = [];
    const note = () => window.drawn.push(performance.timeOrigin + performance.now());
    new MutationObserver(note).observe(knob, { attributeFilter: ['aria-valuenow'] });
  });
  const end = performance.now() + 1000 * seconds;
  for (let count = 1; performance.now() < end; count++) {
    await from.page.keyboard.press(count % 2 ? 'PageUp' : 'PageDown');
    await pause(200);
    await to.page.waitForFunction((wanted) => window.drawn.length >= wanted, count);
  }
  const pressed = await from.page.evaluate(() => window.pressed);
  const drawn = await to.page.evaluate(() => window.drawn);
  return pressed.map((time, i) => drawn[i] - time).sort((a, b) => a - b);
}

/** The daemon's share of that: from one socket to another, with no browser to wait for. */
async function socketDelays(from, to) {
  const delays = [];
  let arrived;
  to.on('message', (data, binary) => {
    const values = binary ? [] : (JSON.parse(data).values ?? []);
    if (values.some(([address]) => address === SOCKET_KNOB)) arrived?.();
  });
  const end = performance.now() + 1000 * seconds;
  while (performance.now() < end) {
    await pause(50 + 10 * Math.random());
    const sent = performance.now();
    from.osc(SOCKET_KNOB, delays.length % 2 ? 0.25 : -0.25);
    await Promise.race([new Promise((resolve) => (arrived = resolve)), pause(1000)]);
    delays.push(performance.now() - sent);
  }
  return delays.sort((a, b) => a - b);
}

async function measure(daemon, browser) {
  for (const key of CHORD) daemon.send('/part/1/note', key, 100);
  await pause(1000);
  const idle = await countDuring(daemon, () => pause(1000 * seconds));

  const [pages, sockets] = [[], []];
  while (pages.length < browsers)
    pages.push(await Panel.open(browser, daemon.url, { view: 'edit' }));
  while (sockets.length < PANELS - browsers) sockets.push(await PanelSocket.open(daemon.url));
  const byUdp = (packet) => daemon.sendPacket(packet);
  const senders = sockets.flatMap((socket) => [byUdp, (packet) => socket.send(packet)]);
  let rate, drawn, relayed;
  const busy = await countDuring(daemon, async () => {
    [rate, drawn, relayed] = await Promise.all([
      flood([byUdp, ...senders]),
      knobDelays(...pages),
      socketDelays(...sockets),
    ]);
  });
  if (sockets.some((socket) => socket.readyState !== socket.OPEN))
    throw Error('a panel was dropped');
  for (const socket of sockets) socket.terminate();
  return { idle, busy, rate, delays: { drawn, relayed } };
}

const jack = await startJack({ realtime: !options['no-realtime'], period: PERIOD });
const daemon = await Daemon.start({ jack, rig: '[[part]]\npatch = "warm-sweep"' });
const browser = await launchBrowser();
try {
  const { idle, busy, rate, delays } = await measure(daemon, browser);

  console.log(`warm-sweep, ${CHORD.length} keys held, 48 kHz, ${PERIOD} frames, ${seconds} s each`);
  console.log(`busy: ${PANELS} panels, ${browsers} in Chromium; ${rate.toFixed(0)} messages/s`);
  console.table({ idle, busy });
  for (const [stage, times] of Object.entries(delays)) {
    const at = (share) => times[Math.ceil(share * times.length) - 1].toFixed(1);
    console.log(
      `knob to another panel, ${stage}, ${times.length} changes: ` +
        `median ${at(0.5)} ms, 99% ${at(0.99)} ms, worst ${at(1)} ms`,
    );
  }
  const misses = [
    rate < 0.99 * MESSAGES_A_SECOND && 'this host could not send the whole flood',
    busy.late > idle.late && 'more late cycles than when idle',
    ...Object.entries(delays).map(
      ([stage, times]) =>
        times.at(-1) > TARGET_MS && `a change was ${stage} after over ${TARGET_MS} ms`,
    ),
  ].filter(Boolean);
  console.log(misses.length > 0 ? `MISSED: ${misses.join('; ')}` : 'targets met');
  process.exitCode = misses.length > 0 ? 1 : 0;
} finally {
  await browser.close();
  await daemon.stop();
  await jack.stop();
}
