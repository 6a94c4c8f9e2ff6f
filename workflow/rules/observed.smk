# Ours: ghosts in real visibilities. The default target needs none of this.

OBSERVED = SETTINGS["observed"]
RS509_IMAGES = expand("results/data/observed/rs509_{stage}.fits", stage=["station", "incomplete", "verified"])


rule fetch_observed:
    """One public data set, checked by SHA-256. Unless `observed.folder` is set, this uses the network."""
    input:
        code=code("fetch_observed"),
    output:
        folder=directory("results/data/observed/{data}"),
    log:
        "results/logs/fetch_observed/{data}.log",
    wildcard_constraints:
        data=r"rs509|vla\.ms",
    localrule: True
    conda:
        CONDA
    resources:
        mem_mb=500,
        runtime=10,
    params:
        folder=OBSERVED["folder"],
        address=OBSERVED["rs509_address"],
    script:
        "../scripts/fetch_observed.py"


rule examine_rs509:
    """One LOFAR snapshot under the station's gains, calibrated against Cas A alone, and verified."""
    input:
        folder="results/data/observed/rs509",
        code=code("examine_rs509"),
    output:
        **table("observed_rs509_fluxes"),
        images=RS509_IMAGES,
    log:
        "results/logs/examine_rs509.log",
    conda:
        CONDA
    resources:
        mem_mb=2000,
        runtime=10,
    params:
        caption=CAPTIONS["observed_rs509_fluxes"],
    script:
        "../scripts/examine_rs509.py"


rule inject_into_vla:
    """Transients of each flux in a real VLA scan, each predicted, calibrated without and verified."""
    input:
        ms="results/data/observed/vla.ms",
        code=code("inject_into_vla"),
    output:
        **table("observed_vla_outcomes"),
        injections="results/data/observed/vla_injections.csv",
    log:
        "results/logs/inject_into_vla.log",
    conda:
        CONDA
    resources:
        mem_mb=2000,
        runtime=30,
    params:
        caption=CAPTIONS["observed_vla_outcomes"],
        options={key: OBSERVED[key] for key in ("fluxes", "positions", "seed")},
    script:
        "../scripts/inject_into_vla.py"


figure(
    "observed_rs509", inputs={"fluxes": "results/tables/observed_rs509_fluxes.csv", "images": RS509_IMAGES}
)
figure("observed_vla", inputs={"injections": "results/data/observed/vla_injections.csv"})


rule observed:
    """The figures and tables from real visibilities."""
    input:
        products("observed"),
