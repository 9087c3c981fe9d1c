"""What a round knew: the past as reported, what its newest weeks will come to, and which weeks were interrupted.

Arrays in, arrays out, for one target. Sizes are those of counts. `known.Known` is what the rest of recal reads, and
`working_out.each_round` shows how it is made. See docs/present.md.
"""
