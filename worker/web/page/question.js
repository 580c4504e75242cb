// The question: in the address, in the form, and as a request.
// It is in the address's fragment, which reaches no server and so no proxy's log.

import { $, count, label, make } from "./dom.js";
import { ask } from "./server.js";

const MOST_CHIPS = 100;

export function fromAddress() {
  const fields = new URLSearchParams(location.hash.slice(1));
  const text = (name) => fields.get(name) ?? "";
  return {
    seeds: fields.getAll("seed"),
    exclude: fields.getAll("exclude"),
    mode: text("mode") === "groups" ? "groups" : "community",
    kind: text("kind"),
    size: text("size"),
    max: text("max"),
  };
}

export function toAddress({ seeds, exclude = [], mode, ...others }) {
  const fields = new URLSearchParams([
    ...seeds.map((each) => ["seed", each]),
    ...exclude.map((each) => ["exclude", each]),
    ...Object.entries({ mode: mode === "groups" && mode, ...others }).filter(([, value]) => value),
  ]);
  return `#${String(fields).replaceAll("%3A", ":")}`;
}

/** A request's list would replace the server's own, so its excluded vertices are sent along. */
export function toRequest({ seeds, exclude, mode, kind, size, max }, { kinds, defaults }) {
  const ofSeeds = seeds.map((seed) => kinds.find((each) => seed.startsWith(each)));
  const alike = ofSeeds.every(Boolean) && !defaults.only.length ? [...new Set(ofSeeds)] : null;
  const only = kind === "*" ? [] : kinds.includes(kind) ? [kind] : alike;
  const outside = [...exclude, ...defaults.exclude.filter((each) => !seeds.includes(each))];
  const sizes = { typical_size: Number(size) || null, max_size: Number(max) || null };
  return { seeds, exclude: outside, mode, only, ...sizes, explain: true, subgraph: true };
}

/** The cells that a spreadsheet copied: its first column, or its only row. */
function pastedCells(text) {
  const rows = text.split(/\r\n|\r|\n/).filter((row) => row.trim());
  const cells = rows.length === 1 ? rows[0].split("\t") : rows.map((row) => row.split("\t")[0]);
  const unquoted = (cell) => cell.replace(/^"(.*)"$/, (_, inner) => inner.replaceAll('""', '"'));
  return cells.map((cell) => unquoted(cell.trim())).filter(Boolean);
}

/** It holds a draft, which `go` makes the question. */
export class Form {
  #draft = fromAddress();
  #graph = { kinds: [] };
  #unknown = new Set();
  #go;

  constructor(go) {
    const input = $("seed");
    this.#go = go;
    $("question").onsubmit = (event) => {
      event.preventDefault();
      this.#add([input.value.trim()]);
      this.#submit();
    };
    input.onpaste = (event) => {
      const text = event.clipboardData.getData("text");
      if (!/[\t\r\n]/.test(text)) return;
      event.preventDefault();
      this.#add(pastedCells(text));
    };
    input.oninput = ({ inputType = "insertReplacementText" }) =>
      inputType === "insertReplacementText" ? this.#add([input.value]) : this.#suggest(input.value);
    input.onkeydown = ({ key, repeat }) => {
      if (key !== "Backspace" || input.value || repeat) return;
      this.#draft.seeds.pop();
      this.#showChips();
    };
    $("clear").onclick = () => go({ seeds: [] });
    for (const id of ["mode", "kind"]) $(id).onchange = () => this.#draft.seeds.length && this.#submit();
  }

  setGraph(graph) {
    this.#graph = graph;
    $("kind-field").hidden = graph.kinds.length < (graph.all_have_kinds ? 2 : 1);
    $("kind").append(...graph.kinds.map((kind) => new Option(kind.slice(0, -1), kind)));
    if (graph.defaults.only.length) $("kind").options[0].text = "the server's choice";
  }

  show(question) {
    this.#draft = structuredClone(question);
    for (const id of ["mode", "kind", "size"]) $(id).value = question[id];
    if (!$("kind").value) $("kind").value = "";
    this.#showChips();
  }

  markUnknown(seeds) {
    this.#unknown = new Set(seeds);
    this.#showChips();
  }

  get draft() {
    return { ...this.#draft, mode: $("mode").value, kind: $("kind").value, size: $("size").value };
  }

  #submit() {
    this.#go(this.draft);
  }

  /** A spreadsheet has bare ids. Where no label is bare, they are of the kind that is looked for. */
  #withKind(text) {
    const { kinds, all_have_kinds: allHaveKinds } = this.#graph;
    if (!allHaveKinds || kinds.some((kind) => text.startsWith(kind))) return text;
    return (kinds.includes($("kind").value) ? $("kind").value : kinds[0]) + text;
  }

  #add(texts) {
    const seeds = new Set([...this.#draft.seeds, ...texts.filter(Boolean).map((each) => this.#withKind(each))]);
    this.#draft.seeds = [...seeds];
    this.#draft.exclude = this.#draft.exclude.filter((each) => !seeds.has(each));
    $("seed").value = "";
    $("suggestions").replaceChildren();
    this.#showChips();
  }

  async #suggest(text) {
    const prefixes = text ? [...new Set([text, this.#withKind(text)])] : [];
    const asked = prefixes.map((prefix) => ask(`labels?${new URLSearchParams({ prefix })}`));
    const answers = await Promise.all(asked).catch(() => []);
    if ($("seed").value !== text) return;
    $("suggestions").replaceChildren(...answers.flatMap(({ labels }) => labels.map((value) => make("option", { value }))));
  }

  #showChips() {
    for (const [id, field] of [["seeds", "seeds"], ["excluded", "exclude"]]) {
      const labels = this.#draft[field];
      const isUnknown = (text) => this.#unknown.has(text);
      const chips = [...labels.slice(0, -MOST_CHIPS).filter(isUnknown), ...labels.slice(-MOST_CHIPS)].map((text) => {
        const onclick = () => {
          this.#draft[field] = labels.filter((each) => each !== text);
          $("seed").focus();
          this.#submit();
        };
        // Past a few, Tab passes over them, and Backspace or the table removes one.
        const tabIndex = field === "seeds" && labels.length > 8 ? -1 : 0;
        const remove = { type: "button", className: "quiet", ariaLabel: `Remove ${text}`, tabIndex, onclick };
        return make("li", { className: isUnknown(text) ? "unknown" : "" }, label(text), make("button", remove, "×"));
      });
      const earlier = labels.length - chips.length;
      $(id).replaceChildren(...(earlier ? [make("li", {}, `${count(earlier, "other")}\u00a0\u00a0`)] : []), ...chips);
    }
    $("excluded-field").hidden = !this.#draft.exclude.length;
    $("seed-count").textContent = this.#draft.seeds.length > 3 ? ` (${this.#draft.seeds.length})` : "";
    $("clear").hidden = !this.#draft.seeds.length;
  }
}
