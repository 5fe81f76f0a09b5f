"""Compiled functions that take and give NumPy arrays, at microseconds a call."""

from typing import Any

import casadi as ca
import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array

from flocsheet.solver.compile._translate import Sym
from flocsheet.solver.interrupts import stop_if_interrupted

Vector = NDArray[np.float64]


class Function:
    """One CasADi expression of some vectors. A call gives its structural nonzeros, column by column."""

    def __init__(self, inputs: list[Sym], output: Sym) -> None:
        stop_if_interrupted()
        self.sparsity = output.sparsity()
        self.compiled = ca.Function("f", inputs, [output])
        self._inputs = [np.zeros(symbol.numel()) for symbol in inputs]
        self._output = np.zeros(output.nnz())
        self._buffer, self._run = self.compiled.buffer()
        for index, array in enumerate(self._inputs):
            self._buffer.set_arg(index, array.data)
        self._buffer.set_res(0, self._output.data)

    def __call__(self, *arguments: Any) -> Vector:
        for index, array in enumerate(self._inputs):
            array[...] = arguments[index]
        self._run()
        return self._output.copy()

    def again(self, first: Vector) -> Vector:
        """With a new first argument, and the others as in the last call. The next call overwrites the result."""
        self._inputs[0][...] = first
        self._run()
        return self._output


class MatrixFunction:
    """The same for a sparse matrix."""

    def __init__(self, inputs: list[Sym], output: Sym) -> None:
        self.nonzeros = Function(inputs, output)
        self.shape = output.shape
        self.rows = np.array(output.sparsity().row(), dtype=np.int32)
        self._starts = np.array(output.sparsity().colind(), dtype=np.int32)
        self.columns = np.repeat(np.arange(self.shape[1]), np.diff(self._starts))

    def matrix(self, nonzeros: Vector) -> Any:
        return csc_array((nonzeros, self.rows, self._starts), shape=self.shape)

    def dense(self, nonzeros: Vector) -> Vector:
        array = np.zeros(self.shape, order="F")
        array[self.rows, self.columns] = nonzeros
        return array

    def __call__(self, *arguments: Any) -> Any:
        return self.matrix(self.nonzeros(*arguments))
