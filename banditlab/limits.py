"""The largest inputs that banditlab accepts."""

__all__ = ["MAX_HORIZON", "MAX_STEPPED_HORIZON"]

MAX_HORIZON = 10**18
MAX_STEPPED_HORIZON = 10**9  # for anything that does work in every round
MAX_SEEDS = 1_000_000
MAX_SEED = 2**62  # leaves room to count upwards inside SQLite's integers
MAX_JOBS = 1024
MAX_OPEN_DECISIONS = 10_000_000
MAX_SWEEP_RUNS = 10_000_000

MAX_DIM = 400
MAX_MAGNITUDE = 1e100  # squares and products of coordinates must stay finite
MAX_POINTS = 1_000_000
MAX_HALFSPACES = 20_000
MAX_VERTICES = 5_000  # for components that treat every vertex as an arm

MAX_FILE_BYTES = 256 * 2**20
MAX_COLUMNS = 2_000
MAX_CELL_LENGTH = 10_000_000
MAX_CELLS = MAX_FILE_BYTES // 2  # as many as a text file can hold
MAX_RATINGS = 20_000_000
