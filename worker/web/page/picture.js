// The groups on a canvas, with pan and zoom.

import { $ } from "./dom.js";
import { layOut } from "./layout.js";

// The corners of each kind's shape. The first is a circle.
const CORNERS = [null, [[-0.85, -0.85], [0.85, -0.85], [0.85, 0.85], [-0.85, 0.85]],
  [[0, -1.2], [1.2, 0], [0, 1.2], [-1.2, 0]], [[0, -1.2], [1.1, 0.8], [-1.1, 0.8]], [[0, 1.2], [1.1, -0.8], [-1.1, -0.8]]];
const COLOURS = ["ink", "faint", "panel", "page", "edge", "lit", "lemon", "good", ...CORNERS.map((_, at) => `kind-${at}`)];
const MOST_LABELS = 150;
const LABELLED_SCALE = 0.9;
const LONGEST_LABEL = 22;
const STEPS = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] };

export class Picture {
  #canvas = $("picture");
  #still = document.createElement("canvas"); // all but the lit path, so that pointing redraws little
  #isStale = true;
  #pen;
  #colours;
  #groups = [];
  #vertices = []; // the most important first
  #path = [];
  #view = { x: 0, y: 0, scale: 1 }; // the place in the middle, and pixels for each unit
  #fitted = null; // the groups that fill the view, until it is moved
  #frame = 0;

