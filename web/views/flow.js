// A picture of a patch's signal flow: solid wires carry sound, and dashed ones modulate.

import { html, setAttributes, svg } from '../dom.js';
import { BOX_WIDTH, isModulation, layOutFlow } from './flow_layout.js';

/** @import {Module, Patch} from '../protocol.js' */
/** @import {Box, Route} from './flow_layout.js' */

/** @param {string} text */
const fitted = (text) => ([...text].length > 13 ? `${[...text].slice(0, 12).join('')}…` : text);

/** @param {Route} route */
function wireOutline({ from, to, via, loops }) {
  if (loops) {
    const [start, end] = [from.x + BOX_WIDTH * 0.7, to.x + BOX_WIDTH * 0.3];
    const below = Math.max(from.y, to.y) + 50;
    return (
      `M${start} ${from.y + from.height / 2}C${start} ${below} ${end} ${below} ` +
      `${end} ${to.y + to.height / 2}`
    );
  }
  let last = from;
  let outline = `M${from.x + BOX_WIDTH} ${from.y}`;
  for (const box of [...via, to]) {
    const middle = (last.x + BOX_WIDTH + box.x) / 2;
    outline += `C${middle} ${last.y} ${middle} ${box.y} ${box.x} ${box.y}`;
    if (box !== to) outline += `h${BOX_WIDTH}`;
    last = box;
  }
  return outline;
}

/** @param {Route} route */
function wirePicture(route) {
  const ends = route.wires.map(({ from, to, toPort }) => `${from} → ${to || 'out'} ${toPort}`);
  return svg(
    'path',
    {
      class: isModulation(route) ? 'wire modulation' : 'wire',
      'data-category': route.from.module?.category,
      d: wireOutline(route),
    },
    svg('title', {}, ends.join('\n')),
  );
}

/**
 * @param {Box} box
 * @param {(module: Module) => void} [choose]
 */
function boxPicture({ name, module, x, y, height }, choose) {
  const picture = svg(
    'g',
    {
      class: module ? 'box' : 'box terminal',
      transform: `translate(${x + BOX_WIDTH / 2} ${y})`,
      'data-category': module?.category,
      'data-unheard': module && !module.reachable,
    },
    svg('title', {}, name),
    svg('rect', {
      x: -BOX_WIDTH / 2,
      y: -height / 2,
      width: BOX_WIDTH,
      height,
      rx: module ? 6 : 11,
    }),
    svg('text', { y: module ? -2 : 4 }, fitted(name || 'out')),
    module && svg('text', { class: 'type', y: 12 }, fitted(module.type)),
  );
  if (module && choose) {
    setAttributes(picture, { role: 'button', tabindex: 0 });
    picture.onclick = () => choose(module);
    picture.onkeydown = ({ key }) => void (key === 'Enter' && choose(module));
  }
  return picture;
}

/**
 * @param {Patch} patch
 * @param {(module: Module) => void} [choose] Called when a module is tapped.
 */
export function flowPicture(patch, choose) {
  const { boxes, routes, width, height } = layOutFlow(patch);
  const picture = svg(
    'svg',
    { viewBox: `0 0 ${width} ${height}`, 'aria-label': 'Signal flow' },
    ...routes.map(wirePicture),
    ...boxes.map((box) => boxPicture(box, choose)),
  );
  picture.style.setProperty('--width', `${width}px`);
  picture.style.setProperty('--height', `${height}px`);
  return html('div', 'flow', picture);
}
