"""Fast, exact recurrence analysis and dynamical invariants for scikit-learn."""

from skrqa._analyses.embedding import (
    DelayResult,
    DimensionResult,
    select_delay,
    select_dimension,
)
from skrqa._analyses.matrix import recurrence_matrix
from skrqa._analyses.network import RecurrenceNetworkResult, recurrence_network
from skrqa._analyses.profile import RecurrenceProfileResult, recurrence_profile
from skrqa._analyses.rqa import RQAResult, cross_rqa, joint_rqa, rqa
from skrqa._analyses.windowed import WindowedRQAResult, windowed_rqa
from skrqa._estimators.images import RecurrenceImages
from skrqa._estimators.rqa_features import RQAFeatures
from skrqa._version import __version__
