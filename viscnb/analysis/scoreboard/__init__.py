"""Every model on every dataset that it applies to."""

from viscnb.analysis.scoreboard.scoring import SOURCES, load_scores, scoreboard
from viscnb.analysis.scoreboard.tables import headline, intervals, ranking, winners, without_infinite_errors

__all__ = [
    "SOURCES",
    "headline",
    "intervals",
    "load_scores",
    "ranking",
    "scoreboard",
    "winners",
    "without_infinite_errors",
]
