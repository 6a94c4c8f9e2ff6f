// The article's tables.

#import "layout.typ": *

#let _colours = (reproduced: rgb("0f5323"), assumed: rgb("7a5a00"), differs: rgb("a0111f"))
#let _own-words = (reproduced: "passes", assumed: "passes here", differs: "fails")
#let _names = (
  primary: "Primary suppressor",
  secondary: "Secondary suppressor",
  anti_ghost: "Anti-ghost",
  proto: "Proto-ghost",
  deutero: "Deutero-ghost",
)

#let _held(claim, beam) = {
  let tested = claim.at("tested_" + beam + "_beam")
  if tested == 0 [none tested] else [#num(claim.at("held_" + beam + "_beam")) of #num(tested)]
}

#let claim-table(claims, reasons: false) = ruled(
  (1fr, auto, auto, auto, auto),
  ([Claim], [Sec.], [Must be], [Ours], [Status]),
  align: (left, left, right, right, left),
  claims.map(claim => (
    {
      symbols(claim.statement)
      if reasons and claim.reason != none [ #emph(symbols(claim.reason))]
      if reasons and claim.share_held != none and claim.share_held < 1 {
        emph[ Hour angles at which it holds: #_held(claim, "configured") with our beam, and
          #_held(claim, "station") with the station's.]
      }
    },
    claim.section,
    [#claim.requirement#if claim.tolerance_from == "ours" [†]],
    cell(claim.ours),
    text(
      fill: _colours.at(claim.status),
      if claim.claimed_by == "us" { _own-words.at(claim.status) } else { claim.status },
    ),
  )),
)

#let tally-table = ruled(
  5,
  ([], [Reproduced], [Assumed], [Differ], [All]),
  align: (left, right, right, right, right),
  (solved: [The original's, tested by calibration], formula: [The original's, by formula or input], own: [Our own tests])
    .pairs()
    .map(((group, name)) => (
      name,
      ..("reproduced", "assumed", "differs", "all").map(status => num(data.tally.at(group).at(status))),
    )),
)

#let region-table = ruled(
  5,
  ([Region], [Steps], [Suppressor], [Anti-ghost], [Modelled source's excess]),
  align: (left, right, right, right, right),
  data.spiral.regions.map(region => (
    if region.inner { $A_2 >= A_1$ } else { $A_2 < A_1$ },
    num(region.steps),
    cell(region.suppressor),
    cell(region.anti_ghost),
    cell(region.modelled_excess),
  )),
)

#let squared-table = {
  let rows = data.tables.squared_claims
  let hours = rows.at(0, default: (:)).keys().filter(key => key.ends-with(" h"))
  let by-id = data.claims.map(claim => (claim.id, claim)).to-dict()
  ruled(
    (1fr, ..(auto,) * (hours.len() + 3)),
    ([Claim], [Must be], [Our beam], ..hours, [Holds at]),
    align: (left, ..(right,) * (hours.len() + 3)),
    rows.map(row => (
      [#symbols(by-id.at(row.claim).statement)#if row.claimed_by == "us" [ _Our own test._]],
      row.must_be,
      cell(row.configured_beam),
      ..hours.map(key => cell(row.at(key))),
      row.holds_at,
    )),
  )
}

// The classes that have members. The file of the table has their unions too.
#let set-table(rows) = ruled(
  (auto, auto, auto, 1fr),
  ([Solve], [Class], [Size], [Members]),
  align: (left, left, right, left),
  rows
    .filter(row => row.size > 0 and "all" not in (row.colour, row.order))
    .map(row => (row.mode, row.colour + " " + row.order, num(row.size), row.members.replace("-", "−"))),
)

#let flux-table = {
  let sizes = data.tables.table3.first().keys().filter(key => key.starts-with("N="))
  ruled(
    3 + sizes.len(),
    ([Ghost], [Solve], [Fraction of $A_2$], ..sizes.map(key => $N = #key.slice(2)$)),
    align: (left, left, left, ..(right,) * sizes.len()),
    data.tables.table3.map(row => (
      _names.at(row.ghost),
      row.mode,
      row.formula.replace("^2", "²").replace("-", "−"),
      ..sizes.map(key => num(row.at(key))),
    )),
  )
}

#let assumption-table = ruled(
  (3fr, 2fr),
  ([Setting, and its value in this run], [Origin]),
  data.assumptions.map(item => (
    {
      symbols(item.setting)
      for key in item.at("keys") {
        let (block, name) = key.split(".")
        [ #box(text(size: 7.5pt, raw(key + ": " + json.encode(data.settings.at(block).at(name), pretty: false))))]
      }
    },
    symbols(item.origin),
  )),
)
