import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { test } from 'node:test';

import { Daemon } from './support/daemon.js';
import { Panel, REBOUND_HOST } from './support/panel.js';
import { PLAIN_RIG, RESONANCE } from './support/patches.js';
import { becomes, eventually } from './support/process.js';
import { Socket, ask } from './support/socket.js';
import { setStage } from './support/stage.js';

const stage = setStage(PLAIN_RIG);

async function startWith(t, network, options) {
  const rig = `[network]\n${network}\n${PLAIN_RIG.rig}`;
  const daemon = await Daemon.start({ ...PLAIN_RIG, rig, ...options });
  t.after(() => daemon.stop());
  return daemon;
}

/** Runs in a page: how far it gets with the daemon at `url`. */
async function reach(url) {
  const opens = (path) =>
    new Promise((resolve) => {
      const socket = new WebSocket(url.replace('http', 'ws') + path);
      socket.onopen = () => resolve(true);
      socket.onerror = () => resolve(false);
    });
  const reads = await fetch(`${url}/part/1`).then(
    ({ ok }) => ok,
    () => false,
  );
  return [reads, await opens('/'), await opens('/panel/socket')];
}

test('A page from another origin can neither read, control nor frame it', async (t) => {
  const { url } = stage.daemon;
  const site = createServer((_, response) =>
    response.setHeader('Content-Type', 'text/html').end(`<iframe src="${url}/"></iframe>`),
  ).listen(0, '127.0.0.1');
  await once(site, 'listening');
  const page = await stage.browser.newPage();
  t.after(() => page.close().then(() => site.close()));

  await page.goto(`http://127.0.0.1:${site.address().port}/`);
  assert.deepEqual(await page.evaluate(reach, url), [false, false, false]);
  await stage.daemon.process.says(/refused a request .* by a page of/);
  assert.notEqual(await page.frames()[1].title(), 'racksynth');

  await page.goto(url);
  assert.deepEqual(await page.evaluate(reach, url), [true, true, true]);
});

test('A rebound host name gets nothing, unless the rig lists it', async (t) => {
  const page = await stage.browser.newPage();
  t.after(() => page.close());
  const rebound = `http://${REBOUND_HOST}:${stage.daemon.httpPort}`;
  assert.equal((await page.goto(rebound)).status(), 403);
  // The refusal's own policy would stop a script, so this is the page that was there before.
  await page.route('**/earlier', (route) => route.fulfill({ contentType: 'text/html', body: '' }));
  await page.goto(`${rebound}/earlier`);
  assert.deepEqual(await page.evaluate(reach, rebound), [false, false, false]);
  const headers = { Host: new URL(rebound).host, Origin: rebound };
  assert.equal((await ask(stage.daemon.url, '/part/1', { headers })).status, 403);
  await assert.rejects(Socket.open(stage.daemon.url, { headers }), /403/);

  const daemon = await startWith(t, `hosts = ["${REBOUND_HOST}"]`);
  const panel = await Panel.open(stage.browser, `http://${REBOUND_HOST}:${daemon.httpPort}`);
  await panel.close();
});

test('A password locks the panel and OSCQuery, and is asked for once', async (t) => {
  const daemon = await startWith(t, 'password = "open sésame"');
  assert.equal((await ask(daemon.url, '/part/1')).status, 401);
  for (const path of ['/', '/panel/socket']) {
    await assert.rejects(Socket.open(daemon.url + path), /401/);
  }
  assert.equal((await ask(daemon.url, '/part/1', { auth: 'any:open sésame' })).status, 200);

  const panel = await Panel.open(stage.browser, daemon.url, { view: 'edit', state: 'locked' });
  const field = panel.page.getByLabel('Password');
  await field.fill('guess');
  await field.press('Enter');
  await panel.page.getByText('Wrong password').waitFor();
  assert.equal(await panel.page.locator('.control').count(), 0);
  await field.fill('open sésame');
  await field.press('Enter');
  await becomes(() => panel.shown(RESONANCE), 0.25);

  await daemon.process.stop();
  await panel.reaches('offline');
  await daemon.launch();
  await panel.reaches('online');
  await panel.page.reload();
  await panel.reaches('online');
  assert.doesNotMatch(daemon.process.output, /sésame/);

  daemon.writeRig('[network]\npassword = "changed"');
  daemon.process.signal('SIGHUP');
  await panel.reaches('locked');
  await panel.close();
});

test('UDP can be shut while the panel stays open', async (t) => {
  const daemon = await startWith(t, 'osc_allow = ["127.0.0.2"]');
  daemon.send(RESONANCE, 1);
  await daemon.process.says(/(refused|ignor).*127\.0\.0\.1/);
  assert.equal(await daemon.value(RESONANCE), 0.25);
});

test('The allow list covers HTTP and WebSocket', async (t) => {
  const { url } = await startWith(t, 'allow = ["127.0.0.2"]');
  await assert.rejects(ask(url, '/', { localAddress: '127.0.0.3' }), { code: 'ECONNRESET' });
  await assert.rejects(Socket.open(url, { localAddress: '127.0.0.3' }), { code: 'ECONNRESET' });
  assert.equal((await ask(url, '/', { localAddress: '127.0.0.2' })).status, 200);
  (await Socket.open(url, { localAddress: '127.0.0.2' })).terminate();
});

test("No path reaches a file that is not the panel's own", async () => {
  const { url, home } = stage.daemon;
  const rig = `${home}/racksynth/rig.toml`;
  const climbs = ['../', '..%2f', '%2e%2e/', '..\\'].map((step) => step.repeat(12) + rig.slice(1));
  for (const path of [...climbs, rig, 'main.js%00', 'tsconfig.json', 'style']) {
    assert.equal((await ask(url, `/panel/${path}`)).status, 404, path);
  }
  assert.equal((await ask(url, rig)).status, 404);
  assert.equal((await ask(url, '/panel/main.js')).status, 200);
});

test('What is past a stated limit is refused, and the daemon goes on', async (t) => {
  const { url } = await startWith(t, '');
  assert.equal((await ask(url, '/', { headers: { Pad: 'x'.repeat(8192) } })).status, 431);
  const login = { method: 'POST', body: 'x'.repeat(1025) };
  assert.equal((await ask(url, '/panel/login', login)).status, 413);

  const sockets = await Promise.all(Array.from({ length: 24 }, () => Socket.open(url)));
  t.after(() => sockets.forEach((socket) => socket.terminate()));
  await assert.rejects(Socket.open(url), /503/);
  sockets[0].send(Buffer.alloc(65537));
  await once(sockets[0], 'close');
  sockets.push(await eventually(() => Socket.open(url)));
  assert.equal((await ask(url, RESONANCE)).status, 200);
});
