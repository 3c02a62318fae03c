// The patch browser.

import { button, html, setAttributes } from '../dom.js';
import { rebuiltOn, store } from '../store.js';

/** @import {Listing} from '../protocol.js' */

/** Kept while another view is shown. */
const filter = { words: '', category: '' };

/** @param {Listing} patch */
const categoryOf = (patch) => patch.category.toLowerCase() || 'other';

/** @param {Listing} patch */
function passesFilter(patch) {
  const text = [patch.name, patch.title, patch.category, patch.description, patch.origin].join(' ');
  return (
    [categoryOf(patch), ''].includes(filter.category) &&
    filter.words
      .toLowerCase()
      .split(' ')
      .every((word) => text.toLowerCase().includes(word))
  );
}

/** @param {Listing} patch */
function patchTile(patch) {
  const choose = () => {
    store.view(store.partPath);
    store.link.send(`${store.partPath}/patch`, patch.name);
  };
  const tags = [categoryOf(patch), patch.origin !== 'factory' && patch.origin].filter(Boolean);
  return button(
    { class: 'tile', 'data-patch': patch.name },
    choose,
    html('span', 'title', patch.origin === 'saved' ? patch.name : patch.title || patch.name),
    html('small', {}, tags.join(' · ')),
    html('span', patch.error ? 'complaint' : 'hint', patch.error || patch.description),
  );
}

/** @param {AbortSignal} signal */
function browser(signal) {
  const { library } = store;
  const categories = ['', ...[...new Set(library.map(categoryOf))].sort()];
  if (!categories.includes(filter.category)) filter.category = '';
  const tiles = library.map(patchTile);
  const nothing = html('p', 'hint', 'No patch matches.');
  const search = html('input', {
    type: 'search',
    placeholder: 'Search',
    'aria-label': 'Search',
    value: filter.words,
  });
  const chips = categories.map((category) =>
    button({ class: 'chip' }, () => refine({ category }), category || 'all'),
  );

  /** @param {Partial<typeof filter>} change */
  function refine(change) {
    Object.assign(filter, change);
    tiles.forEach((tile, i) => (tile.hidden = !passesFilter(library[i])));
    chips.forEach((chip, i) =>
      chip.setAttribute('aria-pressed', `${categories[i] === filter.category}`),
    );
    nothing.hidden = tiles.some((tile) => !tile.hidden);
  }
  search.oninput = () => refine({ words: search.value });
  refine({});

  store.on(
    'patch',
    () =>
      tiles.forEach((tile, i) =>
        setAttributes(tile, { 'aria-current': library[i].name === store.part?.patch && 'true' }),
      ),
    signal,
  );
  return [html('div', 'filters', search, ...chips), html('div', 'tiles', ...tiles), nothing];
}

/** @param {AbortSignal} signal */
export function libraryView(signal) {
  const view = rebuiltOn(html('div', 'library-view'), ['library'], browser, signal);
  requestAnimationFrame(() =>
    view.querySelector('.tile[aria-current]')?.scrollIntoView({ block: 'center' }),
  );
  return view;
}
