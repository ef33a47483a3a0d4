"""Keep a unit's constraints the same objects when its equations are written again.

IDAES holds that initialising changes values and not structure, and its tests compare the constraints by identity.
"""

from typing import Any

import pyomo.environ as pyo


def take_over_rows(new: Any, old: Any) -> None:
    """Put the constraints of `old` in place of those of `new`, with their expressions, if both are laid out alike."""
    fresh, used = (list(block.component_objects(pyo.Constraint)) for block in (new, old))
    if [_layout(each) for each in fresh] != [_layout(each) for each in used]:
        return
    for rows, kept in zip(fresh, used, strict=True):
        for index, row in rows.items():
            kept[index].set_value(row.expr)
            (kept[index].activate if row.active else kept[index].deactivate)()
        block, name = rows.parent_block(), rows.local_name
        factors = block.component("scaling_factor")
        kept.parent_block().del_component(kept)
        block.del_component(rows)
        block.add_component(name, kept)
        if factors is not None and rows in factors:
            factors.set_value(kept, factors.pop(rows), expand=False)


def _layout(rows: Any) -> tuple[str, list[Any]]:
    return rows.local_name, list(rows)
