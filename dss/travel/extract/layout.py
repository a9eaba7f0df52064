"""The whole numbers that routing works in, and the layout of the arrays that its compiled loops read."""

TICKS_PER_SECOND = 100
STEPS_PER_METRE = 10
NEVER = 2**31 - 1
BUCKET_BITS = 5  # a bucket of the queue spans 2**5 ticks
LEAF = 8  # segments in the smallest box of an index

# The columns of the table of arcs. An arc is a link in one direction.
TIME = 0
GAIN = 1  # its length, where lengths are asked for
LOW, HIGH = 2, 3  # the arcs that may follow it are choices[LOW:HIGH]
LEAVING, ARRIVING = 4, 5  # its headings, in 256ths of a circle; ARRIVING is -1 where turning is free
SHADOW = 6  # of a road for local traffic: its copy on which a trip may start, and leave again; else 0
SLOT = 7  # of the places at its end, or -1
