// The article's text. It holds no result: each comes from `data`, and words that depend on one are chosen by it.

#import "tables.typ": *

#let (settings, quantities, tally, spiral, beams) = data
#let (kat7, lofar, imaging) = settings
#let solved = tally.solved
#let papers = data.claims.filter(claim => claim.claimed_by == "paper")
#let value(name, ..options) = num(quantities.at(name), ..options)
#let average(ghost, mode) = value("average." + ghost + "." + mode)
#let authors-power = setting(settings.hour_angles.calibrator_power)
#let matches = beams.squared.matches
#let crossed = matches.filter(match => match.crossings_deg.len() > 0)
#let last-crossings = crossed.map(match => match.crossings_deg.last())
#let our-beam = if settings.beam.model == "gaussian" [
  a circular Gaussian, #setting(settings.beam.fwhm_deg)° wide at half power] else [
  the model #raw(settings.beam.model)]

#show: article.with(
  title: [[Re] Calibration artefacts in radio interferometry III: \ phase-only calibration and primary beam correction],
  abstract: [
    Grobler et al. (2016) explained how calibrating an interferometer's phases against an incomplete sky model can
    create a false transient. We rebuilt every figure and table of that paper in new code, and turned its statements
    into tests. Of the #num(solved.all) that rest on real calibrations, #num(solved.reproduced) reproduce,
    #num(solved.assumed) depend on settings that we had to choose, and #num(solved.differs) differ. For a faint
    source and seven antennas, we find the phase-only anti-ghost #value("sweep.n_fold") times as bright as the
    full-complex one, where the original predicts seven. The original's primary beam is not published.
    #if crossed.len() > 0 [
      We infer that it was the square of a LOFAR station's power beam. Given one number of the authors', that beam
      puts the last crossing of the two sources' apparent fluxes at #span-of(last-crossings)°, against their 2.5°.
    ]
    One command rebuilds the data, the figures and this text.
  ],
)

= What the original claims

A radio interferometer is calibrated by finding one complex gain $g_p$ for each of its $N$ antennas, so that the
measured visibilities $r_(p q)$ resemble those of a sky model, $m_(p q)$:

$ min_g sum_(p, q) abs(r_(p q) - g_p overline(g)_q m_(p q))^2 . $ <calibration>

A _full-complex_ solve frees amplitudes and phases, and a _phase-only_ solve holds each amplitude at 1. If the sky has a
source that the model lacks, the gains absorb part of its signal. Dividing the data by those gains then puts flux
where there is none. Such false sources are called _ghosts_ [2, 3].

Grobler et al. [1] study the simplest case: a modelled source of apparent flux $A_1$, and an unmodelled one of $A_2$ at
an offset $bold(s)_0$ from it. Three ghosts lie on the line through the two. The _primary suppressor_ sits on the
modelled source, the _secondary suppressor_ on the unmodelled one, and the _anti-ghost_ at $-bold(s)_0$ (@geometry).
Each baseline also has fainter ghosts scattered over the field. Per baseline, _proto-ghosts_ fall as $1\/N$ and
_deutero-ghosts_ as $1\/N^2$. The paper has two main results.

+ *Phase-only calibration makes a bright anti-ghost.* To first order in $A_2\/A_1$ its flux is $A_2\/N$, against
  $A_2\/N^2$ after a full-complex solve. Adding antennas therefore helps much less than had been thought.
+ *Primary-beam correction can amplify it further.* The ghost is made by the gains, so the beam at its position
  never attenuated it. Correction treats it as a source all the same, and boosts it most at the edge of the field.

Together these account for an experiment by Stewart [4], who added a transient to LOFAR data while examining a
candidate [5]. For some positions of the transient a second source appeared, at times the brighter of the two.

#picture("ext11_mirror_geometry") <geometry>

= How we rebuilt it

We wrote new code from the paper's equations, and used none of the authors'. Where the paper leaves a setting out, we
took it from the first author's public research scripts or chose it ourselves. @assumptions lists each.

