// The map: the ground on one canvas, the places and sites on another, and the names as text above both.

const CLOSEST = 200; // times the whole map's scale
const MOST_NAMED = 150; // on the map at once; no more would find room
const NAME_FONT = "600 12px Helvetica, Arial, sans-serif";

const colour = (name) => getComputedStyle(document.body).getPropertyValue(`--${name}`);

function pathOf(lines) {
  const path = new Path2D();
  for (const steps of lines) {
    let [x, y] = steps;
    path.moveTo(x, y);
    for (let at = 2; at < steps.length; at += 2) path.lineTo((x += steps[at]), (y += steps[at + 1]));
  }
  return path;
}

class PlanMap {
  constructor(data, pick) {
    Object.assign(this, { data, pick, sheet: data.map, box: byId("map"), picked: null, stamps: new Map() });
    this.lines = Object.fromEntries(["land", "coast", "roads"].map((kind) => [kind, pathOf(data.map[kind])]));
    this.showAll();
    this.listen();
  }

  show(network, picked) {
    Object.assign(this, { network, picked });
    this.draw();
  }

  showAll() {
    this.moveTo(this.sheet.size.map((side) => side / 2), 1);
  }

  moveTo(middle, zoom) {
    this.middle = middle.map((at, axis) => Math.min(Math.max(at, 0), this.sheet.size[axis]));
    this.zoom = zoom;
    this.box.classList.toggle("closer", zoom > 1);
    this.isMoved = true;
    requestAnimationFrame(() => this.isMoved && this.network !== undefined && this.draw());
  }

  closeIn(spot) {
    this.moveTo(spot, Math.max(this.zoom, Math.min(Math.sqrt(this.sheet.marks[0].length) / 12, 4)));
  }

  // The point under `fixed` stays where it is.
  zoomBy(factor, fixed = this.room.map((side) => side / 2)) {
    const zoom = Math.min(Math.max(this.zoom * factor, 1), CLOSEST);
    const shift = (axis) => ((fixed[axis] - this.room[axis] / 2) / this.scale) * (1 - this.zoom / zoom);
    this.moveTo(this.middle.map((at, axis) => at + shift(axis)), zoom);
  }

  pan(...pixels) {
    this.moveTo(this.middle.map((at, axis) => at + pixels[axis] / this.scale), this.zoom);
  }

  get scale() {
    return this.zoom * Math.min(...this.room.map((side, axis) => side / this.sheet.size[axis]));
  }

  // From rows of a table with these two columns of positions, to pixels.
  locator([xs, ys]) {
    const { scale, middle, room } = this;
    return (row) => [(xs[row] - middle[0]) * scale + room[0] / 2, (ys[row] - middle[1]) * scale + room[1] / 2];
  }

  isInside(x, y, margin = 0) {
    return x >= -margin && y >= -margin && x <= this.room[0] + margin && y <= this.room[1] + margin;
  }

  listen() {
    const { box } = this;
    const fingers = new Map();
    let dragged = 0;
    box.onpointerdown = (event) => {
      box.setPointerCapture(event.pointerId);
      if (!fingers.size) dragged = 0;
      fingers.set(event.pointerId, pointerIn(box, event));
    };
    box.onpointermove = (event) => {
      const [now, before] = [pointerIn(box, event), fingers.get(event.pointerId)];
      if (!before) return this.hover(now);
      const other = [...fingers.values()].find((finger) => finger !== before);
      const apart = (one, two) => Math.hypot(one[0] - two[0], one[1] - two[1]);
      fingers.set(event.pointerId, now);
      dragged += apart(now, before);
      if (other) this.zoomBy(apart(now, other) / (apart(before, other) || 1), other);
      else this.pan(before[0] - now[0], before[1] - now[1]);
    };
    box.onpointerup = box.onpointercancel = (event) => fingers.delete(event.pointerId);
    box.onclick = (event) => {
      const found = dragged < 6 && this.under(pointerIn(box, event));
      if (found) this.pick(found);
    };
    box.onwheel = (event) => {
      if (event.deltaY > 0 && this.zoom === 1) return; // the page scrolls on
      event.preventDefault();
      this.zoomBy(2 ** (-event.deltaY / (event.deltaMode ? 10 : 300)), pointerIn(box, event));
    };
    const keys = {
      ArrowLeft: () => this.pan(-60, 0),
      ArrowRight: () => this.pan(60, 0),
      ArrowUp: () => this.pan(0, -60),
      ArrowDown: () => this.pan(0, 60),
      "+": (byId("zoom-in").onclick = () => this.zoomBy(1.6)),
      "=": () => this.zoomBy(1.6),
      "-": (byId("zoom-out").onclick = () => this.zoomBy(1 / 1.6)),
      0: (byId("zoom-all").onclick = () => this.showAll()),
    };
    box.onkeydown = (event) => {
      if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      keys[event.key]();
    };
  }

