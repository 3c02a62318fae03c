import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';

import { PHONE, TABLET } from './support/panel.js';
import { PLAIN, PLAIN_RIG, RESONANCE } from './support/patches.js';
import { becomes, comesNear, eventually } from './support/process.js';
import { setStage } from './support/stage.js';

const stage = setStage({
  ...PLAIN_RIG,
  rig: `${PLAIN_RIG.rig}[effect.hall]\ntype = "reverb"\nin = "parts"\nmix = 0.25\n`,
});

async function choose(panel, name) {
  await panel.show('Patches');
  await panel.page.locator(`[data-patch="${name}"]`).click();
  await panel.page.locator(`[data-patch="${name}"][aria-current]`).waitFor();
}

test('A patch is found, edited and saved under a new name, with its edit', async (t) => {
  const panel = await stage.open(t, { view: 'patches' });
  await panel.page.getByRole('searchbox').fill('PLAIN test');
  assert.deepEqual(await panel.page.locator('.tile:visible .title').allTextContents(), ['Plain']);
  await panel.page.getByRole('searchbox').clear();

  await panel.show('Edit');
  await panel.slider(RESONANCE).press('End');
  await becomes(() => panel.text('.patch-display .detail'), 'test · edited');
  const saveAs = async (name) => {
    await panel.button('Save').click();
    await panel.page.getByLabel('Name').fill(name);
    await panel.page.keyboard.press('Enter');
  };
  await saveAs('../escape');
  await panel.page.getByText('cannot name a patch').waitFor();
  await saveAs('Encore é');
  await becomes(() => panel.text('.patch-display .name'), 'Encore étest');
  const saved = readFileSync(join(stage.daemon.home, 'state/patches/Encore é.toml'), 'utf8');
  assert.match(saved, /resonance = 1\.2\b/);

  await choose(panel, 'plain');
  assert.equal(await stage.daemon.value(RESONANCE), 0.25);
  await choose(panel, 'Encore é');
  assert.equal(await stage.daemon.value(RESONANCE), 1.2);
});

test("A user's own module gets a card, which follows its file", async (t) => {
  const module = (params) => `format = 1\n${params}\ncode = "out = in * depth"\n`;
  const depth = 'params.depth = { default = 0.5, min = 0, max = 2 }';
  stage.daemon.write('modules/my_gain.toml', module(depth));
  stage.daemon.write(
    'patches/own.toml',
    PLAIN.replace('in = "filter"', 'in = "mine"') + '[voice.mine]\ntype = "my_gain"\nin = "filter"',
  );
  const panel = await stage.open(t);
  await choose(panel, 'own');
  await panel.show('Edit');
  await panel.page.locator('.flow .box', { hasText: 'my_gain' }).click();
  await panel.drag(panel.slider('/part/1/voice/mine/depth'), 0, 100);
  await comesNear(() => stage.daemon.value('/part/1/voice/mine/depth'), 1.5, 0.01);

  const tone = 'params.tone = { default = 2500, min = 20, max = 9000, unit = "Hz" }';
  stage.daemon.write('modules/my_gain.toml', module(`${depth}\n${tone}`));
  await becomes(() => panel.control('/part/1/voice/mine/tone').textContent(), 'tone2.50 kHz');
});

test('A patch that does not load says why, and the old one stays', async (t) => {
  stage.daemon.write('patches/broken.toml', PLAIN.replace('cutoff = 8000', 'cutof = 8000'));
  const panel = await stage.open(t);
  await choose(panel, 'plain');
  await panel.page.locator('[data-patch=broken]').click();
  await panel.show('Status');
  await eventually(async () =>
    assert.match(await panel.text('.load-error'), /broken\.toml:14:.*cutoff/),
  );
  assert.equal(await panel.text('.patch-display .title'), 'Plain');
  assert.equal(await panel.text('nav .alarming'), 'Status');
  await choose(panel, 'warm-sweep');
  await panel.page.locator('nav .alarming').waitFor({ state: 'detached' });
});

test('Markup in names and descriptions stays text in every view', async (t) => {
  const markup = '<img id=planted src=x onerror=alert(1)>';
  const text = JSON.stringify(`${markup}"'</script>\\`);
  const patch = PLAIN.replaceAll(/"(Plain|test|Tone)"/g, () => text);
  stage.daemon.write(`patches/${markup}.toml`, `description = ${text}\n${patch}`);
  const panel = await stage.open(t);
  await choose(panel, markup);
  for (const view of ['Play', 'Edit', 'Patches', 'Mixer', 'Status']) {
    await panel.show(view);
    assert.equal(await panel.page.locator('#planted').count(), 0, view);
  }
  await panel.show('Play');
  for (const place of ['.patch-display .title', '.description', '.macros .name >> nth=0']) {
    assert.equal(await panel.text(place), JSON.parse(text));
  }
});

test("The mixer leads to the master's effects", async (t) => {
  const panel = await stage.open(t, { view: 'mixer' });
  await panel.page.locator('.heading', { hasText: 'Master' }).click();
  await panel.slider('/master/effect/hall/mix').press('Home');
  await becomes(() => stage.daemon.value('/master/effect/hall/mix'), 0);
});

test('Every view fits a tablet and a phone, either way up', async (t) => {
  const panel = await stage.open(t);
  await choose(panel, 'warm-sweep');
  const turned = ({ width, height }) => ({ width: height, height: width });
  const overflowing = () =>
    [...document.querySelectorAll('html, header, main, nav, footer, .panic')]
      .filter((box) => {
        const { right, bottom } = box.getBoundingClientRect();
        return box.scrollWidth > box.clientWidth || right > innerWidth || bottom > innerHeight;
      })
      .map((box) => `${box.tagName} ${box.className}`);
  for (const view of ['Play', 'Edit', 'Patches', 'Mixer', 'Status']) {
    await panel.show(view);
    for (const size of [PHONE, turned(PHONE), turned(TABLET), TABLET]) {
      await panel.page.setViewportSize(size);
      assert.deepEqual(await panel.page.evaluate(overflowing), [], `${view} at ${size.width}`);
    }
  }
});

test("Each of a patch's values has a control, which agrees with /norm on its taper", async (t) => {
  const panel = await stage.open(t);
  const leaves = (node) => (node.CONTENTS ? Object.values(node.CONTENTS).flatMap(leaves) : [node]);
  for (const name of ['warm-sweep', 'dsf-bloom', 'west-coast-fold']) {
    await choose(panel, name);
    await panel.show('Edit');
    const twins = leaves(await stage.daemon.query('/norm/part/1/voice'));
    assert.ok(twins.length > 0);
    await eventually(async () => {
      const shown = await panel.page.evaluate(async () => {
        const { store } = await import('/panel/store.js');
        const params = store.patch.modules.flatMap((module) => module.params);
        const drawn = params.filter(({ address }) =>
          document.querySelector(`[data-address="${address}"]`),
        );
        return Object.fromEntries(drawn.map((p) => [`/norm${p.address}`, store.position(p)]));
      });
      for (const { FULL_PATH: path, VALUE: value } of twins) {
        const unwiredMixerInput = /gain\d$/.test(path) && !(path in shown);
        assert.ok(unwiredMixerInput || Math.abs(shown[path] - value[0]) < 1e-4, path);
      }
    });
  }
});