*The solver* minimises the sum in @calibration with StEFCal [6], from unit gains. Every measured curve below comes from such
solves, and none from the formula beside which it is drawn.

*The ghost patterns* (the original's Sec. 5) use the seven dishes of KAT-7 at #setting(kat7.frequency_mhz) MHz and
declination #setting(kat7.dec_deg)°. As in the original, the tracks of all baselines are mapped onto one circle
(@tracks), so that one baseline can be moved over the whole $u v$ plane. We solve in every cell of that plane. The
Fourier transform of $1\/(g_p overline(g)_q) - 1$ is then a map of ghosts without sidelobes. The maps have
$A_2 = #setting(settings.maps.a2)$ Jy beside a model of 1 Jy, and the curves take #num(settings.sweep.steps) steps from
#setting(settings.sweep.a2_min) to #setting(settings.sweep.a2_max) Jy.

*The spiral* (Sec. 6) uses #num(settings.stations.len()) LOFAR stations at #setting(lofar.frequency_mhz) MHz, for
#num(lofar.time_steps) time steps of #setting(lofar.integration_s) s. The model is one source of
#setting(lofar.calibrator.flux_jy) Jy. A transient of #setting(lofar.transient_jy) Jy moves outwards in
#num(settings.spiral.steps) steps, to a radius $r$ of #setting(settings.spiral.max_radius_deg)°. Each step gets a
#settings.calibration.mode solve and a cleaned image of #num(imaging.size)² pixels, in which we measure the fluxes. Our
beam is #our-beam. An independent fit to the visibilities checks each image.
#let checked = (modelled: "the modelled source", unmodelled: "the transient", anti_ghost: "the anti-ghost")
#if spiral.off_the_fit_percent.len() > 0 [
  Above #num(spiral.well_measured_jy) Jy the two differ by a median of #listed(
    checked
      .pairs()
      .filter(((source, _)) => source in spiral.off_the_fit_percent)
      .map(((source, name)) => [#num(spiral.off_the_fit_percent.at(source), digits: 2)% for #name]),
  ).
]
#if spiral.unconverged_solutions + spiral.unconverged_cleans == 0 [
  Every solve and every deconvolution of the spiral converged.
] else [
  In the spiral, #num(spiral.unconverged_solutions) solves and #num(spiral.unconverged_cleans) deconvolutions did
  not converge.
]

*The claims.* We list each testable statement of the paper with a value and a tolerance. The paper gives no error
bars, so #num(solved.our_bands) of the #num(solved.all) claims that need a calibration are held to bands of our own,
marked † and defined in @bands. The paper gives neither its hour angle nor its beam, so we repeat the spiral, fitted
in the visibilities, at #count(beams.station.hour_angles, "hour angle", "hour angles") with our beam and with a
station's physical one. A claim is _reproduced_ if it holds in the main run and in every repeat that tests it. It is
_assumed_ if it holds only with our choices, and it _differs_ if it fails in the main run. Claims that only evaluate a
formula or repeat an input are counted apart, as are tests of our own that the paper does not make.

= What reproduces

@tally counts the outcomes, and @main has the two main results. @all-claims lists every claim that reproduces in real calibrations.

#titled([Outcomes of all claims.], tally-table) <tally>

#titled(
  [The original's two main results. † marks a band of our own.],
  claim-table(data.claims.filter(claim => claim.id in data.main_results), reasons: true),
) <main>

== Ghost patterns

@baseline-maps sets the solved maps of one baseline beside first-order theory. At the proto-ghosts, the two differ
by a relative rms of #value("maps.fc_match", digits: 2) for the full-complex solve and
#value("maps.po_match", digits: 2) for the phase-only one. @average-maps averages all baselines, and @fc-fluxes and
@po-fluxes follow the ghosts as $A_2$ grows. Averaged over that sweep, the anti-ghost has #average("anti_ghost", "fc")%
of $A_2$ after a full-complex solve and #average("anti_ghost", "po")% after a phase-only one. The secondary suppressor
takes #average("secondary", "fc")% and #average("secondary", "po")%. At the faint end, solved and first-order fluxes
are within #num(100 * quantities.at("sweep.first_order_faint"), digits: 2)% of each other. @index-sets, @position-sets
and @first-order are the original's three tables, computed from the theory.

