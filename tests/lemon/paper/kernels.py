"""The only place where the tests against `reference` call the kernels. Vertices go in and out as labels."""

import numpy as np

import graphstore
from lemon.diagnostics.trace import trace
from lemon.paper import local_spectra as spectra
from lemon.paper import short_paths as seeds
from lemon.paper import sparse_vector, sweep
from lemon.request.options import Options


class Compiled:
    """The `paper` preset's steps, on the sample that it draws for these seeds."""

    def __init__(self, graph, given, **options):
        traced = trace(graphstore.wrap(graph), given, Options(preset="paper", **options))
        self._sample = traced.sample
        self.labels = traced.labels

    def _rows(self, vertices):
        return np.array([self.labels.index(vertex) for vertex in vertices], np.uint32)

    def local_spectra(self, vertices, walk_steps, dimensions, degree_weighted=False):
        """A basis, as columns."""
        operator = spectra.normalised_adjacency(self._sample, spectra.sample_degrees(self._sample))
        start = spectra.start_vector(self._sample, self._rows(vertices), degree_weighted)
        return spectra.local_spectra(operator, start, walk_steps, dimensions).T

    def conductances(self, ranking):
        return sweep.sweep(self._sample, self._rows(ranking)).conductances

    def connected_seeds(self):
        return {self.labels[row] for row in seeds.first_seeds(self._sample, True)}


def least_one_norm(basis, seed_rows):
    return sparse_vector.sparse_vector(np.ascontiguousarray(basis.T), np.array(seed_rows, np.uint32))
