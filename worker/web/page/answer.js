// A result as groups of vertices, which the picture and the table share.

const SHAPES = 5;

/** `before` holds the labels of the last answer's members, if this one refines it. */
export function groupsOf(result, question, kinds, before) {
  const asked = new Set(question.seeds);
  return result.communities.map((community, number) => {
    const seeds = community.seeds ? new Set(community.seeds) : asked;
    const doubtful = new Set(community.doubtful_seeds);
    const group = { community, number: number + 1 };
    group.vertices = community.subgraph.vertices.map((label, at) => {
      const kind = kinds.findIndex((each) => label.startsWith(each));
      const isMember = at < community.members.length;
      return {
        label, at, group, isMember,
        kind: kinds[kind] ?? "",
        shape: Math.min(kind < 0 ? kinds.length : kind, SHAPES - 1),
        score: community.scores[at],
        reason: community.reasons[at],
        isSeed: seeds.has(label),
        isAsked: asked.has(label), // perhaps as a seed of another group
        isOnlySeed: asked.has(label) && asked.size === 1,
        isDoubtful: doubtful.has(label),
        isNew: isMember && Boolean(before) && !before.has(label),
        neighbours: [],
      };
    });
    group.edges = community.subgraph.edges.map(([one, other, weight]) => [group.vertices[one], group.vertices[other], weight]);
    if (!community.subgraph.complete) group.edges = group.edges.concat(missingReasons(group));
    for (const [one, other] of group.edges.toSorted((a, b) => b[2] - a[2])) {
      one.neighbours.push(other);
      other.neighbours.push(one);
    }
    findParents(group.vertices);
    return group;
  });
}

/** The links that the reasons name and a subgraph has left out. */
function missingReasons({ vertices, edges }) {
  const byLabel = new Map(vertices.map((each) => [each.label, each]));
  const via = (vertex) => byLabel.get(vertex.reason?.via);
  const drawn = new Set(edges.flatMap(([one, other]) => [via(one) === other && one, via(other) === one && other]));
  return vertices.filter((each) => via(each) && !drawn.has(each)).map((each) => [each, via(each), 0]);
}

/** Each vertex's next step towards a seed: the `via` of its reason, where that is in the picture. */
function findParents(vertices) {
  const queue = vertices.filter((each) => each.isSeed);
  for (const seed of queue) seed.hops = 0;
  for (const vertex of queue) {
    const nearer = vertex.neighbours.filter((each) => each.hops < vertex.hops);
    vertex.parent = nearer.find((each) => each.label === vertex.reason?.via) ?? nearer[0];
    for (const next of vertex.neighbours.filter((each) => each.hops === undefined)) {
      next.hops = vertex.hops + 1;
      queue.push(next);
    }
  }
}

export const pathToSeed = (vertex) => (vertex ? [vertex, ...pathToSeed(vertex.parent)] : []);

/** Confidence is the F1 to expect. Returns a word, what it means, and a tone. */
export function inWords(confidence) {
  if (confidence >= 0.8) return ["High confidence", "Expect most of this list to be right, and few to be missing.", "good"];
  if (confidence >= 0.6) return ["Fair confidence", "Expect some wrong members, or some missing ones.", "good"];
  if (confidence >= 0.4) return ["Low confidence", "About half may be wrong or missing. More seeds would help.", "warn"];
  return ["Very low confidence", "The graph shows no clear group here. Take this as a guess.", "bad"];
}

/** The same rows as `expand --explain --format csv`, in which no label can be a formula. */
export function toCsv({ id, communities }) {
  const cell = (value) => {
    const text = String(value ?? "");
    const isFormula = /^[=+\-@\t\r]/.test(text) && !/^-(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$/.test(text);
    const safe = isFormula ? `'${text}` : text;
    return /[",\r\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
  };
  const decimal = (number) => (Number.isInteger(number) ? number.toFixed(1) : number);
  const rows = communities.flatMap(({ members, scores, confidence, reasons }, number) =>
    reasons.map(({ hops, links, degree, via }, at) =>
      [id, number + 1, at + 1, members[at], decimal(scores[at]), decimal(confidence), hops, links, degree, via]));
  const header = "id,community,rank,member,score,confidence,hops,links,degree,via";
  return `\ufeff${[header, ...rows.map((row) => row.map(cell).join(","))].join("\r\n")}\r\n`;
}
