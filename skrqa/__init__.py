"""Fast, exact recurrence analysis and dynamical invariants for scikit-learn."""

from skrqa import datasets, plot, theory
from skrqa._analyses.embedding import (
    DelayResult,
    DimensionResult,
    select_delay,
    select_dimension,
)
from skrqa._analyses.invariants.dimension import (
    CorrelationDimensionResult,
    correlation_dimension,
)
from skrqa._analyses.invariants.entropy import (
    RecurrenceEntropyResult,
    recurrence_entropy,
)
from skrqa._analyses.invariants.gp_entropy import GPEntropyResult, gp_entropy
from skrqa._analyses.invariants.information import (
    RenyiMutualInformationResult,
    renyi_mutual_information,
)
from skrqa._analyses.matrix import recurrence_matrix
from skrqa._analyses.network import RecurrenceNetworkResult, recurrence_network
from skrqa._analyses.probability import diagonal_probability
from skrqa._analyses.profile import RecurrenceProfileResult, recurrence_profile
from skrqa._analyses.regimes import ScalingRegimesResult, fit_scaling_regimes
from skrqa._analyses.rqa import RQAResult, cross_rqa, joint_rqa, rqa
from skrqa._analyses.surrogate_test import SurrogateTestResult, surrogate_test
from skrqa._analyses.surrogates import surrogates
from skrqa._analyses.windowed import WindowedRQAResult, windowed_rqa
from skrqa._estimators.images import RecurrenceImages
from skrqa._estimators.invariants import (
    CorrelationDimension,
    GPEntropy,
    RecurrenceEntropy,
    RenyiMutualInformation,
)
from skrqa._estimators.multiscale import MultiScaleRQA
from skrqa._estimators.rqa_features import RQAFeatures
from skrqa._version import __version__

__all__ = [
    "CorrelationDimension",
    "CorrelationDimensionResult",
    "DelayResult",
    "DimensionResult",
    "GPEntropy",
    "GPEntropyResult",
    "MultiScaleRQA",
    "RQAFeatures",
    "RQAResult",
    "RecurrenceEntropy",
    "RecurrenceEntropyResult",
    "RecurrenceImages",
    "RecurrenceNetworkResult",
    "RecurrenceProfileResult",
    "RenyiMutualInformation",
    "RenyiMutualInformationResult",
    "ScalingRegimesResult",
    "SurrogateTestResult",
    "WindowedRQAResult",
    "__version__",
    "correlation_dimension",
    "cross_rqa",
    "datasets",
    "diagonal_probability",
    "fit_scaling_regimes",
    "gp_entropy",
    "joint_rqa",
    "plot",
    "recurrence_entropy",
    "recurrence_matrix",
    "recurrence_network",
    "recurrence_profile",
    "renyi_mutual_information",
    "rqa",
    "select_delay",
    "select_dimension",
    "surrogate_test",
    "surrogates",
    "theory",
    "windowed_rqa",
]
