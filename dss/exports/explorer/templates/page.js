// What is in view, and the controls that change it. Controls are built once for a view, so they keep the focus.

class Page {
  constructor(data) {
    this.data = data;
    this.picked = null; // { town } or { site }
    this.chart = new Chart(data.planKinds, (card) => this.choose(card));
    this.map = data.map && new PlanMap(data, (picked) => this.pick(picked));
    byId(this.map ? "no-map" : "map-box").hidden = true;
    for (const view of data.views) {
      view.axes = [0, 1];
      this.clearFilters(view);
    }
    const tab = (view) => element("button", { onclick: () => this.open(view) }, view.title);
    if (data.views.length > 1) byId("views").append(...data.views.map(tab));
    setUpSearch(data.towns, (picked) => this.pick(picked, true));
    this.listen();
    this.open(data.views.find((view) => view.opens));
  }

  listen() {
    byId("plan").onchange = ({ target }) => this.choose(Number(target.value));
    byId("previous").onclick = () => this.stepBy(-1);
    byId("next").onclick = () => this.stepBy(1);
    byId("changes").oninput = ({ target }) => this.choose(this.view.rungs[target.value][1]);
    byId("chart").onkeydown = (event) => {
      const by = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 }[event.key];
      if (!by) return;
      event.preventDefault();
      this.stepBy(by);
    };
    ["across", "up"].forEach((id, axis) => {
      byId(id).onchange = ({ target }) => {
        this.view.axes[axis] = target.selectedIndex;
        this.drawChart();
      };
    });
    byId("clear").onclick = () => {
      this.clearFilters(this.view);
      this.filter();
    };
    byId("moves").ontoggle = () => this.showMoves();
    onresize = () => {
      if (this.view.chosen === null) return;
      this.drawChart();
      this.showJourneys(this.view.cards[this.view.chosen]);
      this.map?.draw();
    };
  }

  open(view) {
    this.view = view;
    [...byId("views").children].forEach((tab, at) => tab.setAttribute("aria-pressed", this.data.views[at] === view));
    const hasPlans = view.cards.some((card) => card.isPlan);
    byId("question").textContent = view.question;
    byId("proof").textContent = view.isProven ? view.proof : "";
    fillParagraphs(byId("notes"), [...this.data.notes, ...(view.isProven ? [] : [view.proof]), ...view.notes]);
    byId("explorer").hidden = view.chosen === null;
    if (view.chosen === null) {
      [byId("lead").textContent, byId("price").textContent] = [say("noPlan"), ""];
      return;
    }
    const option = ([name, card]) => radio("option", name, () => this.choose(card, name));
    byId("options").lastElementChild.replaceChildren(...view.options.map(option));
    byId("options").hidden = byId("side-by-side").hidden = !view.options.length;
    byId("picker").hidden = view.options.length > 0;
    byId("rungs").hidden = view.rungs.length < 2;
    byId("changes").max = view.rungs.length - 1;
    if (view.table) {
      byId("side-by-side").querySelector("div").replaceChildren(table(view.table.head, view.table.rows));
      byId("side-by-side").querySelector("p").textContent = view.aboutOptions;
    }
    byId("axes").hidden = view.aims < 3;
    ["across", "up"].forEach((id, axis) => {
      byId(id).replaceChildren(...view.criteria.map(({ title }) => new Option(title)));
      byId(id).selectedIndex = view.axes[axis];
    });
    byId("filters").hidden = !hasPlans;
    byId("filters").open = !view.options.length;
    byId("sliders").replaceChildren(...view.criteria.map((criterion, number) => this.slider(criterion, number)));
    this.filter();
  }

  slider(criterion, number) {
    const oninput = ({ target }) => {
      criterion.bound = Number(target.value);
      this.filter();
    };
    const id = `filter-${number}`;
    const input = element("input", { id, type: "range", min: 0, max: criterion.stops.length - 1, oninput });
    input.disabled = criterion.stops.length < 2;
    return element("div", {}, element("label", { htmlFor: id }, criterion.title), " ", element("output"), input);
  }

  clearFilters(view) {
    for (const criterion of view.criteria) criterion.bound = criterion.sign > 0 ? criterion.stops.length - 1 : 0;
  }

  passes(card) {
    const { cards, criteria } = this.view;
    return !cards[card].isPlan || criteria.every(({ sign, ranks, bound }) => sign * ranks[card] <= sign * bound);
  }

  // A plan that is filtered out gives way to the nearest one that passes.
  filter() {
    const { view } = this;
    view.criteria.forEach(({ bound, stops }, number) => {
      const input = byId(`filter-${number}`);
      input.value = bound;
      input.ariaValueText = input.previousSibling.textContent = stops[bound];
    });
    this.passing = [...view.cards.keys()].filter((card) => this.passes(card));
    const plans = this.passing.filter((card) => view.cards[card].isPlan);
    const all = view.cards.filter((card) => card.isPlan).length;
    byId("passing").textContent = plans.length
      ? say("passing", { number: whole(plans.length), all: whole(all) })
      : say("nonePass");
    if (plans.length && !this.passes(view.chosen)) {
      const apart = (card) =>
        view.criteria.slice(0, view.aims).reduce((sum, { at }) => sum + Math.abs(at[card] - at[view.chosen]), 0);
      view.chosen = plans.reduce((best, card) => (apart(card) < apart(best) ? card : best));
    }
    const option = (card) => new Option(say("labelled", { label: view.cards[card].name, text: view.cards[card].summary }), card);
    view.entries ??= [...view.cards.keys()].map(option);
    byId("plan").replaceChildren(...view.entries.filter((_, card) => this.passes(card) || card === view.chosen));
    this.drawChart();
    this.showPlan();
  }

  drawChart() {
    const { view } = this;
    const [across, up] = view.axes.map((axis) => view.criteria[axis]);
    this.chart.draw(view, across, view.aims > 1 ? up : null, (card) => this.passes(card));
    this.chart.ring(view, view.chosen);
  }

  stepBy(by) {
    const onward = this.passing.filter((card) => by * card > by * this.view.chosen);
    if (onward.length) this.choose(onward.at(by > 0 ? 0 : -1));
  }

  choose(card, option) {
    Object.assign(this.view, { chosen: card, option });
    if (this.passes(card)) {
      this.chart.ring(this.view, card);
      this.showPlan();
    } else {
      this.clearFilters(this.view);
      this.filter();
    }
  }

  showPlan() {
    const { view } = this;
    const card = view.cards[view.chosen];
    byId("lead").textContent = card.lead;
    byId("price").textContent = card.price;
    byId("plan").value = view.chosen;
    const options = view.options.filter(([, each]) => each === view.chosen).map(([name]) => name);
    const option = options.includes(view.option) ? view.option : options.at(-1);
    byId("options").querySelectorAll("input").forEach((input, at) => (input.checked = view.options[at][0] === option));
    const rung = view.rungs.findLastIndex(([, each]) => view.cards[each].changes <= card.changes);
    byId("changes").value = Math.max(rung, 0);
    byId("changes").ariaValueText = byId("changes-now").textContent = whole(card.changes);
    const today = view.today === null || view.today === view.chosen ? [] : [view.cards[view.today]];
    const columns = [...today, card];
    const rows = card.figures.map(([title], row) => [title, ...columns.map((each) => each.figures[row][1])]);
    byId("figures-title").textContent = say(today.length ? "againstToday" : "figures");
    byId("figures").replaceChildren(table(["", ...columns.map((each) => each.name)], rows));
    fillParagraphs(byId("story"), card.story);
    fillParagraphs(byId("standing"), card.standing);
    fillParagraphs(byId("cautions"), card.cautions);
    this.showChecks(card);
    this.showJourneys(card);
    this.showRoadmap(card);
    this.showNetwork(card.network, null);
  }

  showChecks({ checks }) {
    const box = byId("holds");
    box.hidden = !checks;
    if (!checks) return;
    const [, texts, figures, firmness] = box.children;
    fillParagraphs(texts, checks.texts);
    figures.replaceChildren(table(checks.table.head, checks.table.rows));
    firmness.textContent = checks.firmness;
  }

  showJourneys({ journeys, name }) {
    const [box, frame] = [byId("journeys"), this.view.curveFrame];
    box.hidden = !journeys;
    if (!journeys) return;
    const [title, finding, curve, , figures] = box.children;
    [title.textContent, finding.textContent, curve.ariaLabel] = [frame.title, journeys.finding, frame.guide];
    drawCurve(frame, journeys, name);
    figures.replaceChildren(table(journeys.table.head, journeys.table.rows));
  }

  showRoadmap({ roadmap }) {
    const box = byId("roadmap");
    box.hidden = !roadmap;
    if (!roadmap) return;
    const steps = roadmap.steps.map(([text, network], at) => {
      const isLast = at === roadmap.steps.length - 1;
      const step = radio("step", say("step", { number: at + 1, text }), () => this.showNetwork(network, isLast ? null : at + 1));
      Object.assign(step.firstChild, { checked: isLast, disabled: network === null });
      return step;
    });
    box.querySelector("div").replaceChildren(...steps);
    box.querySelector("p").textContent = roadmap.text;
  }

  showNetwork(network, step) {
    Object.assign(this, { network, step });
    byId("step-note").textContent = step ? say("stepNote", { number: step }) : "";
    this.showMoves();
    this.pick(this.picked);
  }

  showMoves() {
    const { data, network } = this;
    const [box, kinds, changed] = [byId("moves"), data.siteKinds(network), changedSites(data, network)];
    box.hidden = !changed.length;
    box.firstElementChild.textContent = say(this.view.today === null ? "opens" : "changes", { number: whole(changed.length) });
    const button = (site) => {
      const kind = data.sites.kinds[kinds[site]];
      const words = say("labelled", { label: kind.words, text: siteName(data, network, site) });
      return element("button", { onclick: () => this.pick({ site }, true) }, icon(kind), words);
    };
    box.lastElementChild.replaceChildren(...(box.open ? changed.sort((a, b) => kinds[a] - kinds[b]).map(button) : []));
  }

  pick(picked, closeIn = false) {
    const { data, view } = this;
    this.picked = picked;
    const isTown = picked && "town" in picked;
    const row = isTown ? picked.town : picked?.site;
    if (picked && closeIn) this.map?.closeIn((isTown ? data.towns : data.sites).at.map((axis) => axis[row]));
    this.map?.show(this.network, picked);
    if (!picked) return byId("town").replaceChildren();
    const today = view.today === null ? [] : [[say("today"), view.today]];
    const cards = [...today, ...view.options.slice(1)];
    if (!cards.some(([, card]) => card === view.chosen)) cards.push([view.cards[view.chosen].name, view.chosen]);
    const networks = cards.map(([name, card]) => [name, view.cards[card].network]);
    if (this.step) networks.push([say("afterStep", { number: this.step }), this.network]);
    const siteFate = (network) => {
      const units = data.units(network)[row];
      return data.sites.kinds[data.siteKinds(network)[row]].words + (units > 1 ? ` (×${whole(units)}).` : ".");
    };
    const told = table([], networks.map(([name, network]) => [name, isTown ? fate(data, network, row) : siteFate(network)]));
    const size = isTown && data.towns.sizes[data.towns.sizeOf[row]];
    told.createCaption().append(element("bdi", {}, (isTown ? data.towns : data.sites).names[row]), size ? ` (${size})` : "");
    byId("town").replaceChildren(told);
  }
}

unpack(byId("data").textContent).then((data) => {
  Object.assign(TEMPLATES, data.words);
  new Page(data);
  byId("waiting").remove();
  document.querySelector("main").removeAttribute("aria-busy");
});