  // A site in use wins over a town at the same spot.
  under([x, y]) {
    const { sites, towns } = this.data;
    const kinds = this.data.siteKinds(this.network);
    const site = nearest(this.shownSites.filter((each) => kinds[each] !== UNUSED), this.locator(sites.at), x, y, 9);
    if (site !== null) return { site };
    const town = nearest(towns.names.keys(), this.locator(towns.at), x, y, 16);
    return town === null ? null : { town };
  }

  hover(spot) {
    clearTimeout(this.hovering);
    this.hovering = setTimeout(() => {
      const { site, town } = this.under(spot) ?? {};
      this.box.title = this.data.sites.names[site] ?? this.data.towns.names[town] ?? "";
    }, 120);
  }

  pen(id) {
    const canvas = byId(id);
    [canvas.width, canvas.height] = this.room.map((side) => Math.round(side * devicePixelRatio));
    const pen = canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    return pen;
  }

  draw() {
    const room = [this.box.clientWidth, this.box.clientHeight];
    const needsGround = this.isMoved || String(room) !== String(this.room);
    Object.assign(this, { room, isMoved: false });
    if (needsGround) this.drawGround(this.pen("ground"));
    const pen = this.pen("marks");
    const kinds = [...this.drawPlaces(pen), ...this.drawSites(pen)];
    const unnamed = this.drawNames(pen);
    if (this.sheet.km) this.drawScale(pen);
    fillLegend(byId("map-legend"), kinds);
    const crowded = unnamed ? [say("crowded", { number: whole(unnamed) })] : [];
    byId("map-notes").textContent = [...crowded, ...this.sheet.notes].join(" ");
  }

  drawGround(pen) {
    const { scale, lines } = this;
    pen.translate(...this.locator([[0], [0]])(0));
    pen.scale(scale, scale);
    pen.fillStyle = colour("land");
    pen.fill(lines.land);
    pen.lineWidth = 1 / scale / devicePixelRatio; // hairlines draw many times as fast
    for (const [kind, hue] of [["roads", "faint"], ["coast", "muted"], ["land", "muted"]]) {
      pen.strokeStyle = colour(hue);
      pen.stroke(lines[kind]);
    }
  }

  // Each marker is drawn once for each size, and then copied.
  stamp(pen, kind, x, y, radius) {
    const half = Math.max(Math.round(radius * devicePixelRatio * 2) / 2, 1);
    if (!this.stamps.has(kind)) this.stamps.set(kind, new Map());
    const stamps = this.stamps.get(kind);
    if (!stamps.has(half)) {
      const side = 2 * Math.ceil(half * 1.2);
      const ink = element("canvas", { width: side, height: side }).getContext("2d");
      ink.setTransform(half, 0, 0, half, side / 2, side / 2);
      Object.assign(ink, { fillStyle: kind.fill, strokeStyle: kind.stroke, lineWidth: 0.18 });
      ink.fill(new Path2D(kind.path));
      if (kind.stroke !== "none") ink.stroke(new Path2D(kind.path));
      stamps.set(half, ink.canvas);
    }
    const [picture, ratio] = [stamps.get(half), devicePixelRatio];
    const corner = (at) => Math.round(at * ratio - picture.width / 2) / ratio;
    pen.drawImage(picture, corner(x), corner(y), picture.width / ratio, picture.width / ratio);
  }

