"""The adsorbent, the solutes and one bed of a wide draw, before it has limits, a varying feed or other beds."""

from dataclasses import dataclass
from functools import partial
from math import inf, pi, sqrt
from random import Random
from typing import Any

from draws import ANY_ISOTHERM, DENSITY, PARTICLES, PORES, VOIDAGE, isotherm_through, log_uniform, rates_for
from real_water import MAJOR, PFAS, PLUG, ion

DAY = 86400.0
WATERS = ("rhine", "portage", "karlsruhe", "wausau", "houghton")
CLASSES = ("halogenated alkanes", "halogenated alkenes", "aromatics", "phenols", "PFBA", "PFHxA", "PFOA", "PFOS")
CATIONS = {"sodium": (22.99, 1, 1, 60), "calcium": (40.08, 2, 5, 80), "magnesium": (24.31, 2, 3, 25)}


@dataclass
class Duty:
    content: dict[str, Any]  # of a case file, with a bed and no limits
    feeds: dict[str, float]  # in kg/m³, of the solutes that may be limited
    lasts: float  # seconds: a service time that suits a bed of about that size
    limit_range: tuple[float, float]  # over the feed


def any_adsorbent(random: Random, count: int, units_range: tuple[float, float], particle: str | None = None) -> Duty:
    """The ranges of draws.py, with every isotherm and mixture rule."""
    between = partial(log_uniform, random)
    particle = particle or random.choice(PARTICLES)
    rule = random.choices(["langmuir", "iast", "independent"], [4, 5, 1])[0] if count > 1 else None
    alike = "langmuir" if rule == "langmuir" else random.choice([None, random.choice(ANY_ISOTHERM)])
    height, radius, velocity = between(0.02, 8), between(0.1e-3, 3e-3) / 2, between(2, 20) / 3600
    biot, units = between(0.1, 500), between(*units_range)
    peclet = between(max(5, units_range[0]), 1e5) if random.random() < 0.75 else inf
    common_feed, common_partition = between(1e-8, 1), between(30, 1e5)
    solutes, feeds, crossings = {}, {}, []
    for name in "ABCDEFGHIJ"[:count]:
        feeds[name] = feed = min(max(common_feed * between(0.3, 3), 1e-8), 1)
        loading = min(common_partition * between(0.3, 3) * feed / DENSITY, 0.5)
        partition = DENSITY * loading / feed
        overall = units * velocity / height / (1 - VOIDAGE) * (between(0.7, 1.4) if solutes else 1)
        model = alike or random.choice(ANY_ISOTHERM)
        solutes[name] = {
            "feed": f"{feed!r} kg/m^3",
            "isotherm": isotherm_through(model, feed, loading, between(0.01, 1000), between(0.8, 5)),
            "axial_dispersion": f"{velocity * height / VOIDAGE / peclet!r} m^2/s",
            **rates_for(particle, overall, biot, radius, partition, random.uniform(0.1, 0.9)),
            **({"molar_mass": f"{between(80, 200)!r} g/mol"} if rule == "iast" else {}),
        }
        crossings.append(height / velocity * (1 - VOIDAGE) * partition)
    named = f"{count} {alike or ('mixed' if rule else model)}" + (f" by {rule}" if rule else "")
    content = _bed(height, height / between(1, 5), velocity, VOIDAGE) | {
        "title": f"{particle}, {named}, {units:.3g} units, Biot {biot:.3g}, Péclet {peclet:.3g}",
        "adsorbent": {"particle_diameter": f"{2 * radius!r} m", "particle_density": f"{DENSITY} kg/m^3"}
        | ({} if particle == "ldf" else {"particle_porosity": PORES}),
        "model": {"particle": particle} | ({"mixture": rule} if rule else {}),
        "solutes": solutes,
    }
    return Duty(content, feeds, min(crossings) * random.uniform(0.3, 1), (0.0005, 0.5))


def foul(random: Random, duty: Duty) -> None:
    """A water of the user's own, which takes 20 to 80 % of the capacity in about the bed's life."""
    lost = random.uniform(0.2, 0.7)
    duty.content["fouling"] = {
        "a2": f"{-log_uniform(random, 0.001, 0.1) * (1 - lost) / duty.lasts!r} 1/s",
        "a3": lost,
        "a4": f"{-log_uniform(random, 0.5, 20) / duty.lasts!r} 1/s",
        "pore_blocking": duty.lasts < 1000 * DAY and "pore" in duty.content["model"]["particle"],
    }
    for solute in duty.content["solutes"].values():
        solute["fouling"] = {"b1": (b1 := random.uniform(0.3, 1)), "b2": 1 - b1}
    duty.lasts *= 1 - lost / 2


