"""Seeded random cases over the ranges that users bring. Each is a case file's content, in SI units."""

from functools import partial
from math import exp, log, pi
from random import Random
from typing import Any

PARTICLES = ("ldf", "film", "pore", "surface", "pore-surface")
ISOTHERMS = ("linear", "langmuir", "langmuir", "freundlich", "sips")  # Langmuir has 1 to 4 solutes
ANY_ISOTHERM = ("linear", "langmuir", "freundlich", "sips", "toth", "redlich-peterson", "dual-langmuir")
VOIDAGE, PORES, DENSITY = 0.4, 0.5, 800.0


def log_uniform(random: Random, low: float, high: float) -> float:
    return exp(random.uniform(log(low), log(high)))


def draw(seed: int, *, sized: bool = True, varying: bool = False, mixed: bool = False) -> dict[str, Any]:
    """Even seeds are beds to simulate, and odd seeds are duties to size unless `sized` is off.

    With `varying`, there is one solute, whose feed changes with time. With `mixed` there are one to three, each
    with any isotherm, in an ideal adsorbed solution.
    """
    random = Random(seed)
    between = partial(log_uniform, random)
    particle, isotherm = random.choice(PARTICLES), random.choice(ISOTHERMS)
    height, radius, velocity = between(0.02, 8), between(0.1e-3, 3e-3) / 2, between(2, 20) / 3600
    diameter = height / between(1, 5)
    biot, units = between(0.1, 500), between(1, 20_000)
    peclet = between(5, 1e5) if random.random() < 0.75 else float("inf")
    solutes, crossings = {}, []
    common_feed, common_partition = between(1e-8, 1), between(30, 1e5)
    count = random.randint(1, 3) if mixed else random.randint(1, 4) if isotherm == "langmuir" and not varying else 1
    for name in "ABCD"[:count]:
        isotherm = random.choice(ANY_ISOTHERM) if mixed else isotherm
        feed = min(max(common_feed * between(0.3, 3), 1e-8), 1)
        loading = min(common_partition * between(0.3, 3) * feed / DENSITY, 0.5)
        partition = DENSITY * loading / feed
        # The liquid-side coefficient that gives these transfer units; solutes differ by up to two.
        overall = units * velocity / height / (1 - VOIDAGE) * (between(0.7, 1.4) if solutes else 1)
        solutes[name] = {
            "feed": f"{feed!r} kg/m^3",
            "limit": f"{feed * between(0.0005, 0.5)!r} kg/m^3",
            "isotherm": isotherm_through(isotherm, feed, loading, between(0.01, 1000), between(0.8, 5)),
            "axial_dispersion": f"{velocity * height / VOIDAGE / peclet!r} m^2/s",
            **rates_for(particle, overall, biot, radius, partition, random.uniform(0.1, 0.9)),
        }
        solutes[name] |= {"molar_mass": f"{between(80, 200)!r} g/mol"} if mixed and count > 1 else {}
        crossings.append(height / velocity * (1 - VOIDAGE) * partition)
    isotherm = " + ".join(dict.fromkeys(each["isotherm"]["model"] for each in solutes.values()))
    case: dict[str, Any] = {
        "title": f"{particle}, {len(solutes)} {isotherm}, {units:.3g} units, Biot {biot:.3g}, Péclet {peclet:.3g}",
        "feed": {"flow": f"{velocity * pi / 4 * diameter**2!r} m^3/s"},
        "bed": {"porosity": VOIDAGE},
        "adsorbent": {"particle_diameter": f"{2 * radius!r} m", "particle_density": f"{DENSITY} kg/m^3"},
        "model": {"particle": particle},
        "solutes": solutes,
    }
    if particle != "ldf":
        case["adsorbent"]["particle_porosity"] = PORES
    lasts = min(crossings) * random.uniform(0.3, 1)
    if seed % 2 and sized:
        case["design"] = {"service_time": f"{lasts!r} s", "objective": random.choice(["cost", "volume"])}
    else:
        case["bed"] |= {"height": f"{height!r} m", "diameter": f"{diameter!r} m"}
    if varying:
        feed, limit = (float(solutes["A"][key].split()[0]) for key in ("feed", "limit"))
        shape, points = smooth_history(random, 0.3 * limit / feed)
        history = [[f"{time * lasts!r} s", f"{share * feed!r} kg/m^3"] for time, share in points]
        case |= {"title": f"{shape}, {case['title']}", "solutes": {"A": solutes["A"] | {"feed": history}}}
    return case


def smooth_history(random: Random, background: float) -> tuple[str, list[tuple[float, float]]]:
    """A name, and shares of the highest feed at shares of the run."""
    when = random.uniform(0.1, 0.6)
    shapes = {
        "rising": [(0, 0.3), (2 * when, 1)],
        "falling": [(0, 1), (2 * when, 0.3)],
        "hump": [(0, 0.3), (when, 1), (2 * when, 0.2)],
        "sawtooth": [(k / 8, 1 if k % 2 else 0.4) for k in range(9)],
        "stopping": [(0, 1), (when, 1), (when + 0.02, 0)],
        "spill": [(0, background), (when, background), (when + 0.03, 1), (when + 0.08, background)],
    }
    return random.choice(list(shapes.items()))


def isotherm_through(model: str, feed: float, loading: float, steepness: float, n: float) -> dict[str, Any]:
    """An isotherm through (feed, loading). `steepness` is b × feed."""
    if model == "linear":
        return {"model": model, "k": f"{loading / feed!r} m^3/kg"}
    if model == "freundlich":
        return {"model": model, "k": f"{loading!r} kg/kg", "n": n, "c_ref": f"{feed!r} kg/m^3"}
    b, power = f"{steepness / feed!r} m^3/kg", min(n**-0.5, 1.0)
    if model == "toth":
        q_max = loading * (1 + steepness**power) ** (1 / power) / steepness
        return {"model": model, "q_max": f"{q_max!r} kg/kg", "b": b, "t": power}
    if model == "redlich-peterson":
        return {
            "model": model,
            "q_max": f"{loading * (1 + steepness**power) / steepness!r} kg/kg",
            "b": b,
            "beta": power,
        }
    if model == "dual-langmuir":
        sites = [
            isotherm_through("langmuir", feed, loading / 2, each, n) for each in (steepness, steepness / 10**power / 3)
        ]
        return {"model": model} | {f"{key}_{k}": each[key] for k, each in enumerate(sites, 1) for key in ("q_max", "b")}
    bid = steepness ** (1 / n if model == "sips" else 1)
    found = {"model": model, "q_max": f"{loading * (1 + bid) / bid!r} kg/kg", "b": b}
    return found | ({"n": n} if model == "sips" else {})


def rates_for(
    particle: str, overall: float, biot: float, radius: float, partition: float, split: float
) -> dict[str, str]:
    if particle == "ldf":
        return {"ldf_coefficient": f"{overall / partition!r} 1/s"}
    film = overall * radius / 3 * (1 if particle == "film" else 1 + biot / 5)
    through_pores = {"pore": 1.0, "pore-surface": split}.get(particle, 0.0)
    rates = {"film_coefficient": f"{film!r} m/s"}
    if "pore" in particle:
        rates["pore_diffusivity"] = f"{through_pores * film * radius / biot / PORES!r} m^2/s"
    if "surface" in particle:
        rates["surface_diffusivity"] = f"{(1 - through_pores) * film * radius / biot / partition!r} m^2/s"
    return rates
