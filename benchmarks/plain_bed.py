"""A case as plain numbers in SI units, for the independent methods. It uses only Sorbed's case reader."""

from math import pi

from exact import RATES


def plain_bed(case, found):
    """`found` adds numbers by their dotted keys: a sized bed, and what correlations gave."""
    numbers = case.numbers() | found
    porosity, particle = numbers["bed.porosity"], case.model.particle
    names = [name for name in case.solutes if name != case.counter_ion]
    limits = [_weights(limit, names, numbers) for limit in case.limits]
    bed = {
        "height": numbers["bed.height"],
        "velocity": numbers["feed.flow"] / case.bed.in_parallel / (pi / 4 * numbers["bed.diameter"] ** 2),
        "porosity": porosity,
        "in_series": case.bed.in_series,
        "staggered": case.bed.in_parallel if case.bed.staggered else 0,
        "radius": numbers["adsorbent.particle_diameter"] / 2,
        "density": case.adsorbent.particle_density or case.adsorbent.bulk_density / (1 - porosity),
        "pores": 0.0 if particle == "ldf" else case.adsorbent.particle_porosity or 0.0,
        "particle": particle,
        "mixture": case.mixture.name,
        "fouling": None,
        "limits": limits,  # each row times the outlet is the share of one limit
        "solutes": [_solute(case, name, numbers, max(row[j] for row in limits)) for j, name in enumerate(names)],
    }
    if case.fouling:
        water = {"pore_blocking": case.fouling.pore_blocking, "water": case.fouling.water}
        bed["fouling"] = {"a1": 1 - numbers["fouling.a3"]} | _under("fouling.", numbers) | water
    return bed | (_resin(case, bed) if case.counter_ion else {})


def _under(prefix, numbers):
    return {key.removeprefix(prefix): value for key, value in numbers.items() if key.startswith(prefix)}


def _weights(limit, names, numbers):
    members = getattr(limit, "solutes", [limit.label])
    return [1 / (numbers.get(f"{limit.key}.{name}") or numbers[limit.key]) if name in members else 0 for name in names]


def _solute(case, name, numbers, weight):
    given, own = case.solutes[name], _under(f"solutes.{name}.", numbers)
    keys = (*RATES[case.model.particle], "axial_dispersion", "feed", "initial_loading")
    return {key: own[key] for key in keys} | {
        "name": name,
        "molar_mass": own.get("molar_mass", 0.1),
        "history": given.feed_history or [(0.0, given.feed)],
        "small": min(0.1 * given.feed, 1 / weight if weight else given.feed),  # the least concentration of note
        "isotherm": {"model": given.isotherm.model} | _under("isotherm.", own),
        **_under("fouling.", own),
    }


def _resin(case, bed):
    """The counter-ion is left out, as what the others leave of the water's normality and of the capacity."""
    ions = [(abs(each.isotherm.charge) / each.molar_mass, each) for each in case.solutes.values()]
    normality = sum(per * each.feed for per, each in ions)
    lowest = sum(per * min(c for _, c in each.feed_history or [(0, each.feed)]) for per, each in ions)
    return {
        "capacity": case.adsorbent.exchange_capacity / (1 - bed["porosity"]) / (1 - bed["pores"]),
        "gel": bed["density"] / (1 - bed["pores"]),
        "normality": normality if lowest > 0.9999 * normality else None,
    }
