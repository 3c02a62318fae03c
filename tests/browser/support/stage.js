// What the tests of one file share: a JACK server, a daemon and Chromium.

import { after, before } from 'node:test';

import { Daemon, startJack } from './daemon.js';
import { Panel, launchBrowser } from './panel.js';

/** The members are there once the first test runs. */
export function setStage(daemonOptions) {
  const stage = {
    /** A panel that is closed, and checked for faults, when `test` ends. */
    async open(test, options) {
      const panel = await Panel.open(stage.browser, stage.daemon.url, options);
      test.after(() => panel.close());
      return panel;
    },
  };
  before(async () => {
    stage.jack = await startJack();
    stage.daemon = await Daemon.start({ jack: stage.jack, ...daemonOptions });
    stage.browser = await launchBrowser();
  });
  after(async () => {
    await stage.browser?.close();
    await stage.daemon?.stop();
    await stage.jack?.stop();
  });
  return stage;
}
