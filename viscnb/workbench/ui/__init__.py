"""The workbench: three steps that share one case."""

from viscnb.workbench.ui.frame import Workbench

__all__ = ["Workbench"]
