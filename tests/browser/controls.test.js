import assert from 'node:assert/strict';
import { test } from 'node:test';

import { plugInController } from './support/daemon.js';
import { pointIn } from './support/panel.js';
import { CUTOFF, PLAIN_RIG, RESONANCE, SUSTAIN } from './support/patches.js';
import { becomes, comesNear, eventually } from './support/process.js';
import { setStage } from './support/stage.js';

const stage = setStage(PLAIN_RIG);
const valueAt = (address) => () => stage.daemon.value(address);

/** The Edit view of the patch as its file has it. */
async function openEditor(t, view = 'edit') {
  stage.daemon.send('/part/1/patch', 'plain');
  stage.daemon.send('/part/1/revert');
  await becomes(async () => {
    const [{ patch, edited }] = (await stage.daemon.status()).parts;
    return [patch, edited];
  }, ['plain', false]);
  return stage.open(t, { view });
}

test('A knob follows a finger, finely if it moves aside, and a double tap resets it', async (t) => {
  const panel = await openEditor(t);
  const knob = panel.slider(RESONANCE);
  await panel.drag(knob, 0, 100); // Half of its travel.
  await comesNear(valueAt(RESONANCE), 0.85, 0.005);
  await panel.drag(knob, 150, -100);
  await comesNear(valueAt(RESONANCE), 0.79, 0.005);
  await eventually(async () => {
    await knob.dblclick();
    assert.equal(await valueAt(RESONANCE)(), 0.25);
  });
});

test('Two fingers turn two knobs at once, each its own way', async (t) => {
  const panel = await openEditor(t);
  await panel.touch(0, await pointIn(panel.slider(RESONANCE)));
  await panel.touch(1, await pointIn(panel.slider(SUSTAIN)));
  await panel.slide(0, 0, 40);
  await panel.slide(1, 0, -100);
  await comesNear(valueAt(RESONANCE), 0.49, 0.005);
  await comesNear(valueAt(SUSTAIN), 0.25, 0.005);
  await panel.lift(0, 1);
});

test('Arrow keys, menus, envelope handles, faders and switches reach the daemon', async (t) => {
  const panel = await openEditor(t);
  for (let step = 0; step < 5; step++) await panel.slider(RESONANCE).press('ArrowUp');
  await comesNear(valueAt(RESONANCE), 0.31, 1e-5);

  await panel.control('/part/1/voice/osc/wave').getByRole('combobox').selectOption('saw');
  await becomes(valueAt('/part/1/voice/osc/wave'), 'saw');

  const shape = () => panel.page.locator('.envelope .line').getAttribute('d');
  const [shapeBefore, decay] = [await shape(), await valueAt('/part/1/voice/amp/decay')()];
  await panel.drag(panel.page.locator('[data-stage=decay]'), 20, -80);
  await becomes(valueAt(SUSTAIN), 0);
  assert.ok((await valueAt('/part/1/voice/amp/decay')()) > decay);
  await eventually(async () => assert.notEqual(await shape(), shapeBefore));

  await panel.show('Mixer');
  await panel.control('/part/1/mute').getByRole('switch').click();
  await becomes(async () => Number(await valueAt('/part/1/mute')()), 1);
  await panel.drag(panel.slider('/master/volume'), 0, -450);
  await becomes(valueAt('/master/volume'), 0);
});

test('A typed value takes its unit, is kept in range, and must be a number', async (t) => {
  const panel = await openEditor(t);
  const field = panel.page.getByRole('textbox', { name: 'Value' });
  const enter = async (text) => {
    await panel.openSheet(CUTOFF);
    await field.fill(text);
    await field.press('Enter');
  };
  await enter('1,25 kHz');
  await becomes(valueAt(CUTOFF), 1250);
  await enter('1e9');
  await becomes(valueAt(CUTOFF), (await stage.daemon.query(CUTOFF)).RANGE[0].MAX);
  await enter('loud');
  assert.match(await panel.text('dialog .complaint'), /^Enter a number from/);
  await panel.button('Reset to 8.00 kHz').click();
  await becomes(valueAt(CUTOFF), 8000);
});

