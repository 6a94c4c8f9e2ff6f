// The article's page, and how it prints values. `article.json` holds every value, and strings stay text.

#let data = json("article.json")

#let _fixed(value, places) = {
  let (whole, ..fraction) = str(calc.round(value, digits: places)).split(".")
  let decimals = fraction.at(0, default: "")
  if places == 0 { whole } else { whole + "." + decimals + "0" * (places - decimals.len()) }
}

// A number to so many significant figures. A blank stops the build.
#let num(value, digits: 3) = {
  assert(type(value) in (int, float), message: "a value that the text quotes is missing")
  if type(value) == int or value == 0 { return str(int(value)) }
  let power = calc.floor(calc.log(calc.abs(value)))
  if power < -4 { return [#_fixed(value / calc.pow(10.0, power), digits - 1)×10#super(str(power))] }
  _fixed(value, calc.max(digits - 1 - power, 0))
}

// In a table, a blank is an outcome: a ghost outside the field has no flux.
#let cell(value, ..options) = if value == none [–] else { num(value, ..options) }
#let setting(value) = str(calc.round(value, digits: 6))
#let span(range, ..options) = [#num(range.low, ..options) to #num(range.high, ..options)]
#let span-of(values, ..options) = span((low: calc.min(..values), high: calc.max(..values)), ..options)
#let listed(items) = items.join(", ", last: " and ")
#let count(n, one, many) = [#num(n) #if n == 1 { one } else { many }]

#let symbols(text) = {
  show regex("\bA[12]\b"): name => $A_#name.text.last()$
  show "'": "’"
  text
}

#let ruled(columns, headings, rows, align: left) = {
  set text(size: 8.5pt)
  set par(justify: false)
  table(
    columns: columns,
    align: align,
    stroke: (_, row) => (top: if row > 1 { 0.3pt + luma(215) }),
    inset: (x: 4pt, y: 3.5pt),
    table.hline(stroke: 0.6pt),
    table.header(..headings.map(strong), table.hline(stroke: 0.3pt)),
    ..rows.flatten().map(content => table.cell(content, breakable: false)),
    table.hline(stroke: 0.6pt),
  )
}

// The captions of the report begin with a name of their own, which gives way to the article's.
#let caption-of(name) = symbols(data.captions.at(name).replace(regex("^(Ours|(Fig\.|Table) \d+)\. "), ""))

// The original's figures and tables keep its numbers. Ours have letters.
#let shown(kind, ours, body, caption, ..options) = figure(
  body,
  caption: caption,
  kind: if ours { "our " + kind } else { kind },
  supplement: kind,
  numbering: if ours { "A" } else { "1" },
  ..options,
)

#let picture(name, width: 100%, placement: auto) = shown(
  "Fig.",
  not name.starts-with("fig"),
  image(name + ".pdf", width: width),
  caption-of(name),
  placement: placement,
)

#let titled(caption, body, ours: true) = shown("Table", ours, body, caption)

#let article(title: [], abstract: [], body) = {
  set document(title: title, date: none)
  set page(paper: "a4", margin: (x: 2.2cm, y: 2.4cm), numbering: "1")
  set text(font: "Libertinus Serif", size: 10.5pt, lang: "en", region: "gb")
  set par(justify: true)
  set heading(numbering: "1.1")
  set math.equation(numbering: "(1)")
  set figure.caption(separator: [. ])
  show heading: set block(above: 1.5em, below: 0.9em)
  show figure.caption: caption => align(left, text(size: 9pt, caption))
  show figure: set block(above: 1.4em, below: 1.4em)
  show figure.where(kind: "Table").or(figure.where(kind: "our Table")): set figure.caption(position: top)
  align(center, {
    text(size: 17pt, weight: "bold", hyphenate: false, par(justify: false, title))
    [The antighost project]
  })
  pad(x: 1.2cm, y: 0.6em, text(size: 9.5pt)[*Abstract.* #abstract])
  body
}

// A table that may run over a page.
#let long(body) = {
  show figure: set block(breakable: true)
  show figure.caption: set block(sticky: true)
  body
}
