// Chromium, and the panel in it as a player handles it.

import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

import { chromium } from 'playwright-core';

import { PATIENCE_MS } from './process.js';

export const TABLET = { width: 1180, height: 820 };
export const PHONE = { width: 390, height: 844 };

/** The only name that resolves. It stands for an outsider's, pointed at the daemon. */
export const REBOUND_HOST = 'rebound.test';

export function launchBrowser() {
  const onPath = process.env.PATH.split(delimiter).map((folder) => join(folder, 'chromium'));
  const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
  assert.ok(executablePath, 'chromium is not on PATH: install it, or set CHROMIUM');
  const names = `MAP ${REBOUND_HOST} 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1`;
  const args = ['--disable-gpu', '--disable-quic', '--no-proxy-server'];
  return chromium.launch({ executablePath, args: [...args, `--host-resolver-rules=${names}`] });
}

/** A place in an element, from 0 to 1 across and down. */
export async function pointIn(locator, across = 0.5, down = 0.5) {
  await locator.scrollIntoViewIfNeeded();
  const { x, y, width, height } = await locator.boundingBox();
  return { x: x + width * across, y: y + height * down };
}

export class Panel {
  /** Uncaught exceptions, and what the page's security policy refused. */
  faults = [];
  #fingers = new Map();

  static async open(browser, url, { view = 'play', size = TABLET, state = 'online', scale } = {}) {
    const panel = new Panel();
    const page = await browser.newPage({
      viewport: size,
      deviceScaleFactor: scale,
      hasTouch: true,
    });
    page.setDefaultTimeout(PATIENCE_MS);
    page.on('pageerror', (fault) => panel.faults.push(fault.stack));
    page.on('console', (line) => /Policy/.test(line.text()) && panel.faults.push(line.text()));
    panel.page = page;
    panel.devtools = await page.context().newCDPSession(page);
    await page.goto(`${url}/#${view}`);
    await panel.reaches(state);
    if (state === 'online') await page.locator('.save:enabled').waitFor();
    return panel;
  }

  reaches(state) {
    return this.page.locator(`body[data-state=${state}]`).waitFor();
  }

  button(name) {
    return this.page.getByRole('button', { name, exact: true });
  }

  async show(view) {
    await this.page.locator('nav button', { hasText: view }).click();
    await this.page.locator('nav [aria-current]', { hasText: view }).waitFor();
  }

  control(address) {
    return this.page.locator(`.control[data-address="${address}"]`);
  }

  slider(address) {
    return this.control(address).getByRole('slider');
  }

  async shown(address) {
    return Number(await this.slider(address).getAttribute('aria-valuenow'));
  }

  openSheet(address) {
    return this.control(address).locator('.caption').click();
  }

  key(number) {
    return this.page.locator(`[data-key="${number}"]`);
  }

  text(selector) {
    return this.page.locator(selector).textContent();
  }

  /** Puts the finger with this number down, or moves it. */
  touch(id, point) {
    const type = this.#fingers.has(id) ? 'touchMove' : 'touchStart';
    this.#fingers.set(id, { id, ...point });
    return this.#dispatch(type, [...this.#fingers.values()]);
  }

  slide(id, right, up) {
    const { x, y } = this.#fingers.get(id);
    return this.touch(id, { x: x + right, y: y - up });
  }

  async lift(...ids) {
    for (const id of ids) {
      await this.#dispatch('touchEnd', [this.#fingers.get(id)]);
      this.#fingers.delete(id);
    }
  }

  async drag(locator, right, up) {
    await this.touch(0, await pointIn(locator));
    await this.slide(0, right, up);
    await this.lift(0);
  }

  #dispatch(type, touchPoints) {
    return this.devtools.send('Input.dispatchTouchEvent', { type, touchPoints });
  }

  async close() {
    await this.page.close();
    assert.deepEqual(this.faults, []);
  }
}