== The spiral

Stewart's data are not public, so @stewart is a simulation of his experiment. @snapshots, @spiral-fluxes and
@spiral-ghosts show the spiral. First-order theory puts the suppressor and the anti-ghost at
#num(100 / quantities.at("spiral.stations"))% of $A_2$, and @regions has what we measure. After beam correction, the
anti-ghost of the three snapshots has #listed(spiral.snapshots.map(shot => if shot.anti_ghost == none [no measured
  flux at $r = #num(shot.r_deg)$°] else [#num(shot.anti_ghost) Jy at $r = #num(shot.r_deg)$°])). A single snapshot
samples few phases, so these values change with the hour angle far more than the means do.

#titled(
  [Means along the spiral. The ghosts are in % of $A_2$, and the excess in % of $A_1$.],
  region-table,
) <regions>

= What differs, and why

#let differing = papers.filter(claim => claim.status == "differs")
#if differing.len() == 0 [
  No claim of the original differs in this run.
] else [
  @differing lists the #count(differing.len(), "claim that misses", "claims that miss"), each with the cause that we
  found. Those marked † miss a band of our own, so a reader who takes the paper's words more loosely may count them
  otherwise.

  #long[#titled([Claims that differ.], claim-table(differing, reasons: true)) <differing>]
]

#let assumed = papers.filter(claim => claim.status == "assumed" and claim.evidence == "solved")
#if assumed.len() > 0 [
  @assumed lists the claims that hold in our main run, but rest on something that we chose.

  #long[#titled([Claims that depend on our choices.], claim-table(assumed, reasons: true)) <assumed>]
]

The paper is at odds with itself in three small ways. It places the first snapshot at both 0.32° and 0.34°, and we take
the first. Its text and its caption swap two colours of @spiral-fluxes, and we follow the caption. Its formula for the
ghosts' positions holds if $bold(s)_0$ is read as a row.

= The authors' beam <beam>

The second main result depends on the beam, and the image of the authors' beam is not published. The paper says that
the transient is the apparently brighter source out to $r = 2.5$°. With our beam
#if spiral.crossings_deg.len() == 0 [
  the apparent fluxes never cross.
] else [
  the apparent fluxes cross at #listed(spiral.crossings_deg.map(radius => [#num(radius)°])).
]
#if settings.beam.model == "gaussian" [
  That is no test, since the width of a Gaussian is a free choice, and our default is fitted to this very radius.
]

The authors' scripts give one more fact: their beam passed #authors-power of the modelled source. Ours passes
#num(spiral.calibrator_power). The physical power beam of a low-band station, the array factor of its inner dipoles,
passes #span(beams.station.calibrator_power, digits: 2) as the Earth turns. With it the fluxes cross at
#if beams.station.crossing == 0 [none] else { num(beams.station.crossing) } of #num(beams.station.hour_angles) hour angles. The _square_ of that beam passes
#span(beams.squared.calibrator_power, digits: 2).

#if matches.len() == 0 [
  With these settings it never passes the authors' value, so there is no hour angle at which to compare it
  (@squared-beam).
] else [
  It has the authors' value at #count(matches.len(), "hour angle", "hour angles"):
  #listed(matches.map(match => setting(calc.round(match.hours_later, digits: 1)))) sidereal hours after our start. We ran
  the spiral at each (@squared-beam). This beam has no width to fit, so the radius of the crossing is a prediction from
  that one number.
  #if crossed.len() == 0 [
    The fluxes cross at none of these hour angles.
  ] else [
    The transient becomes the fainter source for good at #listed(last-crossings.map(radius => [#num(radius)°])). Over
    the whole day, that radius would range from #span(beams.squared.last_crossing_deg, digits: 2)°.
    #let earlier = crossed.filter(match => match.crossings_deg.len() > 1)
    #if earlier.len() > 0 [
      The beam is not round, however, and at #num(earlier.len()) of these hour angles the ratio of the fluxes has
      already dipped under 1 at #span-of(earlier.map(match => match.crossings_deg.first()))°. The paper describes a
      single crossing.
    ]
  ]

  #let tested = papers.filter(claim => claim.evidence == "solved" and claim.tested_squared_beam not in (none, 0))
  Of the paper's #num(tested.len()) claims about the spiral that need a calibration,
  #num(tested.filter(claim => claim.held_squared_beam == claim.tested_squared_beam).len()) hold at every one of these
  hour angles. @squared-claims gives each, with the same tolerances as before.

  #long[#titled(caption-of("ext10_squared_beam_claims"), squared-table) <squared-claims>]
]

