// Making elements. Text only ever becomes a text node, so no label can turn into markup.

export const $ = (id) => document.getElementById(id);

export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.filter(Boolean));
  return element;
}

/** A label of the graph, whose direction of writing stays its own. */
export const label = (text) => make("bdi", {}, text);

export const count = (number, noun, plural = `${noun}s`) =>
  `${number.toLocaleString("en")} ${number === 1 ? noun : plural}`;

export function listed(labels, most = 5) {
  const parts = labels.slice(0, most).flatMap((each, at) => [at ? ", " : "", label(each)]);
  const onclick = () => list.replaceWith(Object.assign(listed(labels, Infinity), { className: "long", tabIndex: 0 }));
  const more = labels.length > most && make("button", { type: "button", onclick }, `and ${count(labels.length - most, "other")}`);
  const list = make("span", {}, ...parts, more);
  return list;
}
