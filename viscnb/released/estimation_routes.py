"""The methods of estimating, under the name that earlier releases gave them."""

from viscnb.analysis.estimation.methods import METHODS

ROUTES = METHODS
