"""How bad it is, where it is heading and whether the worst is over: activity, trends,
and what joining a forecast's weeks into paths can say.

Arrays in, arrays out, for one round of one target. Sizes are those of counts. See docs/method.md.
"""
