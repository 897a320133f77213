"""The viscosity of crude oils and petroleum fractions, with a tested 90 % interval on each estimate.

The names in `__all__` are the public interface. `viscnb.notebook` adds the panels and charts that notebooks use.
"""

import sys
from typing import TYPE_CHECKING

from viscnb.analysis.catalogue import models
from viscnb.analysis.estimation.estimates import estimate
from viscnb.analysis.estimation.history_checks import check_history
from viscnb.errors import InputError, RangeWarning, SheetWarning
from viscnb.lazy import load_on_first_use
from viscnb.physics.heat import buried_pipe_u
from viscnb.physics.registry import predict
from viscnb.released import OldPathFinder
from viscnb.version import __version__ as __version__

# The papers need none of these, so each is imported when it is first used.
if TYPE_CHECKING:
    from viscnb.analysis.blending.thinning import estimate_blend, recommended_diluent, recommended_temperature
    from viscnb.analysis.blends import blend, diluent_needed, temperature_needed
    from viscnb.line.design_line import design_line
    from viscnb.line.flows import largest_flow
    from viscnb.line.level_pipe import pipe_flow
    from viscnb.line.maps import design_map
    from viscnb.line.network import gathering_network
    from viscnb.line.profile import line_profile
    from viscnb.live.live_estimates import estimate_live
    from viscnb.reader.read import read_cells, read_samples
else:
    __getattr__, __dir__ = load_on_first_use(__name__)

sys.meta_path.append(OldPathFinder())

__all__ = [
    "InputError",
    "RangeWarning",
    "SheetWarning",
    "blend",
    "buried_pipe_u",
    "check_history",
    "design_line",
    "design_map",
    "diluent_needed",
    "estimate",
    "estimate_blend",
    "estimate_live",
    "gathering_network",
    "largest_flow",
    "line_profile",
    "models",
    "pipe_flow",
    "predict",
    "read_cells",
    "read_samples",
    "recommended_diluent",
    "recommended_temperature",
    "temperature_needed",
]
