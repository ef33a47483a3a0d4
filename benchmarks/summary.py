"""Print what a campaign's rows show."""

import re
from collections import Counter, defaultdict
from statistics import median

from verdicts import WRONG

REFUSED = (2, 3)  # exits that say that the draw has no answer
FEATURES = {
    "1 solute": r"^[\w-]+, 1 ",
    "2 or 3 solutes": r"^[\w-]+, [23] (?!ions)",
    "4 to 6 solutes": r"^[\w-]+, [4-6] (?!ions)",
    "7 to 10 solutes": r"^[\w-]+, ([7-9]|10) (?!ions)",
    "resin": "on a resin",
    "fouled": "on carbon in|; fouled",
    "ideal solution": r"by iast|, ([2-9]|10) freundlich on carbon",
    "sum or index": "; (sum|index)",
    "background": "; background|on a resin",
    "used bed": "; used",
    "one bed": r"^(?!.*(in series|staggered))",
    "in series": "in series",
    "staggered": "staggered",
    "steady feed": r"^(?!.*(rising|falling|hump|sawtooth|stopping|spill|spikes|noisy))",
    "trend": "rising|falling|hump|sawtooth|stopping|spill",
    "spikes": "spikes",
    "noisy log": "noisy log",
    "near a peak": "near a peak",
}


def summarise(rows):
    groups = {"all": rows} | {job: [row for row in rows if row.get("job") == job] for job in ("simulate", "size")}
    groups |= {name: [row for row in rows if re.search(sign, row.get("title", ""))] for name, sign in FEATURES.items()}
    print("Times are over the headline case's. Exits 2 and 3 are counted apart.\n")
    _table(
        ("draws", "verified", "share", "exit 2 or 3", "median time", "longest", "most MB", "compared", "wrong"),
        [(name, *_outcomes(group)) for name, group in groups.items() if group],
    )
    print(f"{sum(bool(row.get('doubts')) for row in rows)} verified results flag a figure as unsure.\n")
    for row in sorted((row for row in rows if row["exit"]), key=lambda row: row["exit"]):
        taken = f" after {row['seconds'] / row['headline']:.0f}" if row["seconds"] else ""
        why = " ".join(row["why"].split())[:300]
        print(f"exit {row['exit']}{taken}: {row['seed']}, {row.get('job')}, {row.get('title')}\n    {why}")
    if tried := [row for row in rows if "peer" in row]:
        _comparisons(tried)


def _outcomes(rows):
    posed = [row for row in rows if row["exit"] not in REFUSED]
    verified = sum(row["exit"] == 0 for row in posed)
    times = [row["seconds"] / row["headline"] for row in posed if row["seconds"]] or [0]
    compared = [row["peer"] for row in rows if row.get("peer", {}).get("method")]
    return (
        f"{verified} of {len(posed)}",
        f"{verified / max(len(posed), 1):.1%}",
        len(rows) - len(posed),
        f"{median(times):.1f}",
        f"{max(times):.0f}",
        max(row.get("MB", 0) for row in rows),
        len(compared),
        sum(bool(each["faults"]) for each in compared),
    )


def _comparisons(rows):
    settled = defaultdict(list)
    for row in rows:
        settled[row["peer"]["method"]].append(row)
    unsettled = Counter(", ".join(row["peer"]["tried"].values()) or "no method" for row in settled.pop(None, []))
    print(f"\nTried {len(rows)} in {sum(row['peer']['cpu'] for row in rows):.0f} s. Unsettled: {dict(unsettled)}\n")
    _table(
        ("against", "rows", "median error", "largest", "peaks before the service time", "later peaks"),
        [(method, len(group), *_errors(group)) for method, group in settled.items()],
    )
    for row in rows:
        if faults := row["peer"].get("faults"):
            print(f"verified and wrong by {row['peer']['method']}: {row['seed']}, {row['job']}, {row['title']}")
            print(*(f"    {each}" for each in faults[:3]), sep="\n")


def _errors(rows):
    worst = max(rows, key=lambda row: row["peer"]["error"])
    yield f"{median(row['peer']['error'] for row in rows):.2%}"
    yield f"{worst['peer']['error']:.2%} ({worst['seed']})"
    for kind in ("peaks", "later_peaks"):
        errors = [(each, row["seed"]) for row in rows for each in row["peer"][kind]]
        over = sum(error > WRONG for error, _ in errors)
        yield "{}; {} over {:.1%}; largest {:.2%} ({})".format(len(errors), over, WRONG, *max(errors)) if errors else 0


def _table(heads, lines):
    for line in (heads, ["---"] * len(heads), *lines):
        print("| " + " | ".join(map(str, line)) + " |")
    print()
