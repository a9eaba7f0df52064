// Building the page. Text only ever becomes a text node, so no name can be read as markup.

const byId = (id) => document.getElementById(id);
const TEMPLATES = {}; // from the data, in the language of the page
const say = (key, fields) => TEMPLATES[key].replace(/\{(\w+)\}/g, (_, name) => fields[name]);
const whole = (number) => String(number).replace(/\B(?=(\d{3})+$)/g, ",");

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function drawing(tag, attributes, ...children) {
  const made = document.createElementNS(byId("chart").namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

function marker({ path, fill, stroke }, attributes = {}) {
  return drawing("path", { d: path, fill, stroke, "stroke-width": 0.25, ...attributes });
}

function icon(kind) {
  return drawing("svg", { viewBox: "-1.2 -1.2 2.4 2.4", "aria-hidden": true }, marker(kind));
}

function fillLegend(list, kinds) {
  list.replaceChildren(...kinds.map((kind) => element("li", {}, icon(kind), kind.words)));
}

function fillParagraphs(box, texts) {
  box.replaceChildren(...texts.map((text) => element("p", {}, text)));
}

function table(head, rows) {
  const row = ([title, ...cells]) =>
    element("tr", {}, element("th", { scope: "row" }, title), ...cells.map((cell) => element("td", {}, cell)));
  const titles = head.map((title) => element(title ? "th" : "td", { scope: "col" }, title));
  const top = head.length ? [element("thead", {}, element("tr", {}, ...titles))] : [];
  return element("table", {}, ...top, element("tbody", {}, ...rows.map(row)));
}

function radio(name, words, onchange) {
  return element("label", {}, element("input", { type: "radio", name, onchange }), element("span", {}, words));
}

function nearest(items, position, x, y, within) {
  let found = null;
  for (const item of items) {
    const [itemX, itemY] = position(item);
    const apart = Math.hypot(itemX - x, itemY - y);
    if (apart < within) [found, within] = [item, apart];
  }
  return found;
}

function pointerIn(box, event) {
  const { left, top } = box.getBoundingClientRect();
  return [event.clientX - left, event.clientY - top];
}

// Finds each name a spot by its own marker, clear of the other names and, if it can, of the other markers.
class Labels {
  static HEIGHT = 15;
  static SIDES = [[1, 0], [-1, 0], [0, -1], [0, 1], [1, -1], [1, 1], [-1, -1], [-1, 1]];
  static ruler = document.createElement("canvas").getContext("2d");

  constructor(width, height, markers, taken = []) {
    Object.assign(this, { width, height, taken });
    this.markers = markers.map(([x, y]) => [x - 7, y - 7, 14, 14]);
  }

  place(text, x, y, gaps, font) {
    Labels.ruler.font = font;
    const [width, height] = [Labels.ruler.measureText(text).width + 4, Labels.HEIGHT];
    const hits = ([left, top], boxes) =>
      boxes.some((box) => left < box[0] + box[2] && box[0] < left + width && top < box[1] + box[3] && box[1] < top + height);
    const fits = ([left, top]) => left >= 0 && top >= 0 && left + width <= this.width && top + height <= this.height;
    const spots = gaps
      .flatMap((gap) =>
        Labels.SIDES.map(([across, down]) => {
          const [endX, endY] = [x, y].map((start, axis) => start + ([across, down][axis] * gap) / Math.hypot(across, down));
          return [endX + ((across - 1) * width) / 2, endY + ((down - 1) * height) / 2, width, height, endX, endY];
        }),
      )
      .filter((spot) => fits(spot) && !hits(spot, this.taken));
    const spot = spots.find((each) => !hits(each, this.markers)) ?? spots[0];
    if (spot) this.taken.push(spot);
    return spot;
  }
}
