"""Work LaTeX equations out as a reader would, with none of viscnb's code."""

import math
import re

import numpy as np
from scipy.optimize import brentq

FUNCTIONS = {r"\ln": math.log, r"\lg": math.log10, r"\exp": math.exp, r"\sqrt": math.sqrt}
BRACKETS = {"(": ")", "[": "]", "{": "}", "|": "|"}
SYMBOL = r"(?:\\(?:mathrm|bar)\{\w+\}|\\[A-Za-z]+|[A-Za-z])(?:_\{[\w,]+\}|_\w)?"
TRIAL_VALUES = [*-np.geomspace(1e5, 1e-5, 100), *np.geomspace(1e-5, 1e5, 400)]


def tokens_of(text):
    return re.findall(rf"[\d.]+|{SYMBOL}|\S", text.replace(r"\,", " ").replace(r"\times", " "))


class Expression:
    """Reads tokens from left to right. Two factors side by side are multiplied."""

    def __init__(self, text, known):
        self.tokens, self.known = [*tokens_of(text), "end"], known

    def sum(self, closing="end"):
        total = 0 if self.tokens[0] in "+-" else self.product(closing)
        while self.tokens[0] in "+-":
            total += (1 if self.tokens.pop(0) == "+" else -1) * self.product(closing)
        assert self.tokens.pop(0) == closing
        return total

    def product(self, closing):
        value = self.power()
        while self.tokens[0] not in ("+", "-", closing):
            if self.tokens[0] == "/":
                self.tokens.pop(0)
                value /= self.power()
            else:
                value *= self.power()
        return value

    def power(self):
        value = self.atom()
        if self.tokens[0] != "^":
            return value
        self.tokens.pop(0)
        return math.pow(value, self.atom())

    def atom(self):
        token = self.tokens.pop(0)
        if token in BRACKETS:
            return self.sum(BRACKETS[token])
        if token in FUNCTIONS:
            return FUNCTIONS[token](self.atom())
        if token == r"\dfrac":
            return self.atom() / self.atom()
        return float(token) if token[0].isdigit() else self.known[token]


def equations_of(latex):
    """Each equation of a block on its own, without remarks. A line that starts with \\qquad continues the last."""
    text = re.sub(r"\\(begin|end)\{array\}(\{l\})?|\\quad\\text\{.*?\}|\\\\\s*\\qquad", "", latex)
    return re.split(r"\\\\|,\\quad", text)


def solve(equation, unknown, known):
    left, right = equation.split("=")
    if tokens_of(left) == [unknown]:
        return Expression(right, known).sum()

    def gap(value):
        try:
            return Expression(f"{left} - ({right})", known | {unknown: value}).sum()
        except (ValueError, OverflowError):
            return math.nan

    last_crossing = np.flatnonzero(np.diff(np.sign([gap(value) for value in TRIAL_VALUES])) ** 2 > 0)[-1]
    return brentq(gap, *TRIAL_VALUES[last_crossing : last_crossing + 2])


def work_out(equations, known):
    """Solve each equation whose right-hand side is known for the one unknown on its left, until none is left."""
    known = dict(known)

    def unknowns(text):
        return {token for token in tokens_of(text) if re.fullmatch(SYMBOL, token)} - {*known, *FUNCTIONS, r"\dfrac"}

    for equation in equations * len(equations):
        left, right = equation.split("=")
        if len(unknowns(left)) == 1 and not unknowns(right):
            (unknown,) = unknowns(left)
            known[unknown] = solve(equation, unknown, known)
    return known
