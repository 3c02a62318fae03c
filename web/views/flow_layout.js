// Places a patch's boxes in columns, so that signals run left to right and pass between boxes.

/** @import {Module, Patch, Wire} from '../protocol.js' */

/**
 * @typedef {object} Box
 * @property {string} name Empty for the output.
 * @property {Module} [module]
 * @property {number} height 0 for a point that a long wire passes through.
 * @property {number} depth Columns from the right.
 * @property {number} x Of the left edge.
 * @property {number} y Of the middle.
 * @property {Box[]} next The boxes that it feeds in the next column.
 */

/** @typedef {{wires: Wire[], from: Box, to: Box, via: Box[], loops: boolean}} Route */

export const BOX_WIDTH = 92;
const COLUMN_GAP = 34;
const ROW_GAP = 9;
const MARGIN = 8;
/** Past this many points, wires run straight behind the boxes. */
const MAX_WAYPOINTS = 2000;

/** @type {(name: string, height: number, module?: Module) => Box} */
const newBox = (name, height, module) => ({ name, module, height, depth: 0, x: 0, y: 0, next: [] });

/** @param {Route} route */
export const isModulation = ({ wires }) => wires.every(({ amount }) => amount !== undefined);

/**
 * Several sources of one family, such as note.pitch and note.velocity, share the box "note".
 * @param {Patch} patch
 * @returns {(source: string) => string}
 */
function sourceBoxNames({ wires }) {
  const sources = [...new Set(wires.map(({ from }) => from))];
  return (source) => {
    const family = /^(note|midi|input)\./.exec(source);
    const shared = family && sources.filter((other) => other.startsWith(family[0])).length > 1;
    return shared ? family[1] : source;
  };
}

/** @param {Patch} patch */
function boxesAndRoutes(patch) {
  const boxes = new Map(
    patch.modules.map((module) => [module.name, newBox(module.name, 38, module)]),
  );
  /** @param {string} name */
  const boxOf = (name) => {
    const box = boxes.get(name) ?? newBox(name, 22);
    boxes.set(name, box);
    return box;
  };
  /** @type {Map<string, Route>} */
  const routes = new Map();
  const boxName = sourceBoxNames(patch);
  for (const wire of patch.wires) {
    const key = `${boxName(wire.from)}>${wire.to}`;
    const route = routes.get(key) ?? {
      wires: [],
      from: boxOf(boxName(wire.from)),
      to: boxOf(wire.to),
      via: [],
      loops: false,
    };
    route.wires.push(wire);
    routes.set(key, route);
  }
  return { boxes: [...boxes.values()], routes: [...routes.values()] };
}

/**
 * Puts each box just left of everything that it feeds, and marks the routes that close a cycle.
 * @param {Box[]} boxes
 * @param {Route[]} routes
 */
function assignDepths(boxes, routes) {
  /** @type {Map<Box, Route[]>} */
  const outgoing = new Map(boxes.map((box) => [box, []]));
  for (const route of routes) outgoing.get(route.from)?.push(route);
  /** @type {Map<Box, 'open' | 'done'>} */
  const visits = new Map();
  /** @param {Box} box */
  const visit = (box) => {
    if (visits.has(box)) return;
    visits.set(box, 'open');
    for (const route of outgoing.get(box) ?? []) {
      route.loops = visits.get(route.to) === 'open';
      visit(route.to);
      if (!route.loops) box.depth = Math.max(box.depth, route.to.depth + 1);
    }
    visits.set(box, 'done');
  };
  // Starting where sound starts leaves the feedback wires as the ones that run backwards.
  const fed = new Set(routes.filter((route) => !isModulation(route)).map(({ to }) => to));
  [...boxes.filter((box) => !fed.has(box)), ...boxes].forEach(visit);
}

/**
 * Returns the points that it adds.
 * @param {Route[]} routes
 */
function addWaypoints(routes) {
  const forward = routes.filter(({ loops }) => !loops);
  const needed = forward.reduce((sum, { from, to }) => sum + from.depth - to.depth - 1, 0);
  for (const route of forward) {
    const { from, to } = route;
    for (let depth = from.depth - 1; depth > to.depth && needed <= MAX_WAYPOINTS; depth--) {
      route.via.push({ ...newBox('', 0), depth });
    }
    [from, ...route.via].forEach((box, i) => box.next.push(route.via[i] ?? to));
  }
  return forward.flatMap(({ via }) => via);
}

/**
 * Moves each box as near to the middle of what it feeds as its neighbours allow.
 * @param {Box[]} column
 */
function stack(column) {
  for (const box of column) {
    box.y = box.next.reduce((sum, { y }) => sum + y, 0) / Math.max(box.next.length, 1);
  }
  column.sort((a, b) => a.y - b.y);
  /** @type {{top: number, height: number, members: Box[]}[]} Runs of boxes that touch. */
  const runs = [];
  for (const box of column) {
    let run = {
      top: box.y - (box.height + ROW_GAP) / 2,
      height: box.height + ROW_GAP,
      members: [box],
    };
    for (
      let above = runs.at(-1);
      above && above.top + above.height > run.top;
      above = runs.at(-1)
    ) {
      const members = [...above.members, ...run.members];
      const overlap = above.top + above.height - run.top;
      const top = above.top - (overlap * run.members.length) / members.length;
      run = { top, height: above.height + run.height, members };
      runs.pop();
    }
    runs.push(run);
  }
  for (const { top, members } of runs) {
    let y = top;
    for (const box of members) {
      box.y = y + (box.height + ROW_GAP) / 2;
      y += box.height + ROW_GAP;
    }
  }
}

/** @param {Patch} patch */
export function layOutFlow(patch) {
  const { boxes, routes } = boxesAndRoutes(patch);
  assignDepths(boxes, routes);
  const all = [...boxes, ...addWaypoints(routes)];
  const deepest = Math.max(0, ...all.map(({ depth }) => depth));
  for (let depth = 0; depth <= deepest; depth++) stack(all.filter((box) => box.depth === depth));

  const top = Math.min(0, ...all.map(({ y, height }) => y - height / 2)) - MARGIN;
  for (const box of all) {
    box.x = MARGIN + (deepest - box.depth) * (BOX_WIDTH + COLUMN_GAP);
    box.y -= top;
  }
  const loopRoom = routes.some(({ loops }) => loops) ? 18 : 0;
  return {
    boxes,
    routes,
    width: 2 * MARGIN + BOX_WIDTH + deepest * (BOX_WIDTH + COLUMN_GAP),
    height: Math.max(0, ...all.map(({ y, height }) => y + height / 2)) + MARGIN + loopRoom,
  };
}
