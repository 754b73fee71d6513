// Lays out the list of whaledesk/report/day_list.py, which arrives as JSON.
#let doc = json(bytes(sys.inputs.document))
#let grey = rgb("#5B6875")
#let blue = rgb("#0B5C8A")

#set document(title: doc.title)
#set text(font: "Open Sans", size: 8.5pt, fill: rgb("#1C2833"), lang: "en", region: "gb")
#set par(leading: 0.5em, spacing: 0.6em)
#set page(
  paper: "a4",
  margin: (x: 15mm, top: 15mm, bottom: 17mm),
  footer: context text(size: 7.5pt, fill: grey)[
    #doc.catalogue #h(1fr) Page #counter(page).display("1 of 1", both: true)
  ],
)

#let card(whale) = block(breakable: false)[
  #block(fill: rgb("#EEF1F4"), width: 100%, height: 27mm, if whale.file == none {
    align(center + horizon, text(fill: grey, whale.absent))
  } else {
    image(whale.file, width: 100%, height: 100%, fit: "contain", alt: whale.title)
  })
  #text(size: 10pt, weight: "semibold", whale.title) #h(1fr) #text(fill: grey, whale.times)

  #text(fill: grey, whale.remark)
]

#text(size: 17pt, weight: "semibold", fill: blue, doc.title)

#text(size: 11pt, doc.headline)

#for caution in doc.cautions { par(text(fill: grey, caution)) }

#for section in doc.sections {
  block(above: 6mm, below: 3mm, sticky: true, text(size: 12pt, weight: "semibold", fill: blue, section.title))
  grid(columns: (1fr, 1fr, 1fr), column-gutter: 4mm, row-gutter: 4mm, ..section.cards.map(card))
}
