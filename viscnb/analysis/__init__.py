"""Tables in, tables out: statistics, estimation, calibration and checks of the papers."""
