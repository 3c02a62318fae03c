// The panel: a header, one view at a time, and the keys.

import { button, html, icon, setAttributes } from './dom.js';
import { store } from './store.js';
import { clickUnderManyFingers } from './touch_clicks.js';
import { askPasswordWhenLocked } from './views/dialogs.js';
import { editView } from './views/edit.js';
import { header, notices } from './views/header.js';
import { libraryView } from './views/library.js';
import { mixerView } from './views/mixer.js';
import { piano } from './views/piano.js';
import { playView } from './views/play.js';
import { statusView } from './views/status.js';

const VIEWS = [
  { name: 'Play', build: playView, outline: 'M2 12c3-10 6-10 10 0s7 10 10 0' },
  { name: 'Edit', build: editView, outline: 'M12 12 8 7M6 19a9 9 0 1 1 12 0' },
  { name: 'Patches', build: libraryView, outline: 'M4 6h16M4 12h16M4 18h10' },
  { name: 'Mixer', build: mixerView, outline: 'M5 4v16M12 4v16M19 4v16M2 15h6M9 8h6M16 13h6' },
  { name: 'Status', build: statusView, outline: 'M2 13h5l3-8 4 14 3-6h5' },
];

const main = html('main');
const tabs = VIEWS.map(({ name, outline }) =>
  button({}, () => location.replace(`#${name.toLowerCase()}`), icon(outline), name),
);
let shown = new AbortController();

function askForMeters() {
  const wanted = main.querySelector('.scope') ? 'scope' : 'levels';
  store.link.command('METERS', document.hidden ? 'off' : wanted);
}

function showView() {
  const view = VIEWS.find(({ name }) => location.hash === `#${name.toLowerCase()}`) ?? VIEWS[0];
  shown.abort();
  shown = new AbortController();
  main.replaceChildren(view.build(shown.signal));
  main.scrollTop = 0;
  tabs.forEach((tab, i) => setAttributes(tab, { 'aria-current': VIEWS[i] === view && 'page' }));
  askForMeters();
}

document.body.append(header(), html('nav', {}, ...tabs), notices(), main, piano());
askPasswordWhenLocked();
clickUnderManyFingers();
showView();
addEventListener('hashchange', showView);
document.addEventListener('visibilitychange', askForMeters);
store.on('state', () => {
  document.body.dataset.state = store.state;
  askForMeters();
});
store.on('status', () => tabs.at(-1)?.classList.toggle('alarming', !!store.status?.error));
store.link.connect();