  /** `onPoint` and `onPick` get a vertex, or nothing. */
  constructor({ onPoint, onPick }) {
    const canvas = this.#canvas;
    const fingers = new Map();
    let travel = 0;
    canvas.onpointerdown = (event) => {
      canvas.setPointerCapture(event.pointerId);
      fingers.set(event.pointerId, [event.offsetX, event.offsetY]);
      travel = 0;
    };
    canvas.onpointermove = ({ pointerId, offsetX: x, offsetY: y }) => {
      if (!fingers.has(pointerId)) return onPoint(this.#vertexAt(x, y));
      const [lastX, lastY] = fingers.get(pointerId);
      const other = [...fingers].find(([id]) => id !== pointerId)?.[1];
      const reach = (x, y) => Math.hypot(x - other[0], y - other[1]) || 1;
      other ? this.#zoom(reach(x, y) / reach(lastX, lastY), ...other) : this.#pan(x - lastX, y - lastY);
      fingers.set(pointerId, [x, y]);
      travel += Math.hypot(x - lastX, y - lastY);
    };
    canvas.onpointerup = canvas.onpointercancel = (event) => fingers.delete(event.pointerId);
    canvas.onclick = (event) => travel < 5 && onPick(this.#vertexAt(event.offsetX, event.offsetY));
    canvas.onpointerleave = () => onPoint();
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.#zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), event.offsetX, event.offsetY);
    }, { passive: false });
    const moves = { "+": () => this.#zoom(1.4), "=": () => this.#zoom(1.4), "-": () => this.#zoom(1 / 1.4), 0: () => this.fit() };
    canvas.onkeydown = (event) => {
      if (event.ctrlKey || event.metaKey || event.altKey || !(STEPS[event.key] || moves[event.key])) return;
      event.preventDefault();
      STEPS[event.key] ? this.#pan(...STEPS[event.key]) : moves[event.key]();
    };
    [$("zoom-in").onclick, $("zoom-out").onclick, $("zoom-fit").onclick] = [moves["+"], moves["-"], moves[0]];
    new ResizeObserver(() => (this.#fitted ? this.fit(this.#fitted) : this.#redraw())).observe(canvas);
    matchMedia("(prefers-color-scheme: dark)").onchange = () => this.#redraw();
  }

  /** If it `refines` the last answer, vertices start from where they were. */
  show(groups, refines) {
    const earlier = new Map(refines ? this.#vertices.map((each) => [each.label, each]) : []);
    layOut(groups, earlier, this.#canvas.clientWidth / this.#canvas.clientHeight);
    const importance = (each) => (each.isSeed ? 3 : each.isNew ? 2 : 0) + (each.score ?? 0) * 0.1 + Math.min(each.neighbours.length / 30, 1);
    this.#groups = groups;
    this.#vertices = groups.flatMap((group) => group.vertices).sort((a, b) => importance(b) - importance(a));
    this.fit();
  }

  light(path) {
    this.#path = path;
    this.#canvas.classList.toggle("pointing", path.length > 0);
    this.#redraw(false);
  }

  fit(groups = this.#groups) {
    const { clientWidth: width, clientHeight: height } = this.#canvas;
    const reach = this.#groups.length > 1 ? groups : groups.flatMap((group) => group.vertices);
    const [[left, right], [top, bottom]] = ["x", "y"].map((axis) => reach.reduce(
      ([low, high], { [axis]: at, radius = 10 }) => [Math.min(low, at - radius), Math.max(high, at + radius)], [Infinity, -Infinity]));
    const scale = Math.min((width - 70) / (right - left), (height - 96) / (bottom - top), 2.6);
    if (scale > 0) this.#view = { x: (left + right) / 2, y: (top + bottom) / 2, scale };
    this.#redraw();
    this.#fitted = groups;
  }

  #pan(dx, dy) {
    this.#view.x -= dx / this.#view.scale;
    this.#view.y -= dy / this.#view.scale;
    this.#fitted = null;
    this.#redraw();
  }

  #zoom(factor, x = this.#canvas.clientWidth / 2, y = this.#canvas.clientHeight / 2) {
    const [dx, dy] = [x - this.#canvas.clientWidth / 2, y - this.#canvas.clientHeight / 2];
    this.#pan(-dx, -dy);
    this.#view.scale = Math.min(Math.max(this.#view.scale * factor, 0.02), 8);
    this.#pan(dx, dy);
  }

  #vertexAt(x, y) {
    const distance = (vertex) => Math.hypot(vertex.px - x, vertex.py - y);
    return this.#vertices.filter((each) => distance(each) < this.#radius(each) + 6).sort((a, b) => distance(a) - distance(b))[0];
  }

  #radius({ isSeed, isMember }) {
    const base = Math.min(Math.max(6 * this.#view.scale ** 0.7, 1.3), 9);
    return isSeed ? Math.max(base * 1.1, this.#groups.length > 12 ? 2.6 : 4) : isMember ? base : base * 0.75;
  }

  #redraw(isStale = true) {
    this.#isStale ||= isStale;
    this.#frame ||= requestAnimationFrame(() => {
      this.#frame = 0;
      if (!this.#canvas.clientWidth) return;
      if (this.#isStale) this.#drawStill();
      this.#isStale = false;
      this.#drawPath();
    });
  }

  #begin(canvas) {
    const { clientWidth: width, clientHeight: height } = this.#canvas;
    Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    this.#pen = Object.assign(canvas.getContext("2d"), { textAlign: "center", textBaseline: "middle", lineJoin: "round" });
    this.#pen.scale(devicePixelRatio, devicePixelRatio);
    return [width, height];
  }

  #drawStill() {
    const [[width, height], view, areSeveral] = [this.#begin(this.#still), this.#view, this.#groups.length > 1];
    const style = getComputedStyle(this.#canvas);
    this.#colours = Object.fromEntries(COLOURS.map((name) => [name, style.getPropertyValue(`--${name}`)]));
    for (const each of [...this.#groups, ...this.#vertices]) {
      each.px = (each.x - view.x) * view.scale + width / 2;
      each.py = (each.y - view.y) * view.scale + height / 2;
    }
    const seen = this.#vertices.filter(({ px, py }) => px > -9 && px < width + 9 && py > -9 && py < height + 9);
    if (areSeveral) for (const group of this.#groups) this.#drawBackdrop(group);
    for (const { edges } of this.#groups) {
      this.#drawLines(edges, this.#colours.edge, 1, Math.min(Math.max(9 * Math.sqrt(view.scale / edges.length), 0.1), 0.55));
    }
    for (const vertex of seen.toReversed()) this.#drawVertex(vertex);
    // Labels take what room there is, so zooming in shows more.
    if (view.scale > LABELLED_SCALE) this.#drawLabels(seen.slice(0, MOST_LABELS), seen);
    else if (!areSeveral) this.#drawLabels(seen.filter((each) => each.isSeed).slice(0, MOST_LABELS), []);
  }

  #drawPath() {
    const [[width, height], path] = [this.#begin(this.#canvas), this.#path];
    Object.assign(this.#pen, { globalAlpha: path.length ? 0.6 : 1 }).drawImage(this.#still, 0, 0, width, height);
    this.#drawLines(path.slice(1).map((each, at) => [path[at], each]), this.#colours.lit, 3, 1);
    for (const vertex of path) this.#drawVertex(vertex, Math.max(this.#radius(vertex), 5));
    this.#drawLabels(path, path, true);
  }

  #drawBackdrop({ px, py, radius, number }) {
    const [pen, size] = [this.#pen, radius * this.#view.scale];
    pen.beginPath();
    pen.arc(px, py, size, 0, 2 * Math.PI);
    Object.assign(pen, { fillStyle: this.#colours.page }).fill();
    Object.assign(pen, { fillStyle: this.#colours.faint, font: "600 12px system-ui, sans-serif" });
    if (this.#view.scale > 0.2) pen.fillText(size > 26 ? `Group ${number}` : number, px, py - size - 7);
  }

  #drawLines(pairs, strokeStyle, lineWidth, globalAlpha) {
    const pen = Object.assign(this.#pen, { strokeStyle, lineWidth, globalAlpha });
    for (const [one, other] of pairs) { // singly, since one long path is far slower to fill
      pen.beginPath();
      pen.moveTo(one.px, one.py);
      pen.lineTo(other.px, other.py);
      pen.stroke();
    }
    pen.globalAlpha = 1;
  }

  #drawVertex(vertex, radius = this.#radius(vertex)) {
    const [pen, colours, corners, { px, py }] = [this.#pen, this.#colours, CORNERS[vertex.shape], vertex];
    pen.beginPath();
    if (corners) for (const [dx, dy] of corners) pen.lineTo(px + dx * radius, py + dy * radius);
    else pen.arc(px, py, radius, 0, 2 * Math.PI);
    pen.closePath();
    pen.strokeStyle = vertex.isSeed ? colours.ink : vertex.isNew ? colours.good : colours.panel;
    pen.lineWidth = vertex.isNew && !vertex.isSeed ? radius * 0.9 : Math.min(radius * 0.7, vertex.isSeed ? 3.5 : 2);
    pen.setLineDash(vertex.isDoubtful ? [3, 3] : []);
    if (radius > 2.5) pen.stroke();
    pen.setLineDash([]);
    pen.fillStyle = vertex.isSeed ? colours.lemon : colours[`kind-${vertex.shape}`];
    pen.fill();
  }

  /** Each goes where it covers no other and none of the `obstacles`. One that is lit is shown in any case. */
  #drawLabels(vertices, obstacles, areLit = false) {
    const [pen, colours] = [this.#pen, this.#colours];
    const taken = obstacles.map(({ px, py }) => [px, py, 5, 4]);
    for (const vertex of vertices) {
      const { label, px, py } = vertex;
      const text = label.length > LONGEST_LABEL ? `${label.slice(0, 13)}…${label.slice(-5)}` : label;
      pen.font = `${areLit || vertex.isSeed ? "600 12px" : "11px"} system-ui, sans-serif`;
      const [half, gap] = [pen.measureText(text).width / 2, Math.max(this.#radius(vertex), 3) + 9];
      const places = [[px, py + gap], [px, py - gap], [px + half + gap - 4, py], [px - half - gap + 4, py]];
      const isFree = ([x, y]) => taken.every(([a, b, w, h]) => Math.abs(a - x) >= w + half || Math.abs(b - y) >= h + 7);
      const [x, y] = places.find(isFree) ?? (areLit ? places[0] : []);
      if (x === undefined) continue;
      taken.push([x, y, half + 3, 7]);
      if (areLit) Object.assign(pen, { fillStyle: colours.panel }).fillRect(x - half - 4, y - 8, 2 * half + 8, 16);
      else Object.assign(pen, { strokeStyle: colours.panel, lineWidth: 3 }).strokeText(text, x, y);
      Object.assign(pen, { fillStyle: areLit || vertex.isMember ? colours.ink : colours.faint }).fillText(text, x, y);
    }
  }
}