*That the authors used such a beam is our inference.* The paper does not say so, we have not seen their beam, and we
already knew their radius when we tried the square. So this beam sets the status of no claim.

#picture("ext10_squared_beam", width: 92%) <squared-beam>

= What we add

#let own = data.claims.filter(claim => claim.claimed_by == "us")
#if own.len() > 0 [
  *Tests of our own.* @own has questions that the paper invites but does not answer, such as whether a ghost can
  outshine its parent while the model is still the brighter source. They count neither for nor against the paper.

  #long[#titled([Tests of our own.], claim-table(own, reasons: true)) <own>]
]

#let widest = data.tables.w_term.sorted(key: row => row.max_baseline_m).last()
*The $w$-term.* The original leaves it out. The anti-ghost's fringe belongs to no real direction, so with a $w$-term the
ghost moves and smears (@w-term).
#if widest.at_focus_percent != none and widest.at_mirror_percent != none [
  In the last snapshot, on baselines up to #setting(widest.max_baseline_m / 1000) km, it has
  #num(widest.no_w_term_percent, digits: 2)% of $A_2$ without the term. With it, the mirror point has
  #num(widest.at_mirror_percent, digits: 2)%, and #num(widest.at_focus_percent, digits: 2)% comes to a focus
  #num(widest.focus_offset_arcmin, digits: 2)′ away.
]

#let tried(name) = data.tables.remedies.filter(row => row.setting == name and row.percent_of_a2 != none)
*Remedies.* @remedies changes one setting of that snapshot at a time.
#if tried("interval_times").len() > 1 [
  #let (first, .., last) = tried("interval_times")
  Going from #first.value to #last.value time steps in a solution takes the anti-ghost from
  #num(first.percent_of_a2, digits: 2)% to #num(last.percent_of_a2, digits: 2)% of $A_2$.
]
#if tried("min_baseline_m").len() > 1 [
  Over all the limits that we tried on the shortest baseline of the solve, it stays at
  #span-of(tried("min_baseline_m").map(row => row.percent_of_a2), digits: 2)%.
]

*Tools.* The same code gives ghost fluxes beyond first order, and predicts the ghosts of a planned observation. Its
command `verify` tells from an astronomer's own visibilities whether a candidate is a ghost, by fitting the candidate
together with new gains. The project's manual describes these tools and measures how often they are right.

#if data.real_sky.len() > 0 [= The ghosts in real data]

#if "observed_m87" in data.real_sky [
  #let mjy(stage, side) = {
    let row = data.real_sky.observed_m87.find(row => row.stage == stage)
    num(int(calc.round(1000 * row.at(side))))
  }
  *M87.* We calibrated the phases of published VLBA data against a point (@m87). The jet has #mjy("own", "jet_jy") mJy,
  and the other side of the core #mjy("own", "counter_jet_jy") mJy. After the solve that side has
  #mjy("incomplete", "counter_jet_jy") mJy. The first-order anti-ghost accounts for
  #mjy("first order", "counter_jet_jy") mJy, and the same solve on a model of the core and the jet alone gives
  #mjy("predicted", "counter_jet_jy") mJy. With the gains that `verify` fits, it has #mjy("verified", "counter_jet_jy") mJy.

  #picture("observed_m87") <m87>
]

