"""How large a job may be. Each limit is checked before the memory for it is taken."""

from wsu2.errors import InputError

PRIMITIVE_LEGS = 48
AMPLITUDE_LEGS = 15
HELICITY_SUM_LEGS = 11
FERMION_LEGS = 12
FERMION_LINES = 5
COLOR_FLOWS = 720
COLORED_AMPLITUDES = 200_000  # colour flows times helicity configurations, with gluons
OPERATOR_LEGS = 10
COLOR_SUM_LEGS = 9
ALL_ORDERS_LEGS = 9
WARD_ALL_ORDERS_LEGS = 7
WARD_CONFIGURATIONS = 243
WARD_LEGS = 11
CROSS_SECTION_LEGS = 10
CHAIN_LEGS = 20
CHAIN_DEPTH = 4  # decays that follow each other
CHAIN_LENGTH = 1000  # characters
CHAIN_GROUPS = 1000  # combinations of decays that a run tells apart
REQUIRED_LINES = 4  # between the two arrows of a process
DECAY_PRODUCTS = 4  # within a chain
CROSS_SECTION_ENERGY = 1e6  # in units of mW
VALUES_PER_POINT = 1_000_000  # primitives times summed helicity states
RANDOM_MOMENTA = 200_000_000  # points times legs
SCAN_STEPS = 10_000
HISTOGRAM_BINS = 10_000
HISTOGRAM_VALUES = 2_000_000  # bins of all histograms, times models and terms, times energies
CUT_LENGTH = 1000  # characters of any expression
EXPRESSION_DEPTH = 40
EXPRESSION_CHOICES = 20_000  # of legs, in one subprocess
CUT_TRIALS = 4_000_000
EVENTS = 1_000_000_000
PROCESSES = 1000  # of one run
VARIATIONS = 10_000
KAPPA_TERMS = 200  # in an expansion
PARTIAL_WAVE = 100
DIGITS = 1000
THREADS = 1024
NUMBER_LENGTH = 2000
TEXT_BYTES = 1 << 30
YAML_BYTES = 1 << 28
CARD_BYTES = 1 << 24
NESTING = 20
ALIAS_VALUES = 1_000_000  # beyond ALIAS_GROWTH times the values that are written out
ALIAS_GROWTH = 10

# Fourth powers of momenta and masses must fit a float64.
LARGEST_GEV = 1e60
SMALLEST_GEV = 1e-60
LARGEST_COUPLING = 1e100
SMALLEST_COUPLING = 1e-100
LARGEST_KAPPA = 1e30


def require_legs(legs: int, most: int, job: str, instead: str = "") -> None:
    if legs > most:
        mend = f"; {instead}" if instead else ""
        raise InputError(f"{job} can have at most {most} legs, and this process has {legs}{mend}")
