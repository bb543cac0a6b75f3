// Elements, numbers and requests. Text reaches the page only as text nodes.

export const MONTHS = "January February March April May June July August September October November December".split(" ");

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value != null) node.setAttribute(name, value);
  }
  node.append(...children.flat().filter((child) => child || child === 0));
  return node;
}

export const html = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** Whole numbers from a thousand up, and four figures below. */
export function number(value) {
  const digits = Math.abs(value) >= 1000 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 4 };
  return (value + 0).toLocaleString("en", digits).replace("-", "−");
}

export const signed = (value) => (value > 0 ? "+" : "") + number(value);

/** A place or time with data: its tonnes or difference, or why it has none. `sides` are the tonnes of two runs. */
export function amountText(value, unit, sides = []) {
  if (value !== null) return `${(sides.length ? signed : number)(value)} ${unit}`;
  return sides.some((side) => side !== null) ? "one run has no estimate" : "none estimated";
}

export const problem = (text) => html("p", { class: "error" }, text);

export function address(path, keys) {
  return `${path}?${new URLSearchParams(Object.entries(keys).filter(([, value]) => value))}`;
}

export async function request(url, signal) {
  const response = await fetch(url, { signal }).catch((error) => {
    throw signal?.aborted ? error : new Error("The server does not answer. Run: fireledger serve");
  });
  if (!response.ok) throw new Error(capital(await response.text()));
  return response;
}

export const ask = async (path, keys, signal) => (await request(address(path, keys), signal)).json();
