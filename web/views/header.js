// What is always in sight: the part and its patch, the output, panic, and anything that is wrong.

import { meter } from '../controls/meter.js';
import { button, html, icon, setText } from '../dom.js';
import { rebuiltOn, store } from '../store.js';
import { openSaveDialog } from './dialogs.js';

const REFUSAL_SHOWN_MS = 6000;

/** @returns {Node[]} */
function partMenu() {
  const { rig, patch } = store;
  if (!rig || (rig.parts.length === 1 && !rig.master.hasEffects)) return [];
  const menu = html(
    'select',
    { 'aria-label': 'Part' },
    ...rig.parts.map((part, i) => html('option', { value: part.path }, `Part ${i + 1}`)),
    rig.master.hasEffects && html('option', { value: '/master' }, 'Master'),
  );
  menu.value = patch?.path ?? store.partPath;
  menu.onchange = () => store.view(menu.value);
  return [menu];
}

function patchDisplay() {
  const [title, detail] = [html('span', 'title'), html('span', 'detail')];
  /** @type {(label: string, action: string, outline: string) => HTMLButtonElement} */
  const step = (label, action, outline) =>
    button(
      { 'aria-label': label },
      () => store.link.send(`${store.partPath}/${action}`),
      icon(outline),
    );
  const actions = [
    step('Previous patch', 'previous', 'M15 5l-7 7 7 7'),
    step('Next patch', 'next', 'M9 5l7 7-7 7'),
    button({ class: 'save' }, openSaveDialog, 'Save'),
  ];
  const draw = () => {
    const { patch } = store;
    const isMaster = patch?.path === '/master';
    const edited = !isMaster && store.partStatus?.edited;
    setText(title, isMaster ? 'Master effects' : patch?.title || patch?.name || 'racksynth');
    setText(detail, [patch?.category, edited && 'edited'].filter(Boolean).join(' · '));
    for (const action of actions) action.disabled = !patch || isMaster;
  };
  store.on('patch', draw);
  store.on('status', draw);
  const browse = button({ class: 'name' }, () => location.replace('#patches'), title, detail);
  return [html('div', 'patch-display screen', actions[0], browse, actions[1]), actions[2]];
}

function vitals() {
  const [voices, load] = [html('b', 'voices'), html('b', 'load')];
  store.on('status', () => {
    const share = store.status?.load ?? 0;
    setText(voices, `${store.status?.voices ?? 0}`);
    setText(load, `${Math.round(share * 100)}%`);
    load.classList.toggle('alarming', share > 0.8 || !!store.status?.economy);
  });
  return html(
    'div',
    'vitals',
    html('span', {}, voices, 'voices'),
    html('span', {}, load, 'load'),
    html(
      'div',
      'output',
      meter('Left', ({ left }) => left),
      meter('Right', ({ right }) => right),
    ),
  );
}

export function header() {
  const panic = () => {
    dispatchEvent(new Event('panic'));
    store.link.send('/panic');
  };
  return html(
    'header',
    {},
    html('img', { class: 'logo', src: '/panel/icon.svg', alt: 'racksynth' }),
    rebuiltOn(html('div', 'part-menu'), ['rig', 'patch'], partMenu),
    ...patchDisplay(),
    vitals(),
    button({ class: 'panic' }, panic, 'Panic'),
  );
}

/** The most pressing thing that the player should know; empty if all is well. */
function standingNotice() {
  const { state, status } = store;
  if (state !== 'online') return store.rig ? 'Connection lost. Reconnecting…' : 'Connecting…';
  if (status?.learning) return `MIDI learn: move a control for ${status.learning}`;
  return status && !status.jack_connected ? 'No sound: waiting for the JACK server.' : '';
}

/** Notices float over the view, so that nothing moves under a finger. A tap dismisses one. */
export function notices() {
  const [standing, refusal] = ['standing', 'refusal'].map((kind) => {
    const notice = html('p', { class: kind, role: 'alert', hidden: true });
    notice.onclick = () => (notice.hidden = true);
    return notice;
  });
  /** @type {(notice: HTMLElement, text: string) => void} */
  const show = (notice, text) => {
    notice.textContent = text;
    notice.hidden = !text;
  };
  const drawStanding = () => {
    if (standingNotice() !== standing.textContent) show(standing, standingNotice());
  };
  store.on('state', drawStanding);
  store.on('status', drawStanding);

  let timer = 0;
  /** @param {string} text */
  const showBriefly = (text) => {
    show(refusal, text);
    clearTimeout(timer);
    timer = setTimeout(() => show(refusal, ''), REFUSAL_SHOWN_MS);
  };
  store.on('refusal', () => showBriefly(store.refusal));
  // A load error lasts until its file is mended, and must not cover controls for so long.
  let error = '';
  store.on('status', () => {
    if (!store.status || store.status.error === error) return;
    error = store.status.error;
    showBriefly(error);
  });
  return html('div', 'notices', standing, refusal);
}
