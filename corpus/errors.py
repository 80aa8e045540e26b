"""The errors that the project raises for input it cannot use."""

from camr.corpus.graph import Graph


class CamrError(Exception):
    """The base of every error that a user can mend. Its message says how."""

    def __reduce__(self) -> tuple[object, ...]:
        """Without the constructor, whose arguments differ. A pool hangs on an error that it cannot unpickle."""
        return Exception.__new__, (type(self), *self.args), self.__dict__


class InputError(CamrError):
    """A fault in a file: where it is, what is wrong, and the remedy."""

    sentence_id = ""  # Of the graph that the fault costs, if that can still be told.

    def __init__(
        self, problem: str, remedy: str, *, path: object = "", line: int = 0, column: int = 0, text: str = ""
    ) -> None:
        self.problem, self.remedy = problem, remedy
        self.path, self.line, self.column, self.text = str(path), line, column, text
        place = ":".join(str(part) for part in (self.path, line) if part)
        super().__init__(f"{place}: {problem}. {remedy}" if place else f"{problem}. {remedy}")


class WholeFileError(InputError):
    """A fault that skipping a graph would not mend."""


class InputWarning(InputError, UserWarning):
    """Input that was read by a guess, or in part. It goes through `warnings`, and names the way to settle it."""


class OutputWarning(CamrError, UserWarning):
    """There was nothing to write, so an older file stands where the result would."""


class BoundWarning(CamrError, UserWarning):
    """A score that is only a lower bound, since the search for the best node mapping met its work limit."""


class ConfigError(CamrError):
    """A setting that is unknown or has an unusable value."""


class ModelError(CamrError):
    """A model folder that is missing, damaged or from a newer release."""


class TrainingError(CamrError):
    """A run that cannot start or go on."""


class UnwritableError(CamrError):
    """A graph that the chosen format cannot hold."""

    def __init__(self, graph: Graph, problem: str, remedy: str) -> None:
        self.problem = f"{f'graph {graph.id}' if graph.id else 'a graph'} {problem}"
        self.remedy = remedy
        super().__init__(f"{self.problem}. {remedy}")
