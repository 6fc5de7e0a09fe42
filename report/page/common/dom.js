// All text enters the page as text nodes, through these functions. Nothing is ever parsed as markup.

function furnish(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === 'function') element.addEventListener(name.slice('on'.length), value);
    else if (value !== undefined && value !== false) element.setAttribute(name, value);
  }
  element.append(...present(children));
  return element;
}

/** Flattens nested lists, and drops what is false, empty or absent, so that optional parts can be written in line. */
export const present = (items) => items.flat(Infinity).filter(Boolean);

/** An element. An attribute such as `onclick` whose value is a function is a listener. */
export const html = (tag, attributes = {}, ...children) => furnish(document.createElement(tag), attributes, children);

export function svg(tag, attributes = {}, ...children) {
  return furnish(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);
}

/** Text in which `backticks` mark code. */
export const prose = (text) => text.split(/`([^`]+)`/).map((part, k) => (k % 2 ? html('code', {}, part) : part));
export const paragraph = (text) => text && html('p', {}, prose(text));
export const bullets = (texts) =>
  texts.length > 0 &&
  html(
    'ul',
    {},
    texts.map((text) => html('li', {}, prose(text))),
  );

/** A list of [name, value] pairs. */
export function facts(pairs) {
  return html(
    'dl',
    {},
    pairs.map(([name, value]) => [html('dt', {}, name), html('dd', {}, value)]),
  );
}

/** A labelled menu, or nothing if there is no choice. */
export function chooser(label, options, chosen, choose) {
  if (options.length < 2) return null;
  const onchange = (event) => choose(options[event.target.selectedIndex]);
  const menu = html(
    'select',
    { onchange },
    options.map((text) => html('option', { selected: text === chosen }, text)),
  );
  return html('label', { class: 'chooser' }, label, menu);
}
