// A Pi and a tablet as two network namespaces with a cable between them. This file runs itself
// again inside new namespaces, so nothing that it starts or announces reaches a real network.

import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { after, before, test } from 'node:test';
import { fileURLToPath } from 'node:url';

import { OSCQueryDiscovery } from 'oscquery';

import { Daemon, run } from './support/daemon.js';
import { PLAIN_RIG, RESONANCE } from './support/patches.js';
import { Child, becomes, eventually } from './support/process.js';
import { Socket, ask } from './support/socket.js';

const UNSHARE = ['unshare', '--map-root-user', '--net', '--mount', '--uts'];
const ON_PI = ['ip', 'netns', 'exec', 'pi'];
const [PI, TABLET, FAR_AWAY] = ['10.1.0.1', '10.1.0.2', '10.2.0.2'];
process.env.PATH += ':/usr/sbin:/sbin';

// Only root has an id in here, and Avahi insists on a user of its own name.
const SET_UP = `
  mount -t tmpfs tmpfs /run
  mkdir /run/dbus
  printf 'root:x:0:0::/:\\navahi:x:0:0::/:\\n' >/run/passwd
  printf 'root:x:0:\\navahi:x:0:\\n' >/run/group
  mount --bind /run/passwd /etc/passwd
  mount --bind /run/group /etc/group
  hostname stagepi
  ip link set lo up
  ip netns add pi
  ip link add cable type veth peer name cable netns pi
  ip address add ${TABLET}/24 dev cable
  ip address add ${FAR_AWAY}/24 dev cable
  ip link set cable up
  ip route add default dev cable src ${TABLET}
  ip -n pi address add ${PI}/24 dev cable
  ip -n pi link set cable up
  ip -n pi route add default via ${TABLET}`;

const BUS = `<busconfig>
  <listen>unix:path=/run/dbus/system_bus_socket</listen>
  <policy context="default">
    <allow own="*"/> <allow send_destination="*"/> <allow receive_sender="*"/>
  </policy>
</busconfig>`;

async function startAvahi() {
  writeFileSync('/run/bus.conf', BUS);
  writeFileSync('/run/avahi.conf', '[server]\nuse-ipv6=no\n[wide-area]\nenable-wide-area=no\n');
  const bus = new Child(['dbus-daemon', '--config-file=/run/bus.conf', '--print-address']);
  await bus.says(/unix:path/);
  const options = ['--file=/run/avahi.conf', '--no-drop-root', '--no-chroot', '--no-rlimits'];
  const avahi = new Child([...ON_PI, 'avahi-daemon', ...options]);
  await avahi.says(/Server startup complete/);
  return { stop: () => avahi.stop().then(() => bus.stop()) };
}

function testBetweenHosts() {
  let daemon;
  before(async () => {
    await run('sh', '-ec', SET_UP);
    const rig = `network.listen = "0.0.0.0"\n${PLAIN_RIG.rig}`;
    daemon = await Daemon.start({ ...PLAIN_RIG, rig, host: PI, launcher: ON_PI });
  });
  after(() => daemon?.stop());

  test('Without Avahi it says so, and serves', async () => {
    await daemon.process.says(/not announced on the network/);
    const headers = { Host: `stagepi.local:${daemon.httpPort}` };
    assert.equal((await ask(daemon.url, '/panel', { headers })).status, 200);
  });

  test('By default its own network is let in, and one behind a router is not', async () => {
    (await Socket.open(daemon.url, { localAddress: TABLET })).terminate();
    const far = { localAddress: FAR_AWAY };
    await assert.rejects(ask(daemon.url, '/', far), { code: 'ECONNRESET' });
    await assert.rejects(Socket.open(daemon.url, far), { code: 'ECONNRESET' });
  });

  test("Once Avahi runs, npm's oscquery client discovers it, and it outlives Avahi", async (t) => {
    const avahi = await startAvahi();
    t.after(() => avahi.stop());
    await daemon.process.says(/announced through Avahi as "racksynth on stagepi"/);
    const discovery = new OSCQueryDiscovery();
    discovery.start();
    t.after(() => discovery.stop());
    await eventually(() => assert.ok(discovery.getServices().length > 0));
    const [{ address, port, hostInfo }] = discovery.getServices();
    assert.deepEqual([address, port, hostInfo.oscPort], [PI, daemon.httpPort, daemon.oscPort]);

    await avahi.stop();
    daemon.send(RESONANCE, 0.5);
    await becomes(() => daemon.value(RESONANCE), 0.5);
  });
}

if (process.argv[2] === 'inside') {
  testBetweenHosts();
} else {
  test('The allow list and Avahi work between two hosts', async (t) => {
    const refusal = await run(...UNSHARE, 'true').then(
      () => '',
      ({ message }) => message,
    );
    if (refusal) return t.skip(`no namespaces can be made here: ${refusal}`);
    const command = [process.execPath, '--test-reporter=tap', fileURLToPath(import.meta.url)];
    const inner = new Child([...UNSHARE, ...command, 'inside'], {
      NODE_TEST_CONTEXT: undefined,
      DBUS_SYSTEM_BUS_ADDRESS: 'unix:path=/run/dbus/system_bus_socket',
    });
    assert.equal(await inner.ended, 0, inner.output);
    assert.match(inner.output, /^# pass [1-9]/m);
  });
}
