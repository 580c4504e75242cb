// What is said above the picture and the table, and the picture's legend.

import { inWords } from "./answer.js";
import { $, count, label, listed, make } from "./dom.js";

/** `before` is as for `groupsOf`, and `lookFurther` raises the greatest size, if that can be done. */
export function summarise(result, groups, members, before, lookFurther) {
  const { communities, unknown_seeds: unknown } = result;
  const [{ confidence, seeds, at_max_size: isCutOff }] = communities;
  $("headline").textContent = `${count(members.size, "member")}${seeds ? ` in ${count(groups.length, "group")}` : ""}`;
  const [words, meaning, tone] = inWords(confidence);
  const isRated = groups.length === 1 && confidence !== undefined;
  $("confidence").replaceChildren(...(isRated ? [make("b", { className: tone }, `${words}, ${confidence.toFixed(2)}. `), isCutOff ? "" : meaning] : []));

  const note = (tone, title, ...parts) => make("li", {}, make("b", { className: tone }, `${title} `), ...parts);
  const doubtful = communities.flatMap((each) => each.doubtful_seeds ?? []);
  const further = lookFurther && make("button", { type: "button", onclick: lookFurther }, "Look for up to 10,000");
  $("notes").replaceChildren(...[
    before && note("", "Changed:", ...changes(before, members)),
    unknown.length && note("bad", "Not in the graph:", listed(unknown), "."),
    doubtful.length && note("warn", "Doubtful:", listed(doubtful), " did not seem to belong with the other seeds, and brought in nobody."),
    communities.some((each) => each.at_max_size) && note("warn", "Cut off:", "the group probably goes on past the greatest size.", further),
    communities.some((each) => each.stop_reason === "work_limit") && note("warn", "Cut short:", "the search reached the server's limit on work."),
    communities.some((each) => !each.subgraph.complete) && note("", "Large:", "the picture has only the links that matter most."),
  ].filter(Boolean));

  const kinds = new Map(groups.flatMap(({ vertices }) => vertices.map((each) => [each.kind, each.shape])));
  const entry = (mark, name) => make("li", {}, make("span", { className: `mark ${mark}` }), name);
  const named = [...kinds].sort((a, b) => a[1] - b[1]).map(([kind, shape]) =>
    entry(`kind-${shape}`, label(kind.slice(0, -1) || (kinds.size > 1 ? "other" : "member"))));
  $("legend").replaceChildren(entry("seed", "seed"), ...named);
}

function changes(before, members) {
  const joined = [...members].filter((each) => !before.has(each));
  const left = [...before].filter((each) => !members.has(each));
  if (!joined.length && !left.length) return ["nothing. The members are the same."];
  const part = (labels, verb, className) =>
    labels.length ? [make("span", { className }, `${labels.length.toLocaleString("en")} ${verb}`), " (", listed(labels, 4), "). "] : [];
  return [...part(joined, "joined", "good"), ...part(left, "left", "bad")];
}

export function showPath(path) {
  const steps = path.flatMap((each, at) => [at ? " → " : "", label(each.label)]);
  const end = path.at(-1)?.isSeed ? " (a seed)" : " (its path to a seed is not in the picture)";
  $("path").replaceChildren(...(path.length ? [...steps, end] : ["Point at a member to see its path to a seed."]));
}
