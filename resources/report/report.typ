// Lays out the blocks of whaledesk/report/document.py, which arrive as JSON.
#let doc = json(bytes(sys.inputs.document))
#let ink = rgb("#1C2833")
#let sea = rgb("#0B5C8A")
#let grey = rgb("#5B6875")
#let hairline = 0.4pt + rgb("#D5DBE1")
#let tones = (
  sound: rgb("#00785A"),
  caution: rgb("#A86400"),
  insufficient: rgb("#B3400B"),
  simulated: rgb("#6B4C9A"),
)

#set document(title: doc.title + ": " + doc.subtitle, author: doc.organisation)
#set text(font: ("Open Sans", "Noto Sans"), size: 9.5pt, fill: ink, lang: "en", region: "gb")
#set par(leading: 0.62em, spacing: 1em)
#set list(spacing: 0.8em, marker: text(fill: sea)[•])
#set page(
  paper: "a4",
  margin: (x: 20mm, top: 19mm, bottom: 22mm),
  footer: context text(size: 7.5pt, fill: grey)[
    #doc.footer #h(1fr) Page #counter(page).display("1 of 1", both: true)
  ],
)
#show strong: it => text(weight: "semibold", it.body)
#show heading: it => block(above: 1.7em, below: 0.9em, sticky: true, text(size: 13pt, weight: "semibold", fill: sea, it.body))
#show figure: set block(above: 1.4em, below: 1.4em)
#show figure.caption: it => align(left, text(size: 8.3pt, fill: grey)[
  *#it.supplement #context it.counter.display(it.numbering).* #it.body
])

// Spare width is shared among the columns, so that every table spans the page.
#let column-widths(b) = {
  let natural = range(b.header.len()).map(n => 10pt + calc.max(
    ..(b.header, ..b.rows).map(row => measure(text(weight: "semibold", row.at(n))).width),
  ))
  if natural.sum() <= 170mm { natural.map(width => width / 1pt * 1fr) } else { b.header.len() }
}

#let data-table(b) = {
  // A short table stays whole; a long one runs on with its header repeated.
  show figure: set block(breakable: b.rows.len() > 24)
  show figure.caption: it => block(sticky: true, width: 100%, it)
  set figure.caption(position: top)
  figure(caption: b.caption, kind: table, text(size: 8.3pt, context table(
    columns: column-widths(b),
    align: b.align.clusters().map(side => if side == "l" { left } else { right }),
    inset: (x: 5pt, y: 3.8pt),
    stroke: (x, y) => (bottom: if y == 0 { 0.7pt + sea } else { hairline }),
    table.header(..b.header.map(strong)),
    ..b.rows.flatten(),
  )))
}

#let panel(p) = image(p.file, width: 100%, alt: p.alt)

#let opening(part) = [
  #text(size: 22pt, weight: "semibold", fill: sea, part.title)
  #v(-1.1em)
  #text(size: 10.5pt, fill: grey, part.subtitle)
  #v(-0.3em)
  #line(length: 100%, stroke: 0.8pt + sea)
]

#if doc.organisation != "" or doc.logo > 0 {
  grid(
    columns: (1fr, auto),
    gutter: 12pt,
    align: horizon,
    text(size: 11pt, weight: "semibold", doc.organisation),
    if doc.logo > 0 { image("logo.png", width: doc.logo * 1mm, alt: "Logo") },
  )
  v(4pt)
}
#opening(doc)

#for b in doc.blocks {
  if b.kind == "chapter" {
    pagebreak()
    opening(b)
  } else if b.kind == "pagebreak" {
    pagebreak(weak: true)
  } else if b.kind == "heading" {
    heading(b.text)
  } else if b.kind == "paragraph" {
    par[#if b.lead != "" [#strong(b.lead) ]#b.text]
  } else if b.kind == "bullets" {
    list(..b.items)
  } else if b.kind == "answer" {
    block(width: 100%, fill: rgb("#EAF3F9"), radius: 4pt, inset: 14pt, below: 1.3em)[
      #block(below: 1.1em, text(size: 19pt, weight: "semibold", b.headline))
      #text(size: 10.5pt, b.text)
    ]
  } else if b.kind == "notice" {
    let tone = tones.at(b.tone)
    block(width: 100%, fill: tone.lighten(93%), stroke: (left: 2.5pt + tone), inset: (x: 11pt, y: 9pt), breakable: false)[
      #block(below: 0.8em, text(fill: tone, strong(b.title)))
      #if b.items.len() == 1 { b.items.first() } else { list(..b.items) }
    ]
  } else if b.kind == "figure" {
    figure(caption: b.caption, kind: image, if b.panels.len() == 1 { panel(b.panels.first()) } else {
      grid(columns: (1fr, 1fr), gutter: 8pt, ..b.panels.map(p => stack(spacing: 4pt, text(size: 8.5pt, strong(p.title)), panel(p))))
    })
  } else if b.kind == "table" {
    data-table(b)
  }
}
