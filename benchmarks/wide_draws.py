"""Seeded random cases with all that a case file can state. Even seeds are beds to simulate, odd ones are sized."""

from functools import partial
from random import Random
from typing import Any

import media
from draws import log_uniform, smooth_history
from feeds import loading, noisy_log, record_peaks, spikes
from media import Duty

import sorbed

# Each is drawn on its own, in percent. But staggered beds need a steady feed, and a limit is put near a peak only
# for one solute in one clean bed.
MEDIA = {"any": 64, "any, fouled": 8, "fouled carbon": 13, "resin": 15}
SOLUTES = {1: 48, 2: 22, 3: 15, 4: 5, 5: 3, 6: 3, 7: 1, 8: 1, 9: 1, 10: 1}
ARRANGEMENTS = {"one": 72, "series": 14, "staggered": 12, "staggered series": 2}
FEEDS = {"steady": 68, "trend": 8, "spikes": 12, "noisy log": 12}
NEAR_A_PEAK = 10  # percent of all draws, taken before the others
SHARED_LIMIT, BACKGROUND, USED_BED = 0.4, 0.25, 0.1  # of mixtures, of mixtures, and of lone solutes in one clean bed


def wide_draw(seed: int) -> dict[str, Any]:
    """The content of a case file."""
    random = Random(f"wide {seed}")
    duty = _near_a_peak(random) if random.random() < NEAR_A_PEAK / 100 else _combined(random)
    content = duty.content
    if seed % 2:
        del content["bed"]["height"], content["bed"]["diameter"]
        content["design"] = {"service_time": f"{duty.lasts!r} s", "objective": random.choice(["cost", "volume"])}
    return content


def _combined(random: Random) -> Duty:
    medium, count, arrangement, feed = (
        random.choices(list(each), list(each.values()))[0] for each in (MEDIA, SOLUTES, ARRANGEMENTS, FEEDS)
    )
    if medium == "resin":
        duty = media.resin(random, count)
    elif medium == "fouled carbon":
        duty = media.fouled_carbon(random, count)
    else:  # beds that leak from the start have no cycle
        duty = media.any_adsorbent(random, count, (1 if arrangement == "one" else 20, 20_000))
    if medium == "any, fouled":
        media.foul(random, duty)
        _note(duty, "fouled")
    _limit(random, duty)
    if (medium, count, arrangement) == ("any", 1, "one") and random.random() < USED_BED:
        _use(random, duty)
    _arrange(random, duty, arrangement)
    if feed != "steady" and "staggered" not in arrangement:
        _vary(random, duty, feed)
    return duty


def _limit(random: Random, duty: Duty) -> None:
    solutes, feeds = duty.content["solutes"], dict(duty.feeds)
    share = partial(log_uniform, random, *duty.limit_range)
    if len(feeds) > 1 and random.random() < BACKGROUND:
        for name in random.sample(list(feeds), random.randint(1, len(feeds) // 2)):
            solutes[name]["background"] = True
            del feeds[name]
        _note(duty, "background")
    own = list(feeds)
    if len(feeds) > 1 and random.random() < SHARED_LIMIT:
        members = random.sample(own, random.randint(2, len(own)))
        own = [name for name in own if name not in members or random.random() < 0.25]
        if random.random() < 0.6:
            table = {"solutes": members, "sum": f"{sum(feeds[name] for name in members) * share()!r} kg/m^3"}
        else:
            table = {"index": {name: f"{len(members) * feeds[name] * share()!r} kg/m^3" for name in members}}
        duty.content["limits"] = {"shared": table}
        _note(duty, "index" if "index" in table else "sum")
    for name in own:
        solutes[name]["limit"] = f"{feeds[name] * share()!r} kg/m^3"


def _use(random: Random, duty: Duty) -> None:
    """The bed starts in equilibrium with a liquid well under the limit."""
    case = sorbed.load_case(duty.content)
    held = loading(case, "A", case.solutes["A"].limit * log_uniform(random, 0.01, 0.3))
    duty.content["solutes"]["A"]["initial_loading"] = f"{held!r} kg/kg"
    duty.lasts *= 1 - held / loading(case, "A", case.solutes["A"].feed)
    _note(duty, "used")


def _arrange(random: Random, duty: Duty, arrangement: str) -> None:
    bed, feed = duty.content["bed"], duty.content["feed"]
    if "series" in arrangement:
        bed["in_series"] = random.choices([2, 3, 4], [6, 3, 1])[0]
        _note(duty, f"{bed['in_series']} in series")
    if "staggered" in arrangement:
        bed |= {"in_parallel": random.choice([2, 3, 4, 6, 10, 25]), "staggered": True}
        feed["flow"] = f"{float(feed['flow'].split()[0]) * bed['in_parallel']!r} m^3/s"
        _note(duty, f"{bed['in_parallel']} staggered")


def _vary(random: Random, duty: Duty, kind: str) -> None:
    """The first solute's feed varies, and each other's does half the time. The highest is the steady feed."""
    span = duty.lasts * (random.uniform(1, 3) if "in_series" in duty.content["bed"] else 1)
    shape, trend = smooth_history(random, 0.05)
    state = random.getstate()
    for k, (name, feed) in enumerate(duty.feeds.items()):
        own = Random()
        own.setstate(state)  # one sample gives all the solutes' values, so they share its times
        if kind == "trend":
            points = [(time * span, share) for time, share in trend]
        else:
            points = (spikes if kind == "spikes" else noisy_log)(own, span)
        if k == 0 or random.random() < 0.5:
            power = random.uniform(0.5, 1.5) if k else 1
            history = [[f"{time!r} s", f"{share**power * feed!r} kg/m^3"] for time, share in points]
            duty.content["solutes"][name]["feed"] = history
    _note(duty, {"trend": shape, "spikes": "spikes", "noisy log": f"noisy log of {len(points)}"}[kind])


def _near_a_peak(random: Random) -> Duty:
    """Spikes or a noisy log on a short bed, with the limit 0.2 to 5 % above or below one of the outlet's peaks."""
    linear, kind = random.random() < 0.5, random.choice(["spikes", "noisy log"])
    while True:
        duty = media.any_adsorbent(random, 1, (1, 30), particle=None if linear else "ldf")
        solute = duty.content["solutes"]["A"]
        if linear and solute["isotherm"]["model"] != "linear":
            continue
        solute["limit"] = f"{duty.feeds['A'] / 2!r} kg/m^3"
        _vary(random, duty, kind)
        if peaks := [each for each in record_peaks(duty.content, 1.5 * duty.lasts) if 0.001 < each[1] < 0.7]:
            break
    time, height = random.choice(peaks)
    limit = duty.feeds["A"] * height * (1 + random.choice([-1, 1]) * log_uniform(random, 0.002, 0.05))
    solute["limit"], duty.lasts = f"{limit:.4g} kg/m^3", float(f"{time * random.uniform(1.02, 1.3):.3g}")
    _note(duty, "near a peak")
    return duty


def _note(duty: Duty, feature: str) -> None:
    duty.content["title"] += f"; {feature}"
