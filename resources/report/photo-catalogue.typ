// Lays out the cards of whaledesk/report/photo_catalogue.py, which arrive as JSON.
#let doc = json(bytes(sys.inputs.document))
#let grey = rgb("#5B6875")

#set document(title: doc.title + ": photo catalogue")
#set text(font: "Open Sans", size: 8.5pt, fill: rgb("#1C2833"), lang: "en", region: "gb")
#set par(leading: 0.5em, spacing: 0.7em)
#set page(
  paper: "a4",
  margin: (x: 15mm, top: 22mm, bottom: 17mm),
  header: [#text(size: 13pt, weight: "semibold", fill: rgb("#0B5C8A"), doc.title) #h(1fr) Photo catalogue],
  footer: context text(size: 7.5pt, fill: grey)[
    #doc.subtitle #h(1fr) Page #counter(page).display("1 of 1", both: true)
  ],
)

#grid(
  columns: (1fr, 1fr),
  column-gutter: 6mm,
  row-gutter: 5mm,
  ..doc.cards.map(card => block(breakable: false)[
    #block(fill: rgb("#EEF1F4"), image(card.file, width: 100%, height: 47mm, fit: "contain", alt: card.number))
    #text(size: 11pt, weight: "semibold", card.number) #h(0.4em) #card.name #h(1fr) #text(fill: grey, card.caption)

    #text(fill: grey, card.facts)
  ]),
)
