"""Scaling factors for the adsorber. Its column is dimensionless, and solves without any."""

from typing import Any

import pyomo.environ as pyo
from idaes.core.scaling import CustomScalerBase

ZERO, SMALL = 1e-13, 0.1  # WaterTAP accepts scaled values under 1e-10, and from 1e-3 to 1e4


class AdsorberScaler(CustomScalerBase):
    """Scales by the present values of the inlet and of the bed's size. The other streams follow the inlet."""

    def variable_scaling_routine(self, model: Any, overwrite: bool = False, submodel_scalers: Any = None) -> None:
        volume, time = model.control_volume, model.flowsheet().time.first()
        inlet = volume.properties_in[time]
        if submodel_scalers and volume.properties_in in submodel_scalers:
            self.call_submodel_scaler_method(
                volume.properties_in, "variable_scaling_routine", submodel_scalers, overwrite
            )
        for variable in inlet.component_data_objects(pyo.Var):
            self._by_value(variable, variable, overwrite and not submodel_scalers)
        for state in (volume.properties_out[time], model.properties_adsorbed[time]):
            for variable in state.component_data_objects(pyo.Var):
                if (twin := inlet.component(variable.parent_component().local_name)) is not None:
                    self.scale_variable_by_component(variable, twin[variable.index()], overwrite)
        for (_, phase, name), transfer in volume.mass_transfer_term.items():
            self.scale_variable_by_component(transfer, inlet.get_material_flow_terms(phase, name), overwrite)
        self._by_value(volume.deltaP[time], model.pressure_drop, overwrite)
        for variable in _own(model, pyo.Var, [model]):
            self._by_value(variable, variable, overwrite)

    def constraint_scaling_routine(self, model: Any, overwrite: bool = False, submodel_scalers: Any = None) -> None:
        volume = model.control_volume
        states = [*volume.properties_in.values(), *volume.properties_out.values(), *model.properties_adsorbed.values()]
        for row in _own(model, pyo.Constraint, [model, volume, *states]):
            if row.parent_component().local_name in (
                "inlet_flow",
                "inlet_concentration",
                "mean_outlet",
                "design_limits",
            ):
                self.set_constraint_scaling_factor(row, 1.0, overwrite)
            else:
                self.scale_constraint_by_nominal_value(row, overwrite=overwrite)

    def _by_value(self, variable: Any, like: Any, overwrite: bool) -> None:
        self.set_variable_scaling_factor(variable, 1 / abs(pyo.value(like, exception=False) or 1.0), overwrite)


def scale_by_value(unit: Any) -> None:
    """Bring each variable of the solved column and outlet to a size that IDAES's older diagnostics accept."""
    for block in (*unit.column.block_data_objects(), *unit.control_volume.properties_out.values()):
        if block.component("scaling_factor") is None:
            block.scaling_factor = pyo.Suffix(direction=pyo.Suffix.EXPORT)
        for variable in block.component_data_objects(pyo.Var, descend_into=False):
            size = abs(variable.value or 0.0)
            scaled = size * block.scaling_factor.get(variable, 1.0)
            if scaled > ZERO and not SMALL < scaled < 1 / SMALL:
                block.scaling_factor[variable] = (SMALL if scaled < 1 else 1 / SMALL) / size


def _own(model: Any, kind: Any, blocks: list[Any]) -> list[Any]:
    """What these blocks and the unit's costing declare themselves, without references to others'."""
    blocks = blocks if model.component("costing") is None else [*blocks, model.costing]
    found = (each for block in blocks for each in block.component_objects(kind, descend_into=False))
    return [member for each in found if not each.is_reference() for member in each.values()]
