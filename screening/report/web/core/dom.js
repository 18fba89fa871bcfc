// Builds elements. Users' text only ever becomes text nodes and values of attributes.

/** @param {string} id */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @type {(child: Child) => (Node | string)[]} */
const present = (child) => (Array.isArray(child) ? child.flatMap(present) : child ? [child] : []);

/**
 * An element. A property that starts with "on" is a listener, and a child that is null or false is left out.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, any>} properties
 * @param {Child[]} children
 */
export function h(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  for (const [key, value] of Object.entries(properties)) {
    if (key.startsWith("on")) element.addEventListener(key.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(key, value);
  }
  element.append(...present(children));
  return element;
}

/** @type {(element: Element, ...children: Child[]) => void} */
export const fill = (element, ...children) => element.replaceChildren(...present(children));

/**
 * Fills a list of choices.
 * @param {HTMLSelectElement} select
 * @param {[value: string | number, label: string][]} options
 * @param {string | number} chosen
 * @param {(value: string) => void} onchange
 */
export function choices(select, options, chosen, onchange) {
  fill(select, ...options.map(([value, label]) => h("option", { value }, label)));
  select.value = String(chosen);
  select.onchange = () => onchange(select.value);
  return select;
}

/** @type {(names: string[]) => [number, string][]} */
export const numbered = (names) => names.map((name, i) => [i, name]);