#if "observed_tart" in data.real_sky [
  #let called(verdict) = data.real_sky.observed_tart.filter(row => row.verdict == verdict)
  #let matched(verdict) = called(verdict).filter(row => row.on_a_satellite).len()
  *TART.* We calibrated one snapshot of the navigation satellites against the brightest (@tart). Of its
  #data.real_sky.observed_tart.len() sources, `verify` calls #called("real").len() real and #called("ghost").len()
  ghosts. The file's ephemerides have a satellite at #matched("real") of the first and #matched("ghost") of the second.

  #picture("observed_tart") <tart>
]

= Rerunning this work

`envs/run snakemake --cores all` builds every figure and table here from the antennas' positions and one config file,
and then typesets this article. Each result in the text is read from that run's files, so other settings give another
article. The run is compared with #num(data.reference.values) committed reference values,
#if data.reference.moved == 0 [and meets them all.] else [
  and *#num(data.reference.moved) of them have moved*: its settings or its code are not those of the reference run.]
Commit: #raw(data.commit).

#heading(numbering: none)[References]

#{
  set text(size: 9.5pt)
  set enum(numbering: "[1]")
  [
    + T. L. Grobler, A. J. Stewart, S. J. Wijnholds, J. S. Kenyon and O. M. Smirnov (2016). Calibration artefacts in
      radio interferometry. III. Phase-only calibration and primary beam correction. _MNRAS_ 461, 2975.
      doi:10.1093/mnras/stw1437.
    + T. L. Grobler, C. D. Nunhokee, O. M. Smirnov, A. J. van Zyl and A. G. de Bruyn (2014). _MNRAS_ 439, 4030.
    + S. J. Wijnholds, T. L. Grobler and O. M. Smirnov (2016). _MNRAS_ 457, 2331.
    + A. J. Stewart (2014). Talk at the LOFAR Transients Key Project meeting, Amsterdam, as reported in [1].
    + A. J. Stewart et al. (2016). _MNRAS_ 456, 2321.
    + S. Salvini and S. J. Wijnholds (2014). _A&A_ 571, A97.
  ]
}

#picture("ext04_w_term", width: 62%) <w-term>
#picture("ext05_remedies") <remedies>

#pagebreak(weak: true)
#counter(heading).update(0)
#set heading(numbering: "A.1", supplement: [Appendix])

= The original's figures and tables, rebuilt

These keep the original's numbers. Our own figures and tables have letters.

#let in-order = picture.with(placement: none)
#in-order("fig01_stewart") <stewart>
#in-order("fig02_tracks") <tracks>
#in-order("fig03_baseline_maps") <baseline-maps>
#in-order("fig04_average_maps", width: 42%) <average-maps>
#in-order("fig05_full_complex_fluxes", width: 76%) <fc-fluxes>
#in-order("fig06_phase_only_fluxes", width: 76%) <po-fluxes>
#in-order("fig07_snapshots") <snapshots>
#in-order("fig08_spiral_fluxes") <spiral-fluxes>
#in-order("fig09_spiral_ghosts") <spiral-ghosts>

#long[
  #titled(caption-of("table1_index_sets"), set-table(data.tables.table1), ours: false) <index-sets>
  #titled(caption-of("table2_position_sets"), set-table(data.tables.table2), ours: false) <position-sets>
]
#titled(caption-of("table3_first_order_fluxes"), flux-table, ours: false) <first-order>

= Claims that reproduce <all-claims>

#long(titled(
  [The original's claims that reproduce in real calibrations. `results/claims.csv` also has those that only evaluate a
    formula.],
  claim-table(papers.filter(claim => claim.status == "reproduced" and claim.evidence == "solved")),
))

= Tolerances <bands>

#for (name, meaning) in data.bases [
  / #name: #symbols(meaning)
]

= Settings that the original leaves out <assumptions>

#long(titled(
  [Our assumptions. "Authors" means the first author's public research scripts, which need not be those behind the
    paper's figures.],
  assumption-table,
))
