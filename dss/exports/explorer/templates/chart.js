// The plans as marks on two axes. With a single aim, each plan has a row.

class Chart {
  constructor(kinds, choose) {
    this.kinds = kinds;
    this.box = byId("chart");
    this.spots = new Map();
    this.box.onclick = (event) => {
      const card = nearest(this.spots.keys(), (each) => this.spots.get(each), ...pointerIn(this.box, event), 30);
      if (card !== null) choose(card);
    };
  }

  // The marks, which stay while the choice moves among them.
  draw(view, across, up, passes) {
    const { width, height } = this.box.getBoundingClientRect();
    const longest = Math.max(0, ...(up?.ticks ?? []).map(([, label]) => label.length));
    const [left, bottom] = [up ? 28 + 7 * longest : 12, height - 42];
    const x = (share) => left + share * (width - 12 - left);
    const y = (share) => bottom - share * (bottom - 8);
    const text = (words, attributes) => drawing("text", { "text-anchor": "middle", ...attributes }, words);
    const title = (words, room, attributes) => {
      const squeezed = words.length * 6.2 > room ? { textLength: room, lengthAdjust: "spacingAndGlyphs" } : {};
      return text(words, { class: "title", ...squeezed, ...attributes });
    };
    const widest = 7.5 * Math.max(0, ...across.ticks.map(([, label]) => label.length));
    const every = Math.ceil((across.ticks.length * widest) / (width - left)) || 1;
    const parts = [title(across.axis, width - 8, { x: width / 2, y: height - 6 })];
    across.ticks.forEach(([at, label], number) => {
      parts.push(drawing("line", { x1: x(at), x2: x(at), y1: y(0), y2: y(1) }));
      if (number % every === 0) parts.push(text(label, { x: Math.min(x(at), width - 3.5 * label.length), y: bottom + 16 }));
    });
    for (const [at, label] of up?.ticks ?? []) {
      parts.push(drawing("line", { x1: x(0), x2: x(1), y1: y(at), y2: y(at) }));
      parts.push(text(label, { x: left - 5, y: y(at) + 4, "text-anchor": "end" }));
    }
    if (up) parts.push(title(up.axis, height - 8, { transform: `translate(12 ${height / 2}) rotate(-90)` }));

    this.spots.clear();
    const [present, undrawn] = [new Set(), []];
    view.cards.forEach((card, number) => {
      const at = [across.at[number], up ? up.at[number] : 1 - (number + 0.5) / view.cards.length];
      if (at.includes(null)) return undrawn.push(card.name);
      const size = !passes(number) ? 1.5 : card.isPlan && view.cards.length > 80 ? 3.5 : 6;
      const transform = `translate(${x(at[0])} ${y(at[1])}) scale(${size})`;
      const mark = marker(this.kinds[card.kind], { transform, "data-card": number, opacity: passes(number) ? 1 : 0.35 });
      mark.append(drawing("title", {}, `${card.name}: ${card.summary}`));
      parts.push(mark);
      present.add(this.kinds[card.kind]);
      if (passes(number)) this.spots.set(number, [x(at[0]), y(at[1])]);
    });
    this.names = drawing("g", { "pointer-events": "none" });
    this.room = [width, bottom, left];
    this.box.replaceChildren(...parts, this.names);
    fillLegend(byId("chart-legend"), [...present]);
    if (undrawn.length) {
      byId("chart-legend").append(element("li", {}, say("notDrawn", { names: undrawn.join(", ") })));
    }
  }

  ring(view, chosen) {
    const [width, height, left] = this.room;
    const labels = new Labels(width, height, [...this.spots.values()], [[0, 0, left, height]]);
    const others = [...view.cards.keys()].filter((card) => !view.cards[card].isPlan);
    const named = new Set();
    this.names.replaceChildren();
    for (const card of new Set([chosen, ...view.options.map(([, each]) => each), ...others])) {
      const what = `${this.spots.get(card)} ${view.cards[card].network}`;
      if (!this.spots.has(card) || named.has(what)) continue;
      named.add(what);
      const [[x, y], { label }] = [this.spots.get(card), view.cards[card]];
      if (card === chosen) this.names.append(drawing("circle", { class: "ring", cx: x, cy: y, r: 10 }));
      const spot = labels.place(label, x, y, [12], "600 12px system-ui");
      if (spot) this.names.append(drawing("text", { class: "name", x: spot[0] + 2, y: spot[1] + 12 }, label));
    }
  }
}
