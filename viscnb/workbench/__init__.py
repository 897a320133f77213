"""The workbench: an app that takes a user from a file to a report, with no code.

A case goes in: some oils, a blend of them and a line. Answers, charts and a report come out.

Read `case.py` first, and then `decision.py`, which works out everything that follows from a case. `ui/` holds the
controls, with a file for each step, and `server/` serves them for `viscnb app`.
"""
