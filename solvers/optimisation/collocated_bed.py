"""Build the collocated Pyomo model of a run, with the run's solution as its values."""

from typing import Any

import numpy as np

from sorbed.models.column import Column
from sorbed.models.groups import Groups
from sorbed.models.train import Train
from sorbed.solvers.discretisation.collocation import collocate, table
from sorbed.solvers.discretisation.mesh import Mesh
from sorbed.solvers.discretisation.polynomials import Array
from sorbed.solvers.simulation.point_model import PointModel
from sorbed.solvers.simulation.run import Run
from sorbed.solvers.simulation.time_element import TimeElement, TimeElementEquations


def embed(run: Run, groups: Groups) -> Train:
    """`run` is one from `coarsen`, and `groups` are those of the same bed, in terms of the NLP's variables."""
    return load_train(collocated(train_on([mesh_of(each) for each in run.vessels], groups)), run)


def train_on(meshes: list[Mesh], groups: Groups) -> Train:
    """One mesh a vessel."""
    return Train([mesh.grid() for mesh in meshes], groups)


def collocated(train: Train) -> Train:
    for column in train.vessels:
        collocate(column, column.grid, column.grid.mesh)
    return train


def load_train(train: Train, run: Run) -> Train:
    for column, time_elements in zip(train.vessels, run.vessels, strict=True):
        load_column(column, run.point_model, time_elements)
    set_feed(train, np.concatenate([element.feed for element in run.vessels[0]]))
    return train


def mesh_of(time_elements: list[TimeElement]) -> Mesh:
    """The whole mesh of time elements that keep their elements."""
    times = [time_elements[0].mesh.times[0]] + [element.mesh.times[1] for element in time_elements]
    edges = [time_elements[0].mesh.edges[0]] + [element.mesh.edges[1] for element in time_elements]
    return Mesh(time_elements[0].mesh.order, np.array(times), np.array(edges), time_elements[0].mesh.age)


def set_feed(train: Train, feed: Array) -> None:
    """From an array [time, solute]."""
    train.feed_shape.store_values(dict(zip(train.feed_shape, feed.T.ravel().tolist(), strict=True)))


def load_column(column: Column, point_model: PointModel, time_elements: list[TimeElement]) -> None:
    """Give a collocated column the values of its solved time elements."""
    grid, order = column.grid, time_elements[0].mesh.order
    inner = np.arange(len(grid.z)) % (order.bed + 1) > 0
    tables: dict[str, Array] = {}

    def entries(variable: Any) -> Array:
        """The model's entries [time, position] that one of the point model's stands for."""
        path, solute, shell = point_model.address(variable)
        if path not in tables:
            tables[path] = table(column.find_component(path), grid)[..., -order.particle :]
        return tables[path][solute, :, :, shell]

    values = np.concatenate([_site_values(point_model, element) for element in time_elements])
    for i, variable in enumerate(point_model.variables):
        found = entries(variable)[-len(values) :]
        _assign(found[:, inner] if found.shape[1] == len(inner) else found, values[..., i])
    edges = np.concatenate([element.edge_states.swapaxes(0, 1) for element in time_elements])
    for i, state in enumerate(point_model.states):
        found = entries(state)
        _assign(found[-len(edges) :, :: order.bed + 1], edges[..., i])
        if len(found) > len(edges):
            _assign(found[0, inner], time_elements[0].start[..., i])
    feed = np.concatenate([element.feed for element in time_elements])
    _assign(table(column.bulk.inlet, grid)[:, -len(feed) :], feed.T)


def _site_values(point_model: PointModel, element: TimeElement) -> Array:
    """The point model's variables [stage, position, variable]."""
    equations = TimeElementEquations(point_model, element.mesh, element.start, element.feed)
    (values,) = point_model.evaluate_variables(*equations.arguments(element.unknowns, element.states))
    return values.swapaxes(0, 1).reshape(element.mesh.order.time, -1, values.shape[-1])


def _assign(entries: Array, values: Array) -> None:
    for entry, number in zip(entries.flat, values.ravel().tolist(), strict=True):
        entry.set_value(number, skip_validation=True)
