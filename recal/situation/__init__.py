"""How bad it is and whether the worst is over: activity, and what joining a forecast's weeks into paths can say.

Arrays in, arrays out, for one round of one target. Sizes are those of counts. See docs/method.md.
"""
