// The content arrives as JSON strings, which Typst shows as they are and never reads as markup.
#let doc = json(bytes(sys.inputs.content))
#let (ink, muted, blue, rule, tint) = ("#1b2430", "#5b6675", "#0067a5", "#d5dae1", "#eaf3f9").map(rgb)
#let margin = (x: 18mm, top: 16mm, bottom: 21mm)
#let least-figure = 56mm

#set document(title: doc.title)
#set text(font: ("IBM Plex Sans", "IBM Plex Sans Arabic"), size: 10pt, fill: ink, lang: doc.language, ligatures: false)
#set par(leading: 0.62em, spacing: 1.15em)
#set list(spacing: 0.75em, marker: text(blue, sym.bullet))
#set page(paper: "a4", margin: margin, footer: context {
  set text(7pt, muted)
  grid(columns: (1fr, auto), gutter: 8mm, doc.footer, counter(page).display("1 / 1", both: true))
})
#show title: set text(1.12em, weight: "semibold")
#show heading.where(level: 1): set text(14pt, blue, weight: "semibold")
#show heading.where(level: 1): set block(above: 1.6em, below: 0.75em)
#show heading.where(level: 2): set text(10pt, weight: "semibold")
#show heading.where(level: 2): set block(above: 1.3em, below: 0.7em)

#let tabulated(part) = block(breakable: part.rows.len() > 14, above: 1em, below: 1.2em, {
  set text(0.9em)
  let is-numbering(x) = x == 0 and part.rows.all(row => row.first().match(regex("^[0-9]{1,3}$")) != none)
  let longest(x, headers) = calc.max(..headers.map(str.len), ..part.rows.map(row => row.at(x).len()))
  // Columns of numbers share the width equally, and a column of names gets room by its longest. Beside
  // several columns of words, numbers take only what they need.
  let is-wordy = part.headers.len() - part.numeric.len() > 2 and part.rows.any(row => row.any(cell => cell.len() > 40))
  let width(x) = if x in part.numeric {
    if is-wordy { longest(x, part.headers.at(x).split(" ")) * 0.58em + 12pt } else { 1fr }
  } else if is-numbering(x) or part.headers.at(x) == "" and (x > 0 or part.ruled != ()) {
    auto
  } else {
    calc.clamp(longest(x, (part.headers.at(x),)) / 14, 0.8, 3.2) * 1fr
  }
  table(
    columns: range(part.headers.len()).map(width),
    align: (x, y) => if y == 0 { bottom } else { top } + if x in part.numeric { right } else { left },
    inset: (x: 6pt, y: 0.38em),
    fill: (x, y) => if y - 1 in part.marked or x in part.featured { tint },
    stroke: (_, y) => (
      top: if y == 1 or y - 1 in part.ruled { 0.6pt + muted } else if y > 0 { 0.3pt + rule },
      bottom: 0.3pt + rule,
    ),
    table.header(..part.headers.map(header => text(0.9em, muted, weight: "medium", header))),
    ..part.rows.enumerate().map(((y, row)) => row.enumerate().map(((x, cell)) => {
      if y in part.marked or x in part.featured or (x == 0 and y in part.ruled) { text(weight: "semibold", cell) } else { cell }
    })).flatten(),
  )
})

#let drawn(figures, tallest) = block(breakable: false, above: 1.2em, layout(room => {
  let width = (room.width - 6mm * (figures.len() - 1)) / figures.len()
  grid(
    columns: (width,) * figures.len(),
    column-gutter: 6mm,
    row-gutter: 2mm,
    align: (_, y) => if y == 0 { center + horizon } else { left },
    ..figures.map(figure => {
      let picture = image.with(bytes(figure.svg), format: "svg", alt: figure.caption)
      if measure(picture(width: width)).height > tallest { picture(height: tallest) } else { picture(width: width) }
    }),
    ..figures.map(figure => text(8pt, muted, figure.caption)),
  )
}))

#let shown(part, next) = {
  let words = if "text" in part {
    if part.lead != "" { text(weight: "semibold", part.lead) + " " }
    part.text
  }
  if part.kind == "text" {
    block(sticky: next in ("table", "commands"), par(words))
  } else if part.kind == "warning" {
    block(width: 100%, fill: rgb("#fdf3dc"), inset: 6pt, radius: 2pt, text(0.85em, words))
  } else if part.kind == "callout" {
    block(width: 100%, fill: tint, stroke: (left: 2.5pt + blue), inset: 7pt, words)
  } else if part.kind == "headline" {
    block(above: 1.5em, below: 1em, sticky: true, text(1.4em, blue, weight: "semibold", part.lead))
    if part.text != "" { block(above: 0.9em, text(1.1em, weight: "medium", part.text)) }
  } else if part.kind == "subheading" {
    heading(level: 2, words)
  } else if part.kind == "bullets" {
    list(..part.items)
  } else if part.kind == "table" {
    tabulated(part)
  } else if part.kind == "commands" {
    block(width: 100%, fill: luma(245), inset: 7pt, breakable: false, raw(part.lines.join("\n"), block: true))
  } else {
    drawn(part.figures, 105mm)
  }
}

#let all-shown(parts) = for (at, part) in parts.enumerate() {
  shown(part, parts.at(at + 1, default: (kind: none)).kind)
}

#let opening-words(size) = {
  set text(size)
  block(below: 0.7em, text(0.85em, muted, tracking: 0.08em, doc.kicker))
  title(doc.title)
  all-shown(doc.opening.filter(part => part.kind != "figures"))
}

// Page one must stand alone: its figures take the room that is left, and many words get smaller type.
#context {
  let (width, height) = (page.width - 2 * margin.x, page.height - margin.top - margin.bottom)
  // What the figures take beside their pictures: the captions, and the space around them.
  let caption-room = 7mm + doc.opening.filter(part => part.kind == "figures").map(part => measure(drawn(part.figures, 1pt), width: width).height).sum(default: 0pt)
  let room(size) = height - measure(opening-words(size), width: width).height - caption-room
  let size = (10pt, 9.5pt, 9pt, 8.5pt, 8pt).find(size => size == 8pt or room(size) >= least-figure)
  opening-words(size)
  for part in doc.opening.filter(part => part.kind == "figures") {
    drawn(part.figures, calc.max(room(size), least-figure))
  }
}
#pagebreak(weak: true)
#for section in doc.sections {
  heading(section.title)
  set text(9pt) if section.is_small_print
  all-shown(section.blocks)
}