  drawPlaces(pen) {
    const { data, network, sheet } = this;
    const [sizes, count, at] = [data.sizes(network), sheet.marks[0].length, this.locator(sheet.marks)];
    const kinds = data.shadings[data.shadingOf[network]];
    const roomy = this.scale * Math.sqrt((sheet.size[0] * sheet.size[1]) / this.zoom / count);
    const least = Math.min(Math.max(roomy / 7, count > 300 ? 1.8 : 3), 4.5);
    const most = Math.min(Math.max(roomy / (sheet.isMerged || kinds.every((kind) => kind.isSized) ? 4 : 1.6), 4), 13);
    const present = new Set();
    pen.globalAlpha = 0.85;
    for (let number = kinds.length - 1; number >= 0; number--) {
      const kind = kinds[number];
      const aside = sheet.isMerged ? [-1, 1, 0, 0][number] * least : 0; // so that no kind hides another
      for (let mark = 0; mark < count; mark++) {
        const size = sizes[number * count + mark];
        if (!size) continue;
        present.add(kind);
        const [x, y] = at(mark);
        const radius = kind.isSized ? least + 1 + ((most - least) * size) / 255 : least;
        if (this.isInside(x, y, radius)) this.stamp(pen, kind, x + aside, y, radius);
      }
    }
    pen.globalAlpha = 1;
    return kinds.filter((kind) => present.has(kind));
  }

  drawSites(pen) {
    const { sites } = this.data;
    const [kinds, at] = [this.data.siteKinds(this.network), this.locator(sites.at)];
    const all = [...kinds.keys()].filter((site) => sites.showsUnused || kinds[site] !== UNUSED);
    const layer = (site) => (kinds[site] === UNUSED ? 0 : kinds[site] === KEPT ? 1 : 2);
    this.shownSites = all.filter((site) => this.isInside(...at(site))).sort((one, two) => layer(one) - layer(two));
    const radius = this.shownSites.filter(layer).length > 120 ? 4.5 : 7.5;
    for (const site of this.shownSites) this.stamp(pen, sites.kinds[kinds[site]], ...at(site), layer(site) ? radius : 4);
    const present = new Set(all.map((site) => kinds[site]));
    return sites.kinds.filter((_, kind) => present.has(kind));
  }

  // Returns how many sites in view change, and found no room for their names.
  drawNames(pen) {
    const { data, network, room, picked } = this;
    const at = this.locator(data.sites.at);
    const changed = changedSites(data, network).filter((site) => this.isInside(...at(site)));
    const wanted = changed.filter((site) => site !== picked?.site).map((site) => [siteName(data, network, site), ...at(site)]);
    pen.strokeStyle = colour("ink");
    if (picked) {
      const isTown = "town" in picked;
      const [x, y] = isTown ? this.locator(data.towns.at)(picked.town) : at(picked.site);
      pen.lineWidth = 2.5;
      pen.stroke(new Path2D(`M${x - 13},${y}a13,13 0 1 0 26,0a13,13 0 1 0 -26,0`));
      const name = isTown ? data.towns.names[picked.town] : siteName(data, network, picked.site);
      const twin = wanted.findIndex((other) => other[0] === name && Math.hypot(other[1] - x, other[2] - y) < 4);
      if (twin >= 0) wanted.splice(twin, 1);
      if (this.isInside(x, y)) wanted.unshift([name, x, y, 15]);
    }
    const scaleBar = [0, room[1] - 26, 110, 26];
    const labels = new Labels(...room, changed.slice(0, MOST_NAMED).map(at), [scaleBar]);
    const names = [];
    pen.lineWidth = 1;
    for (const [name, x, y, gap = 9] of wanted.slice(0, MOST_NAMED)) {
      const text = name.length > 36 ? `${name.slice(0, 28)}…${name.slice(-7)}` : name;
      const spot = labels.place(text, x, y, [gap, gap + 15, gap + 32], NAME_FONT);
      if (!spot) continue;
      const [left, top, , , endX, endY] = spot;
      const apart = Math.hypot(endX - x, endY - y);
      if (apart > gap + 1) {
        const start = [x + ((endX - x) * 6) / apart, y + ((endY - y) * 6) / apart];
        pen.stroke(new Path2D(`M${start}L${endX},${endY}`));
      }
      names.push(element("span", { dir: "auto", style: `left:${left}px;top:${top}px` }, text));
    }
    byId("names").replaceChildren(...names);
    return wanted.length - names.length;
  }

  drawScale(pen) {
    const perPixel = this.sheet.km / this.scale;
    const power = 10 ** Math.floor(Math.log10(90 * perPixel));
    const km = [5, 2, 1].map((step) => step * power).find((length) => length <= 90 * perPixel) ?? power;
    Object.assign(pen, { fillStyle: colour("ink"), font: "11px Helvetica, Arial, sans-serif" });
    pen.fillRect(10, this.room[1] - 9, km / perPixel, 2);
    pen.fillText(say(km < 1 ? "metres" : "km", { number: whole(km < 1 ? Math.round(km * 1000) : km) }), 10, this.room[1] - 13);
  }
}
