// Where the vertices go: springs along the edges, and a push between all. The same answer looks the same.

export const SPACING = 30;
const ALL_PAIRS = 260; // in a larger group, a vertex is pushed by only so many others in each step
const WORK = 9e7; // pushes, for a whole answer

/** Gives each vertex and group its `x` and `y`, and each group its `radius`. `earlier` has places by label. */
export function layOut(groups, earlier, aspect) {
  const pushes = groups.reduce((sum, { vertices }) => sum + vertices.length * Math.min(vertices.length, ALL_PAIRS), 0);
  const steps = Math.max(40, Math.min(300, Math.round(WORK / pushes)));
  for (const group of groups) settle(group, earlier, steps);
  pack(groups, aspect);
  for (const { vertices, x, y } of groups) for (const each of vertices) Object.assign(each, { x: each.x + x, y: each.y + y });
}

/** Circles: the largest first, each at the first free place on a spiral that has the shape of the view. */
function pack(groups, aspect) {
  const placed = [];
  let turn = 0;
  for (const group of groups.toSorted((a, b) => b.radius - a.radius)) {
    const isFree = (x, y) => placed.every((each) => (each.x - x) ** 2 + (each.y - y) ** 2 > (each.radius + group.radius + SPACING) ** 2);
    for (turn = placed.length > 200 ? turn : 0; ; turn += 0.07) {
      const [across, down] = [Math.cos(turn), Math.sin(turn)];
      const reach = (turn * SPACING) / 6 / Math.max(Math.abs(across), Math.abs(down)) ** 0.5;
      Object.assign(group, { x: reach * across * Math.sqrt(aspect), y: (reach * down) / Math.sqrt(aspect) });
      if (isFree(group.x, group.y)) break;
    }
    placed.push(group);
  }
}

function settle(group, earlier, steps) {
  const { vertices, edges } = group;
  const n = vertices.length;
  const [xs, ys] = start(vertices, earlier);
  const [vx, vy] = [new Float64Array(n), new Float64Array(n)];
  const springs = edges.map(([one, other]) => {
    const [a, b] = [one.neighbours.length, other.neighbours.length];
    return [one.at, other.at, 1 / Math.min(a, b) ** 0.8, a / (a + b)];
  });
  const partners = Math.min(n, ALL_PAIRS);
  const push = 110 * (n / partners);
  const softness = 60 * (n / partners) ** 2; // one who stands for many must not push harder from close by
  let next = 0;
  for (let step = 0; step < steps; step++) {
    const heat = 0.004 ** (step / steps);
    for (const [i, j, strength, share] of springs) {
      const dx = xs[j] + vx[j] - xs[i] - vx[i], dy = ys[j] + vy[j] - ys[i] - vy[i];
      const pull = (1 - SPACING / (Math.hypot(dx, dy) || 1)) * heat * Math.min(strength, 1);
      vx[j] -= dx * pull * share; vy[j] -= dy * pull * share;
      vx[i] += dx * pull * (1 - share); vy[i] += dy * pull * (1 - share);
    }
    for (let i = 0; i < n; i++) {
      let fx = -0.06 * xs[i], fy = -0.06 * ys[i];
      for (let k = 0; k < partners; k++) {
        next = (next + 100003) % n; // a prime, so that all come in turn
        const dx = xs[i] - xs[next], dy = ys[i] - ys[next], force = push / (dx * dx + dy * dy + softness);
        fx += dx * force; fy += dy * force;
      }
      vx[i] += fx * heat; vy[i] += fy * heat;
    }
    for (let i = 0; i < n; i++) {
      xs[i] += vx[i] *= 0.6; ys[i] += vy[i] *= 0.6;
    }
  }
  placeStrays(vertices, xs, ys);
  for (let pass = 0; pass < 12; pass++) separate(xs, ys);
  const middle = (values) => (values.reduce((a, b) => Math.min(a, b)) + values.reduce((a, b) => Math.max(a, b))) / 2;
  const [x, y] = [middle(xs), middle(ys)];
  vertices.forEach((vertex, i) => Object.assign(vertex, { x: xs[i] - x, y: ys[i] - y }));
  group.radius = vertices.reduce((most, each) => Math.max(most, Math.hypot(each.x, each.y)), SPACING) + SPACING / 2;
}

function hopsFrom(first) {
  const hops = new Map([[first, 0]]);
  for (const [vertex, far] of hops) for (const next of vertex.neighbours) if (!hops.has(next)) hops.set(next, far + 1);
  return hops;
}

/** What has no path to the largest component goes round its rim, so that it is plainly apart but not far off. */
function placeStrays(vertices, xs, ys) {
  const [components, seen] = [[], new Set()];
  for (const vertex of vertices) {
    if (seen.has(vertex)) continue;
    const reached = [...hopsFrom(vertex).keys()];
    for (const each of reached) seen.add(each);
    const [x, y] = [xs, ys].map((values) => reached.reduce((sum, { at }) => sum + values[at], 0) / reached.length);
    const radius = reached.reduce((most, { at }) => Math.max(most, Math.hypot(xs[at] - x, ys[at] - y)), SPACING / 4);
    components.push({ reached, radius, from: [x, y] });
  }
  pack(components, 1.3);
  for (const { reached, from, x, y } of components) {
    for (const { at } of reached) [xs[at], ys[at]] = [xs[at] + x - from[0], ys[at] + y - from[1]];
  }
}

/** Where a vertex was before. Otherwise by its hops from four far-flung ones, so that few edges start tangled. */
function start(vertices, earlier) {
  const distances = [];
  let pivot = vertices[0];
  for (let round = 0; round < 5; round++) {
    const hops = hopsFrom(pivot);
    distances.push(vertices.map((each) => hops.get(each) ?? 0));
    const remoteness = ({ at }) => Math.min(...distances.slice(round ? 1 : 0).map((each) => each[at]));
    pivot = vertices.reduce((best, each) => (remoteness(each) > remoteness(best) ? each : best));
  }
  return [["x", 1, Math.cos], ["y", 3, Math.sin]].map(([axis, first, wave]) =>
    Float64Array.from(vertices, ({ label, at }) => {
      const before = earlier.get(label);
      const guess = SPACING * (distances[first][at] - distances[first + 1][at] + wave(2.4 * at) * Math.sqrt(at % 50) / 7);
      return before ? before[axis] - before.group[axis] + wave(at) : guess;
    }));
}

/** Parts vertices that lie on each other. Only those in neighbouring cells of a grid are compared. */
function separate(xs, ys) {
  const [gap, cells] = [SPACING * 0.55, new Map()];
  xs.forEach((_, i) => {
    const cell = Math.round(xs[i] / gap) * 65536 + Math.round(ys[i] / gap);
    for (const offset of [-65537, -65536, -65535, -1, 0, 1, 65535, 65536, 65537]) {
      for (const j of cells.get(cell + offset) ?? []) {
        const dx = xs[i] - xs[j] || 0.1, dy = ys[i] - ys[j], share = Math.max(gap / Math.hypot(dx, dy) - 1, 0) / 2;
        xs[i] += dx * share; ys[i] += dy * share;
        xs[j] -= dx * share; ys[j] -= dy * share;
      }
    }
    cells.has(cell) ? cells.get(cell).push(i) : cells.set(cell, [i]);
  });
}
