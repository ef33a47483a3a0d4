"""How Sorbed's time and memory grow with the bed, the solutes, the feed's log and the vessels."""

from functools import partial
from random import Random

from timing import fresh, in_turn

HEADLINE = "lead_90_days"
POINTS = (100, 1000, 10_000)


def longer_beds(_peer, repeats):
    for name, height in {"plant_lead_ldf": "38 m", "plant_lead_pore": "30 m"}.items():
        _over_first("simulate", {name: (name,), "10 times longer": (name, {"bed.height": height})}, repeats)


def solutes(_peer, repeats):
    cases = {f"{count} solutes": ("plant_lead_ldf", _shared_lead(count)) for count in (10, 20)}
    _over_first("simulate", {"1 solute": ("plant_lead_ldf",)} | cases, repeats)


def logs(_peer, repeats):
    """The headline case, whose 90 days are logged more and more often."""
    cases = {f"{points} points": (HEADLINE, _noisy(points, 90)) for points in POINTS}
    found = _over_first("size", {"steady feed": (HEADLINE,)} | cases, repeats)
    if {"1000 points", "10000 points"} <= found.keys():
        print(f"10000 points over 1000: {found['10000 points']['seconds'] / found['1000 points']['seconds']:.1f}")


def daily_logs(_peer, repeats):
    """A point a day for the whole duty, at a flow that keeps the headline case's volume."""
    for points in POINTS:
        duty = {"design.service_time": f"{points - 1} day", "feed.flow": f"{9000 / (points - 1)} m^3/day"}
        cases = {"steady feed": duty, f"{points} daily points": duty | _noisy(points, points - 1)}
        _over_first("size", {name: (HEADLINE, changes) for name, changes in cases.items()}, repeats)


def lead_and_lag(_peer, repeats):
    """A well of 1,000 gpm. The isotherms are assumed."""

    def pfas(feed, mass, k):
        isotherm = {"model": "freundlich", "k": f"{k} ug/g", "c_ref": "1 ug/L", "n": 2}
        return {"feed": f"{feed} ng/L", "limit": "4 ng/L", "molar_mass": f"{mass} g/mol", "isotherm": isotherm}

    well = {
        "feed": {"flow": "1000 gpm", "temperature": "55 °F"},
        "bed": {"porosity": 0.4, "in_series": 2},
        "adsorbent": {"particle_diameter": "0.92 mm", "bulk_density": "33.7 lb/ft3", "particle_porosity": 0.64},
        "model": {"particle": "pore"},
        "solutes": {"PFOA": pfas(40, 414.07, 20), "PFOS": pfas(60, 500.13, 40)},
        "design": {"service_time": "12 months"},
    }
    _over_first("size", {HEADLINE: (HEADLINE,), "two PFAS in lead and lag": (well,)}, repeats)


def _over_first(job, cases, repeats):
    found = in_turn({name: partial(fresh, job, *case) for name, case in cases.items()}, repeats)
    first = next(iter(cases))
    for name, each in found.items():
        compared = name != first and first in found
        ratio = f", {each['seconds'] / found[first]['seconds']:.1f} times {first}" if compared else ""
        print(f"{name}: {each['seconds']:.2f} s, {each['MB']} MB{ratio}", flush=True)
    return found


def _shared_lead(count):
    """The lead of plant_lead_ldf, shared among solutes whose affinities span a factor of ten."""
    each = {"feed": f"{26 / count} mg/L", "limit": "0.1 mg/L", "ldf_coefficient": "5.692e-4 1/s"}
    each |= {"axial_dispersion": "1.35e-5 m^2/s", "isotherm.model": "langmuir", "isotherm.q_max": "107.2 mg/g"}
    others = {f"S{i}": each | {"isotherm.b": f"{0.2522 * 10 ** (-i / (count - 1))} L/mg"} for i in range(1, count)}
    added = {f"solutes.{name}.{key}": value for name, keys in others.items() for key, value in keys.items()}
    return {"solutes.Pb.feed": each["feed"]} | added


def _noisy(points, days):
    """The headline case's lead, with a scatter of 10 %."""
    random = Random(points)
    log = [[f"{days * k / (points - 1)} day", f"{random.gauss(26, 2.6):.3f} mg/L"] for k in range(points)]
    return {"solutes.Pb.feed": log}
