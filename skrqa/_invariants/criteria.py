"""The thresholds by which an estimate is trusted or doubted, each with its reason.

Lengths are counted in *independent states*: samples divided by the decay time.
"""

# ---- How much signal is needed

# With fewer states there is not even enough to tell the signal from noise.
FEWEST_STATES = 200
# With fewer independent states, a plausible slope of ln P(l) means nothing.
FEWEST_INDEPENDENT = 400
# A regular orbit shows itself within a few cycles, of about five decay times each.
FEWEST_INDEPENDENT_IF_REGULAR = 15
# Where fewer lines remain, over both triangles, a curve is mostly chance.
FEWEST_LINES = 50
# Two radii can agree by accident.
FEWEST_RADII = 3

# ---- Whether the signal is linear noise

# The comparison with a surrogate is clear long before the whole signal is counted.
NOISE_TEST_STATES, NOISE_TEST_DECAY_TIMES = 10_000, 100
# A radius above most measurement noise, and a fall in nats past the first transient.
NOISE_TEST_RATE, NOISE_TEST_FALL = 0.03, 3.0
# A signal is not noise if its lines outlast those of its surrogate by this factor.
OUTLASTS_SURROGATE = 1.4
# Lines that last this share of the signal never end: it is its own surrogate.
ENDLESS_SHARE = 0.25
# With fewer independent states a signal may be a random walk, so its steps are tested.
WANDERING = 100

# ---- Whether measurement noise rules a radius

# It does if ln P(l) falls by its first nats in under half the steps that it takes at
# the largest radius; chaos alone falls at one rate at every radius.
EARLY_FALL, CLEAR_OF_NOISE = 2.0, 0.5

# ---- K2 from the diagonals

# In a ball that holds this share of the attractor, even chaotic lines never end.
COARSE_RATE = 0.25
# Less decay than this, in nats, says nothing about a slope.
SHALLOW_DECAY = 0.25
# Twice that is needed to trust one.
LEAST_DECAY = 0.5
# Motion is regular if a level curve reaches this share of at least this many lengths.
REGULAR_REACH, REGULAR_LENGTHS = 0.8, 24
# Relative errors. To call a curve straight takes more precision than to see it break.
K2_TOLERANCE, K2_TOLERANCE_AFTER_BREAK = 0.1, 0.25

# ---- D2

# Beyond this relative error, neighbouring whole dimensions are hard to tell apart.
D2_TOLERANCE = 0.1
# Each dimension needs this many times more independent states to fill its balls.
STATES_PER_DIMENSION = 18.0
# Noise makes the slope grow with l; on the attractor it stays within this factor.
SAME_SLOPE = 1.15

# ---- K2 from correlation sums

# Their few dimensions allow less precision than the many lengths of the diagonals.
GP_TOLERANCE = 0.2
# Sums that fall by fewer nats over the fit belong to regular motion.
GP_LEVEL_DECAY = 0.05
# A value under this multiple of what the norm alone adds may be nothing else.
GP_OVER_NORM_BIAS = 1.5
# The longest embedding must span this multiple of the break to see the slow regime.
GP_PAST_THE_BREAK = 1.5
# The value has settled if it exceeds that of the lines by at most this share or this
# many errors, and its radii are too large if it is that far under half of it.
GP_EXCESS, GP_ERRORS = 0.3, 3

# ---- Whether a shared embedding suits a signal

# It does if the signal's own gives a value within this many errors, or this share.
SAME_VALUE_ERRORS, SAME_VALUE = 2, 0.05

# ---- I2

# A count of this size is known to about 10%, or 0.1 nats.
FEWEST_JOINT_RECURRENCES = 100
# I2 needs one radius and no slope, hence a far shorter signal than K2.
FEWEST_INDEPENDENT_FOR_I2 = 50