test('A macro moves its target, and the pad takes any two parameters', async (t) => {
  const panel = await openEditor(t, 'play');
  await panel.drag(panel.slider('/part/1/macro/2'), 0, 50);
  await comesNear(valueAt(RESONANCE), 0.5, 0.005);

  await panel.page.getByLabel('X axis').selectOption('/part/1/pan');
  await panel.page.getByLabel('Y axis').selectOption(SUSTAIN);
  await panel.touch(0, await pointIn(panel.page.locator('.xy-pad .field'), 0.25, 0.9));
  await comesNear(valueAt('/part/1/pan'), -0.5, 0.01);
  await comesNear(valueAt(SUSTAIN), 0.1, 0.01);
  await panel.lift(0);

  await panel.page.reload();
  await becomes(() => panel.page.getByLabel('Y axis').inputValue(), SUSTAIN);
});

test("The pad starts as a DSF patch's morph range, and a list is drawn across", async (t) => {
  const panel = await openEditor(t, 'play');
  stage.daemon.write(
    'patches/morph.toml',
    `format = 1
     voice_out = "comb"
     voice.comb = { type = "dsf" }
     voice.bars = { type = "additive", levels = [1, 1, 1, 1] }`,
  );
  stage.daemon.send('/part/1/patch', 'morph');
  const [start, end] = ['start', 'end'].map((side) => `/part/1/voice/comb/range_${side}`);
  await becomes(() => panel.page.getByLabel('X axis').inputValue(), start);
  await panel.touch(0, await pointIn(panel.page.locator('.xy-pad .field'), 0.3, 0.4));
  await comesNear(valueAt(start), 0.3, 0.01);
  await comesNear(valueAt(end), 0.6, 0.01);
  await panel.lift(0);

  await panel.show('Edit');
  const bars = panel.page.locator('.bars .field').first();
  const [left, right] = [await pointIn(bars, 0.3, 0.99), await pointIn(bars, 0.9, 1.2)];
  await panel.touch(0, left);
  await panel.touch(0, right);
  await panel.lift(0);
  const levels = [1, 2, 3, 4].map((item) => valueAt(`/part/1/voice/bars/levels/${item}`));
  await becomes(
    () => Promise.all(levels.map(async (read) => Math.round(await read()))),
    [1, 0, 0, 0],
  );
});

test('A learned MIDI control moves the knob, until it is forgotten', async (t) => {
  const panel = await openEditor(t);
  const controller = await plugInController(stage.jack);
  t.after(() => controller.stop());
  await panel.openSheet(RESONANCE);
  await panel.button('MIDI learn').click();
  await panel.button('Move a MIDI control, or cancel').waitFor();
  await eventually(async () => {
    controller.turn(74, 127);
    assert.equal(await panel.shown(RESONANCE), 1.2);
  });
  await panel.button('Forget CC 74').click();
  await becomes(async () => (await stage.daemon.status()).bindings, []);
});

test('Two panels and OSC stay in step, but nothing moves a knob under a finger', async (t) => {
  const one = await openEditor(t);
  const other = await stage.open(t, { view: 'edit' });
  await one.touch(0, await pointIn(one.slider(RESONANCE)));
  await one.slide(0, 0, 50);
  await comesNear(() => other.shown(RESONANCE), 0.55, 0.005);

  stage.daemon.send(RESONANCE, 0.875);
  stage.daemon.send(SUSTAIN, 0.125);
  await becomes(() => one.shown(SUSTAIN), 0.125);
  await becomes(() => other.shown(RESONANCE), 0.875);
  await comesNear(() => one.shown(RESONANCE), 0.55, 0.005);
  await one.lift(0);
  await becomes(() => one.shown(RESONANCE), 0.875);

  await other.show('Patches');
  await other.page.locator('[data-patch=warm-sweep]').click();
  await becomes(() => one.text('.patch-display .title'), 'Warm sweep');
  await becomes(() => one.shown(CUTOFF), await valueAt(CUTOFF)());
});
