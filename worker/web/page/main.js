// The address holds the question. Each action changes the address, and each new address is answered.

import { groupsOf, pathToSeed, toCsv } from "./answer.js";
import { $, count, listed, make } from "./dom.js";
import { Picture } from "./picture.js";
import { Form, fromAddress, toAddress, toRequest } from "./question.js";
import { Refused, ask, token } from "./server.js";
import { showPath, summarise } from "./summary.js";
import { Table } from "./table.js";

const TITLES = {
  unknown_seeds: "None of these seeds is in the graph",
  invalid_request: "This question cannot be asked",
  limit_exceeded: "This question is too large",
  busy: "The server is busy",
  not_ready: "The server is not ready",
};

let graph, shown, pointed, picked;
let asking = new AbortController();

const form = new Form(go);
const table = new Table({ onPoint: point, onAct: act, onGroup: (group) => picture.fit([group]) });
const picture = new Picture({
  onPoint(vertex) {
    if (vertex !== pointed) table.reveal(vertex);
    point(vertex);
  },
  onPick(vertex) {
    picked = vertex;
    table.include(vertex);
    table.reveal(vertex);
    light();
  },
});

function point(vertex) {
  if (vertex === pointed) return;
  pointed = vertex;
  light();
}

function light() {
  const path = pathToSeed(pointed ?? picked);
  picture.light(path);
  table.light(path);
  showPath(path);
}

function act(action, label) {
  const question = form.draft;
  const [seeds, exclude] = [question.seeds, question.exclude].map((labels) => labels.filter((each) => each !== label));
  if (action !== "unseed") (action === "seed" ? seeds : exclude).push(label);
  go({ ...question, seeds, exclude });
}

function go(question) {
  const address = toAddress(question);
  if (address !== toAddress(fromAddress())) history.pushState(null, "", address);
  answer();
}

function only(state) {
  for (const id of ["welcome", "login", "error", "answer"]) $(id).hidden = id !== state;
}

async function answer() {
  asking.abort();
  const { signal } = (asking = new AbortController());
  const question = fromAddress();
  const wait = (textContent) => Object.assign($("waiting"), { hidden: !textContent, textContent });
  const options = { signal, onBusy: () => wait("The server is busy or starting. Trying again…") };
  form.show(question);
  document.title = question.seeds.length ? `${question.seeds.slice(0, 3).join(", ")} · lemon-worker` : "lemon-worker";
  wait("Searching…");
  try {
    if (!graph) meet(await ask("graph", options), question);
    if (question.seeds.length) show(await ask("expand", { body: toRequest(question, graph), ...options }), question);
    else {
      shown = null;
      only("welcome");
    }
  } catch (error) {
    if (!signal.aborted) fail(error, question);
  }
  if (!signal.aborted) wait("");
}

function meet(facts, question) {
  graph = facts;
  form.setGraph(graph);
  form.show(question);
  $("graph").textContent = `${count(graph.vertices, "vertex", "vertices")}, ${count(graph.edges, "link")}`;
  Object.assign($("example"), { href: toAddress({ seeds: graph.example }), hidden: !graph.example.length });
  $("example").replaceChildren("Try an example: ", listed(graph.example));
}

function show(result, question) {
  const members = new Set(result.communities.flatMap((each) => each.members));
  const before = shown && question.seeds.some((each) => shown.seeds.has(each)) ? shown.members : null;
  const groups = groupsOf(result, question, graph.kinds, before);
  shown = { result, members, seeds: new Set(question.seeds) };
  pointed = picked = undefined;
  only("answer");
  form.markUnknown(result.unknown_seeds);
  summarise(result, groups, members, before, !question.max && (() => go({ ...form.draft, max: "10000" })));
  table.show(groups, Boolean(before));
  picture.show(groups, Boolean(before));
  light();
}

function fail(error, question) {
  if (!(error instanceof Refused)) reportError(error);
  if (error.code === "unauthorized") {
    only("login");
    $("login-advice").textContent = token.get() ? "That token was not accepted." : "Whoever runs this server has it. Only this tab keeps it.";
    return $("token").focus();
  }
  only("error");
  const isUnknown = error.code === "unknown_seeds";
  if (isUnknown) form.markUnknown(question.seeds);
  $("error-title").textContent = TITLES[error.code] ?? "Something went wrong";
  const advice = isUnknown && graph.example.length ? ["Check their spelling, and give one at a time or one on each line. Its labels look like ", listed(graph.example), "."] : null;
  $("error-text").replaceChildren(...(advice ?? [error.message]));
  $("retry").hidden = ["unknown_seeds", "invalid_request", "limit_exceeded"].includes(error.code);
}

$("login").onsubmit = (event) => {
  event.preventDefault();
  token.set($("token").value.trim());
  $("token").value = "";
  answer();
};
$("download").onclick = () => {
  const href = URL.createObjectURL(new Blob([toCsv(shown.result)], { type: "text/csv" }));
  make("a", { href, download: "members.csv" }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
};
$("retry").onclick = onhashchange = answer;
answer();
