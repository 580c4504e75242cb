// The members as rows. One row is in the order of Tab, and the arrow keys move on from it.

import { inWords } from "./answer.js";
import { $, count, label, make } from "./dom.js";

const PAGE = 1000;

export class Table {
  #table = $("members").querySelector("table");
  #groups = [];
  #rows = new Map(); // by vertex
  #vertices = new WeakMap(); // by row
  #current = null;
  #lit = [];
  #on;

  /** `onPoint` gets a vertex or nothing, `onAct` the action and a label, and `onGroup` a group. */
  constructor(on) {
    const table = this.#table;
    const vertexOf = (event) => this.#vertices.get(event.target.closest("tr"));
    this.#on = on;
    table.onpointermove = (event) => on.onPoint(vertexOf(event));
    table.onpointerleave = () => on.onPoint();
    table.addEventListener("focusin", (event) => {
      if (vertexOf(event)) this.#makeCurrent(event.target.closest("tr"));
      on.onPoint(vertexOf(event));
    });
    table.addEventListener("focusout", () => on.onPoint());
    // The second half of a double click would hit the row that has moved up.
    table.onclick = (event) => event.target.value && event.detail < 2 && on.onAct(event.target.value, vertexOf(event).label);
    table.onkeydown = (event) => {
      const rows = [...this.#rows.values()];
      const at = rows.indexOf(this.#current);
      const next = { ArrowDown: at + 1, ArrowUp: at - 1, Home: 0, End: rows.length - 1 }[event.key];
      if (next === undefined) return;
      event.preventDefault();
      rows[next]?.focus();
    };
    $("more").onclick = () => this.show(this.#groups, true, this.#rows.size + 2 * PAGE);
  }

  /** If it `refines` the last answer, the focus and the scroll stay where they were. */
  show(groups, refines, most = PAGE) {
    const hadFocus = $("members").contains(document.activeElement);
    const [place, scrolled] = [[...this.#rows.values()].indexOf(this.#current), $("members").scrollTop];
    [this.#groups, this.#rows] = [groups, new Map()];
    const bodies = [];
    for (const group of groups) {
      const members = group.vertices.filter((each) => each.isMember).slice(0, most - this.#rows.size);
      if (!members.length) break;
      bodies.push(make("tbody", {}, groups.length > 1 && this.#heading(group), ...members.map((each) => this.#row(each))));
    }
    this.#table.replaceChildren(this.#table.tHead, ...bodies);
    const left = groups.reduce((sum, { community }) => sum + community.members.length, -this.#rows.size);
    Object.assign($("more"), { hidden: !left, textContent: `Show more of the other ${count(left, "member")}` });
    const rows = [...this.#rows.values()];
    this.#makeCurrent((refines && (rows[place] ?? rows.at(-1))) || rows[0]);
    $("members").scrollTop = refines ? scrolled : 0;
    if (hadFocus) this.#current.focus({ preventScroll: true });
  }

  /** If a member has no row yet, its group moves to the top. */
  include(vertex) {
    if (!vertex?.isMember || this.#rows.has(vertex)) return;
    this.show([vertex.group, ...this.#groups.filter((each) => each !== vertex.group)], true, Math.max(PAGE, vertex.at + 1));
  }

  light(path) {
    for (const row of this.#lit) row.className = "";
    this.#lit = path.map((each) => this.#rows.get(each)).filter(Boolean);
    for (const row of this.#lit) row.className = row === this.#rows.get(path[0]) ? "lit pointed" : "lit";
  }

  /** Scrolls the table, and not the page. */
  reveal(vertex) {
    const [row, pane] = [this.#rows.get(vertex), $("members")];
    const above = row && row.offsetTop - pane.scrollTop;
    if (row && (above < 34 || above > pane.clientHeight - row.offsetHeight)) pane.scrollTop = row.offsetTop - pane.clientHeight / 2;
  }

  #makeCurrent(row) {
    for (const [each, tabIndex] of [[this.#current, -1], [row, 0]]) {
      for (const stop of each ? [each, ...each.querySelectorAll("button")] : []) stop.tabIndex = tabIndex;
    }
    this.#current = row;
  }

  #heading(group) {
    const { members, seeds, confidence } = group.community;
    const [words, , tone] = inWords(confidence);
    const zoom = { className: "quiet", title: "Show it in the picture", onclick: () => this.#on.onGroup(group) };
    return make("tr", {}, make("th", { colSpan: 5, scope: "rowgroup" },
      make("button", zoom, `Group ${group.number}`),
      `${count(members.length, "member")} from ${count(seeds.length, "seed")} `,
      confidence !== undefined && make("span", { className: `badge ${tone}` }, `${words}, ${confidence.toFixed(2)}`)));
  }

  #row(vertex) {
    const badge = (text, tone) => make("span", { className: `badge ${tone}` }, text);
    const action = (value, text) =>
      make("button", { value, className: "quiet", tabIndex: -1, hidden: vertex.isOnlySeed, ariaLabel: `${text}: ${vertex.label}` }, text);
    const row = make("tr", { tabIndex: -1 },
      make("td", {}, make("span", { className: `mark kind-${vertex.shape}` }), label(vertex.label),
        vertex.isDoubtful ? badge("doubtful", "warn") : vertex.isAsked && badge("seed", "seed"), vertex.isNew && badge("new", "good")),
      make("td", {}, vertex.score.toFixed(2)),
      make("td", {}, ...why(vertex.reason)),
      make("td", {}, `${vertex.reason.links} of ${vertex.reason.degree}`),
      make("td", {}, vertex.isAsked ? action("unseed", "Drop seed") : action("seed", "Make seed"), action("exclude", "Exclude")));
    this.#rows.set(vertex, row);
    this.#vertices.set(row, vertex);
    return row;
  }
}

function why({ hops, via }) {
  if (hops === null) return ["No path to a seed was found"];
  if (via === null) return ["You gave it"];
  return [hops === 1 ? "Linked to " : `${hops} hops, via `, label(via)];
}