def fouled_carbon(random: Random, count: int) -> Duty:
    """Trace organics with Freundlich isotherms in a published water, with every coefficient left to correlations."""
    between = partial(log_uniform, random)
    particle, water = random.choice(["pore", "pore", "pore-surface"]), random.choice(WATERS)
    lasts, contact, velocity = between(60, 400) * DAY, between(6, 25) * 60, between(5, 15) / 3600
    common_feed, plug = between(2e-8, 1e-4), random.random() < 0.5
    solutes, feeds = {}, {}
    for name in "ABCDEFGHIJ"[:count]:
        feeds[name] = feed = common_feed * between(0.3, 3)
        loading, mass = feed * lasts / contact / 466 * between(3, 20), between(100, 500)
        solutes[name] = (PLUG if plug else {}) | {
            "feed": f"{feed!r} kg/m^3",
            "molar_mass": f"{mass!r} g/mol",
            "molar_volume": f"{0.6 * mass!r} cm^3/mol",
            "isotherm": isotherm_through("freundlich", feed, loading, 1, between(1, 3)),
            "fouling": random.choice(CLASSES),
        }
    content = _bed(velocity * contact, velocity * contact / between(1, 2), velocity, 0.42) | {
        "title": f"{particle}, {count} freundlich on carbon in {water} water, {'plug flow' if plug else 'dispersed'}",
        "adsorbent": {"particle_diameter": f"{between(0.7, 1.6)!r} mm", "particle_density": "803 kg/m^3"}
        | {"particle_porosity": 0.64},
        "model": {"particle": particle},
        "fouling": {"water": water},
        "solutes": solutes,
    }
    return Duty(content, feeds, lasts, (0.02, 0.6))


def resin(random: Random, count: int) -> Duty:
    """Up to six PFAS among four major ions, or nitrate, or hardness."""
    between = partial(log_uniform, random)
    kind = random.choices(["PFAS", "nitrate", "hardness"], [6, 3, 1])[0]
    particle = random.choices(["surface", "pore-surface", "pore", "film", "ldf"], [6, 1, 1, 1, 1])[0]
    major = CATIONS if kind == "hardness" else MAJOR
    ions = {name: [*each[:3], each[3] * between(0.1, 2), 2e-7] for name, each in major.items()}
    if kind == "PFAS":
        limited = random.sample(list(PFAS), min(count, len(PFAS)))
        ions |= {name: [*PFAS[name][:3], between(1e-5, 1e-3), between(3e-10, 1e-8)] for name in limited}
    elif kind == "nitrate":
        limited, ions["sulfate"][2] = ["nitrate"], between(0.02, 0.3)
        ions["nitrate"] = [62.0, 1, between(3, 15), between(50, 200), 1e-7]
    else:
        limited = ["calcium", "magnesium"]
    capacity, contact, velocity = between(0.6, 2), between(1.5, 5) * 60, between(15, 40) / 3600
    crossings = {name: contact * volumes for name, volumes in _bed_volumes(ions, 1000 * capacity).items()}
    plug, solutes = random.random() < 0.5, {}
    for name, each in ions.items():
        given = {key: value for key, value in ion(*each).items() if plug or key not in PLUG}
        solutes[name] = _for_particle(given, particle, 2 * crossings[name] / contact)
        solutes[name] |= {} if name in limited else {"background": True}
    content = _bed(velocity * contact, velocity * contact / between(1, 2), velocity, 0.35) | {
        "title": f"{particle}, {len(ions)} ions on a resin for {kind}, {'plug flow' if plug else 'dispersed'}",
        "adsorbent": {"particle_diameter": "0.675 mm", "bulk_density": "700 kg/m^3"}
        | {"exchange_capacity": f"{capacity!r} eq/L", "counter_ion": next(iter(ions))}
        | ({"particle_porosity": 0.25} if "pore" in particle else {}),
        "model": {"particle": particle},
        "solutes": solutes,
    }
    lasts = min(crossings[name] for name in limited) * random.uniform(0.3, 1)
    return Duty(content, {name: ions[name][3] / 1000 for name in limited}, lasts, (0.02, 0.6))


def _for_particle(given: dict[str, Any], particle: str, partition: float) -> dict[str, Any]:
    gel = float(given["surface_diffusivity"].split()[0]) * 1e-4
    if particle == "ldf":
        radius, film = 0.3375e-3, 1.8e-5
        given["ldf_coefficient"] = f"{1 / (radius**2 / (15 * gel) + radius * partition / (3 * film))!r} 1/s"
        del given["film_coefficient"]
    if "pore" in particle:
        given["pore_diffusivity"] = "4e-6 cm^2/s"
    if "surface" not in particle:
        del given["surface_diffusivity"]
    return given


def _bed_volumes(ions: dict[str, list[float]], capacity: float) -> dict[str, float]:
    """The water that holds as much of each ion as the saturated bed does, by mass action."""
    single, double = (sum(k * z * c / mass for mass, z, k, c, _ in ions.values() if z == each) for each in (1, 2))
    ratio = 2 * capacity / (single + sqrt(single**2 + 4 * double * capacity))
    return {name: k * ratio**z for name, (_, z, k, *_) in ions.items()}


def _bed(height: float, diameter: float, velocity: float, porosity: float) -> dict[str, Any]:
    return {
        "feed": {"flow": f"{velocity * pi / 4 * diameter**2!r} m^3/s"},
        "bed": {"porosity": porosity, "height": f"{height!r} m", "diameter": f"{diameter!r} m"},
    }
