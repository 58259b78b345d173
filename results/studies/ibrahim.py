"""Ibrahim et al. (2016): intelligent cooperative LRU, LFU and GDS."""

from statistics import fmean

from studies.figures import (
    BHR,
    HR,
    RATIOS,
    Sweep,
    claim_row,
    differences,
    summarize_gains,
    two_decimals,
)
from studies.page import Study

BASES = ["lru", "lfu", "gds"]
CLASSIFIERS = ["nb", "j48"]
PAIRS = [(classifier, base) for classifier in CLASSIFIERS for base in BASES]
# A variant is a template for a policy's name, and a cooperation scheme.
BASE, LEARNED = ("{base}", "none"), ("{classifier}-{base}", "none")
RING, BOTH = ("{base}", "directory"), ("ic-{classifier}-{base}", "directory")
Variant = tuple[str, str]


def gains(
    sweep: Sweep, measure: str, after: Variant, before: Variant, bases: list[str]
) -> list[float]:
    """The points that `after` gains over `before`, for each classifier, base and capacity."""

    def curve(variant: Variant, classifier: str, base: str) -> list[float]:
        policy = variant[0].format(classifier=classifier, base=base)
        return sweep.curve(measure, policy, cooperation=variant[1])

    pairs = [(classifier, base) for classifier, base in PAIRS if base in bases]
    return [
        gain for pair in pairs for gain in differences(curve(after, *pair), curve(before, *pair))
    ]


def add_claims(study: Study, sweep: Sweep) -> None:
    """Adds the claims. The paper's figures are from its text: HR at 1 MB and BHR at 64 MB."""
    paper = {
        HR: ("+0.14 to +0.90", "+0.05 to +0.50", "+0.05 to +0.40", "+0.50 to +1.60"),
        BHR: ("+0.15 to +0.71", "+0.05 to +0.15", "+0.10 to +0.63", "+0.09 to +1.91"),
    }
    rows = []
    for name, measure in RATIOS.items():
        over_base, over_learned, learned, gds = paper[measure]
        for claim, figure, after, before in [
            ("IC policies beat their base policies", over_base, BOTH, BASE),
            ("IC policies beat the standalone learned ones", over_learned, BOTH, LEARNED),
            ("Standalone learned policies beat their bases", learned, LEARNED, BASE),
        ]:
            found = gains(sweep, measure, after, before, BASES)
            rows.append(claim_row(f"{claim} in {name}", figure, found))
        leads = []
        for classifier in CLASSIFIERS:
            lru, lfu, ic_gds = (sweep.curve(measure, f"ic-{classifier}-{base}") for base in BASES)
            leads += differences(ic_gds, lru) + differences(ic_gds, lfu)
        rows.append(claim_row(f"IC-GDS beats IC-LRU and IC-LFU in {name}", gds, leads))
    study.add_claims(rows)


def add_gain_breakdown(study: Study, sweep: Sweep) -> None:
    """Separates the gain from cooperation and that from the classifier, which the paper does not."""
    study.add_text("""
        ## Where the gain comes from

        The paper has no row that cooperates without a classifier. With that row, the gain splits:
    """)
    rows = [
        [
            f"{base.upper()}, {name}",
            f"{fmean(gains(sweep, measure, RING, BASE, [base])):+z.2f}",
            summarize_gains(gains(sweep, measure, BOTH, RING, [base])),
        ]
        for name, measure in RATIOS.items()
        for base in BASES
    ]
    study.add_table(["", "Cooperation, mean", "The classifier on top of it"], rows)
    sizes = sweep.values("capacity")
    shown = [*sizes[:7:2], sizes[-1]]
    study.add_text("HR / BHR in percent, by capacity of a peer:")
    rows = []
    for base in BASES:
        setups = [(base, "none"), *((f"{c}-{base}", "none") for c in CLASSIFIERS)]
        setups += [(base, "directory"), *((f"ic-{c}-{base}", "directory") for c in CLASSIFIERS)]
        for policy, scheme in [*setups, (base, "central")]:
            cells = [
                two_decimals(
                    sweep.percent(m, policy, cooperation=scheme, capacity=s) for m in (HR, BHR)
                )
                for s in shown
            ]
            rows.append([f"`{policy}`", scheme, *map(" / ".join, cells)])
    study.add_table(["Policy", "Cooperation", *shown], rows)


