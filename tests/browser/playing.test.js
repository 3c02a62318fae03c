import assert from 'node:assert/strict';
import { test } from 'node:test';

import { Panel, pointIn } from './support/panel.js';
import { PLAIN_RIG, RESONANCE } from './support/patches.js';
import { becomes, comesNear, eventually } from './support/process.js';
import { setStage } from './support/stage.js';

const stage = setStage({ ...PLAIN_RIG, rig: PLAIN_RIG.rig.repeat(2) });
const voices = () => stage.daemon.value('/status/voices');
const voicesByPart = async () => (await stage.daemon.status()).parts.map((part) => part.voices);

/** The loudest frequency in what the panel's spectrum is drawn from. Bins are 23 Hz apart. */
const pitchHz = (panel) => () =>
  panel.page.evaluate(async () => {
    const { store } = await import('/panel/store.js');
    const { spectrumDb } = await import('/panel/analysis.js');
    const left = store.scope.subarray(0, store.scope.length / 2);
    const levels = spectrumDb(left);
    return (levels.indexOf(Math.max(...levels)) * store.status.rate) / left.length;
  });

/** The share of a canvas's rows that have anything in the colour of the left channel. */
const traceHeight = (panel, name) =>
  panel.page.getByRole('img', { name }).evaluate((canvas) => {
    const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
    const rows = new Set();
    for (let i = 0; i < data.length; i += 4) {
      if (data[i] > 200 && data[i + 3] > 100) rows.add(Math.floor(i / 4 / canvas.width));
    }
    return rows.size / canvas.height;
  });

const strike = async (panel, finger, key) =>
  panel.touch(finger, await pointIn(panel.key(key), 0.5, 0.9));

test('Each finger holds its own note, slides along, and shows in the meters', async (t) => {
  const panel = await stage.open(t);
  assert.ok((await traceHeight(panel, 'Oscilloscope')) < 0.05);
  for (const [finger, key] of [60, 64, 81].entries()) await strike(panel, finger, key);
  await becomes(() => panel.text('.vitals .voices'), '3');
  await panel.lift(0, 1);
  await becomes(voices, 1);
  await comesNear(pitchHz(panel), 880, 12);

  await strike(panel, 2, 69);
  await comesNear(pitchHz(panel), 440, 12);
  const meter = panel.page.getByRole('meter', { name: 'Left' });
  // The patch's gain and sustain, and the half that the ladder's resonance leaves.
  const expectedDb = 20 * Math.log10(0.25 * 0.75 * 0.5);
  await comesNear(async () => Number(await meter.getAttribute('aria-valuenow')), expectedDb, 2);
  await eventually(async () => assert.ok((await traceHeight(panel, 'Oscilloscope')) > 0.3));
  await eventually(async () => assert.ok((await traceHeight(panel, 'Spectrum')) > 0.7));
  await panel.lift(2);
  await becomes(voices, 0);
});

test("The computer's keys play the chosen part, but not while a name is typed", async (t) => {
  const panel = await stage.open(t);
  const { keyboard } = panel.page;
  await panel.page.getByLabel('Part', { exact: true }).selectOption('/part/2');
  await keyboard.press('x');
  await keyboard.down('h');
  await becomes(voicesByPart, [0, 1]);
  await comesNear(pitchHz(panel), 440, 12);

  await panel.page.getByLabel('Part', { exact: true }).selectOption('/part/1');
  await panel.button('Save').click();
  await keyboard.down('a');
  await keyboard.up('h');
  await becomes(voicesByPart, [0, 0]);
  assert.equal(await panel.page.getByLabel('Name').inputValue(), 'a');
});

test('The wheel, Sustain and Panic work while another finger holds a key', async (t) => {
  const panel = await stage.open(t);
  const tap = async (name) => {
    await panel.touch(1, await pointIn(panel.button(name)));
    await panel.lift(1);
  };
  await strike(panel, 0, 81);
  await panel.touch(1, await pointIn(panel.page.locator('[data-wheel=bend]')));
  await panel.slide(1, 0, 100);
  await comesNear(pitchHz(panel), 988, 12);
  await panel.lift(1);
  await comesNear(pitchHz(panel), 880, 12);

  await tap('Sustain');
  await strike(panel, 0, 72);
  await strike(panel, 0, 74);
  await becomes(voices, 3);
  await tap('Panic');
  await becomes(voices, 0);
  assert.equal(await panel.button('Sustain').getAttribute('aria-pressed'), 'false');
  await panel.lift(0);
});

test("A panel that freezes or crashes releases its own notes, and nobody else's", async () => {
  const panel = await Panel.open(stage.browser, stage.daemon.url);
  stage.daemon.send('/part/2/note', 40, 100);
  await panel.button('Sustain').click();
  await panel.page.keyboard.down('a');
  await becomes(voicesByPart, [1, 1]);

  // Paused, the page says no more, and its socket stays open: as when a tablet leaves the Wi-Fi.
  await panel.devtools.send('Debugger.enable');
  await panel.devtools.send('Debugger.pause');
  await becomes(voicesByPart, [0, 1]);
  await panel.devtools.send('Debugger.disable');

  await eventually(async () => {
    await panel.page.keyboard.up('s');
    await panel.page.keyboard.down('s');
    await panel.page.waitForTimeout(200);
    assert.ok((await voicesByPart())[0] > 0);
  });
  panel.devtools.send('Page.crash').catch(() => {});
  await becomes(voicesByPart, [0, 1]);
  await panel.page.close();
  stage.daemon.send('/panic');
});

test('A panel says when the daemon has gone, and finds it again by itself', async (t) => {
  const panel = await stage.open(t, { view: 'edit' });
  await stage.daemon.process.stop();
  await panel.page.getByText('Connection lost').waitFor();
  await stage.daemon.launch();
  stage.daemon.send(RESONANCE, 0.625);
  await becomes(() => panel.shown(RESONANCE), 0.625);
  await panel.page.locator('.standing').waitFor({ state: 'hidden' });
  await panel.page.keyboard.down('a');
  await becomes(voices, 1);
});
