// Reads what packing.py writes.

async function unpack(text) {
  const letters = atob(text);
  const zipped = new Uint8Array(letters.length);
  for (let at = 0; at < letters.length; at++) zipped[at] = letters.charCodeAt(at);
  const stream = new Blob([zipped]).stream().pipeThrough(new DecompressionStream("gzip"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  let read = bytes.indexOf(10);
  const data = JSON.parse(new TextDecoder().decode(bytes.subarray(0, read++)));
  for (const [name, rows, width, depth] of data.grids) {
    const grid = new [Uint8Array, Uint16Array, Uint32Array, Uint32Array][depth - 1](rows * width);
    for (let byte = 0; byte < depth; byte++) {
      for (let at = 0; at < grid.length; at++) grid[at] |= bytes[read++] << (8 * byte);
    }
    for (let at = width; at < grid.length; at++) grid[at] ^= grid[at - width];
    data[name] = (network) => grid.subarray(network * width, (network + 1) * width);
  }
  return data;
}

function fate(data, network, town) {
  const [cover, site, way] = [data.cover, data.site, data.way].map((grid) => grid(network)[town]);
  return [data.phrases[cover], data.sites.names[site - 1], data.phrases[way]].filter(Boolean).join(" ");
}

// Positions in the kinds of site_marks.py.
const KEPT = 0;
const UNUSED = 3;

function siteName(data, network, site) {
  const units = data.units(network)[site];
  return data.sites.names[site] + (units > 1 ? ` ×${whole(units)}` : "");
}

function changedSites(data, network) {
  const kinds = data.siteKinds(network);
  return [...kinds.keys()].filter((site) => kinds[site] !== KEPT && kinds[site] !== UNUSED);
}