def add_other_readings(study: Study) -> None:
    """Tries other rules and windows, so that no verdict depends on one reading of the paper."""
    readings = {
        "Class first (the default)": ("class-first", "{}-lru,{}-gds", []),
        "The class only settles ties": ("tie-break", "{}-lru:tie_break,{}-gds:tie_break", []),
        "Ali et al.'s rules": ("ali", "{}-lru:rule=middle,{}-gds:rule=accumulate", []),
        "Class first, one-day window": ("day", "{}-lru,{}-gds", ["--set", "learn.window=1d"]),
    }
    flags = ["--cooperation", "directory", "--capacity", "1MiB,4MiB", "--set", "breakdown=false"]
    rows = []
    for reading, (name, pattern, extra_flags) in readings.items():
        policies = ",".join(["lru,gds", *(pattern.format(c, c) for c in ("j48", "oracle"))])
        sweep = study.run(f"reading-{name}", *flags, *extra_flags, "--policy", policies)
        names = sweep.values("policy")
        # The policies are LRU and GDS alone, then both with J48, then both with the oracle.
        added = [
            differences(sweep.curve(HR, names[index]), sweep.curve(HR, names[index % 2]))
            for index in (2, 4, 3, 5)
        ]
        rows.append([reading, *(" / ".join(f"{g:+z.2f}" for g in pair) for pair in added)])
    study.add_text("""
        ## Other readings

        The points of HR that a classifier adds in the ring, at 1 MiB / 4 MiB a peer, under other
        [rules](../../docs/policies.md). The oracle reads the future and never errs. It is no upper bound:
        a wrong "revisit" can keep an object that is wanted after the window.
    """)
    study.add_table(["", "LRU, J48", "LRU, oracle", "GDS, J48", "GDS, oracle"], rows)


def add_peer_counts(study: Study) -> None:
    """Varies the number of peers, which the paper does not."""
    study.add_text("## From 1 to 512 peers")
    flags = ["--peers", "1 to 512 by doubling", "--cooperation", "none,directory"]
    flags += ["--policy", "lru,gds,j48-lru,j48-gds", "--set", "breakdown=false"]
    for name, flag, size, description in [
        ("fixed-per-peer", "--capacity", "1MiB", "1 MiB a peer"),
        ("fixed-total", "--total-capacity", "128MiB", "128 MiB in total"),
    ]:
        sweep = study.run(name, *flags, flag, size)
        counts = sweep.values("peers")
        rows = [
            [
                f"`{policy}`, {scheme}",
                *two_decimals(
                    sweep.percent(HR, policy, cooperation=scheme, peers=n) for n in counts
                ),
            ]
            for scheme in ("none", "directory")
            for policy in sweep.values("policy")
        ]
        hops = (sweep.mean("mean_hops", "lru", cooperation="directory", peers=n) for n in counts)
        study.add_text(f"HR in percent at {description}:")
        study.add_table(
            ["Peers", *map(str, counts)], [*rows, ["Hops of a lookup", *two_decimals(hops)]]
        )
        study.add_chart(
            sweep, "hit-ratio-by-peers", f"HR against the number of peers at {description}"
        )


def write(study: Study) -> None:
    """Runs the study and builds its page."""
    sweep = study.run("capacities")
    trace, last = sweep.results["traces"][0], sweep.values("capacity")[-1]
    if sweep.mean("evictions", "lru", cooperation="none", capacity=last) > 0:
        raise ValueError(f"{last} is not an infinite cache")
    study.add_text(f"""
        # Ibrahim et al. (2016): cooperative caching with NB and J48

        The paper's IRCache log is not to be had. The media objects of the BU trace stand in:
        {trace["kept"]:,} requests of {trace["clients"]:,} users. The paper gives no number of peers; we take
        32. A case is a base policy, a classifier and a capacity a peer, from 1 MiB doubling to {last},
        where nothing is evicted. A base or standalone policy runs on the same 32 peers, each alone. The
        paper's figures are the points in its text: HR at 1 MB, BHR at 64 MB.
    """)
    add_claims(study, sweep)
    add_gain_breakdown(study, sweep)
    lru = study.run("lru", "--policy", "ic-j48-lru")
    study.add_chart(lru, "hit-ratio-by-capacity", "HR of LRU with and without J48 and cooperation")
    study.add_chart(lru, "byte-hit-ratio-by-capacity", "The same in bytes")
    add_other_readings(study)
    add_peer_counts(study)
