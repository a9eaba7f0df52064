// Finding a town by its name, whatever the accents and the case.

const MOST_MATCHES = 8;
// Letters that Unicode does not take apart into a plain letter and an accent.
const PLAIN = { ß: "ss", æ: "ae", œ: "oe", ı: "i", ł: "l", ø: "o", đ: "d", ð: "d", þ: "th", ħ: "h", ς: "σ", "’": "'", "-": " " };
const UNPLAIN = new RegExp(`[${Object.keys(PLAIN).join("")}]`, "g");

function plain(text) {
  return text.normalize("NFKD").toLowerCase().replace(/\p{M}/gu, "").replace(UNPLAIN, (letter) => PLAIN[letter]);
}

// Whole names first, then beginnings, then the rest. The towns are listed from the largest.
function matches(names, typed) {
  const wanted = plain(typed).trim();
  const ranks = [[], [], []];
  if (!wanted) return [];
  names.forEach((name, town) => {
    const at = name.indexOf(wanted);
    if (at >= 0) ranks[at ? 2 : name === wanted || name.startsWith(`${wanted} (`) ? 0 : 1].push(town);
  });
  return ranks[0].concat(ranks[1], ranks[2]);
}

function setUpSearch(towns, pick) {
  const [field, list, note] = ["search", "matches", "search-note"].map(byId);
  const names = towns.names.map(plain);
  const take = (town) => {
    field.value = towns.names[town];
    field.focus();
    list.replaceChildren();
    note.textContent = towns.note;
    pick({ town });
  };
  note.textContent = towns.note;
  field.oninput = () => {
    const [found, typed] = [matches(names, field.value), field.value.trim()];
    const button = (town) => element("button", { dir: "auto", onclick: () => take(town) }, towns.names[town]);
    list.replaceChildren(...found.slice(0, MOST_MATCHES).map(button));
    const more = found.length > MOST_MATCHES ? say("moreMatch", { number: whole(found.length - MOST_MATCHES) }) : "";
    note.textContent = `${typed && !found.length ? say("noMatch", { name: typed }) : more} ${towns.note}`.trim();
    if (!found.length) pick(null);
  };
  field.onkeydown = (event) => {
    if (event.key === "Enter") list.firstChild?.click();
    if (event.key === "ArrowDown") list.firstChild?.focus();
    if (["Enter", "ArrowDown"].includes(event.key)) event.preventDefault();
  };
  list.onkeydown = (event) => {
    const { nextSibling, previousSibling } = event.target;
    const next = { ArrowDown: nextSibling, ArrowRight: nextSibling, ArrowUp: previousSibling ?? field, ArrowLeft: previousSibling, Escape: field };
    if (event.key in next) event.preventDefault();
    next[event.key]?.focus();
  };
}
