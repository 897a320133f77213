"""Tables in, tables out: the papers, estimates, blends and the scoreboard."""
