"""The errors that a user can cause, one type for each cause."""


class RgopError(Exception):
    """Base of every error that rgop raises on purpose."""


class DataError(RgopError, ValueError):
    """A file, a table or an argument cannot be used as given."""


class InfeasibleError(RgopError, ValueError):
    """No portfolio meets the constraints, or no distribution lies in the ambiguity set."""


class AssumptionError(RgopError, ValueError):
    """The input is well formed but breaks Assumption (A1) or (A2) of the paper."""


class SolverError(RgopError, RuntimeError):
    """A solver is unavailable, or did not return a usable answer."""


class CertificateError(RgopError):
    """A certificate was rejected, or could not be built."""
