"""The columns of an instance, and the limits on its size and precision."""

#: What an instance gives for each job and machine: normal time, learned time and learning date.
QUANTITIES = ("u", "v", "ld")
#: The columns of the paper's two machines.
COLUMNS = ("u1", "v1", "ld1", "u2", "v2", "ld2")
WEIGHT, DUE = "weight", "due"

MAX_JOBS = 20_000
MAX_MACHINES = 20
MAX_DECIMALS = 6
MAX_TICKS = 10**15  # Fifteen digits survive a float, and so JSON and spreadsheets too.
