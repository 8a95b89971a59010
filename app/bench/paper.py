"""What Popov and Posypkin measured, in seconds at n = 31 (their Tables 1 to 4, CC BY 4.0)."""

CLASSES = {
    "unc 1": ("uncorrelated", 1),
    "unc 2": ("uncorrelated", 2),
    "weak 1": ("weakly-correlated", 1),
    "weak 2": ("weakly-correlated", 2),
    "strong 1": ("strongly-correlated", 1),
    "strong 2": ("strongly-correlated", 2),
    "Finkelstein": ("finkelstein", None),
}
"""Each class's family and capacity rule."""
FINKELSTEIN = "Finkelstein"
RANDOM = [name for name in CLASSES if name != FINKELSTEIN]

MACHINES = ("GeForce 610M, Core i3", "GTX 1060, Core i7", "GTX 1070, Ryzen 5")

TIMES = {  # for each algorithm, a row a machine and a column a class
    "brute force, CPU": [[600.0] * 7, [360.0] * 7, [420.0] * 7],
    "brute force, GPU": [[28.9] * 7, [1.25] * 7, [0.87] * 7],
    "Horowitz–Sahni": [
        [3.45, 0.44, 2.29, 0.40, 0.37, 1.17, 1600],
        [1.37, 0.30, 1.38, 0.35, 0.49, 0.72, 900],
        [3.95, 1.73, 1.49, 0.39, 0.55, 0.83, 1000],
    ],
    "hybrid": [
        [2.73, 0.93, 0.73, 0.51, 1.75, 0.97, 81.2],
        [0.28, 0.31, 0.24, 0.11, 0.37, 0.87, 6.09],
        [0.31, 0.25, 0.24, 0.07, 0.22, 0.81, 5.7],
    ],
}

COUNTERPARTS = {
    "brute force, CPU": "cpu.brute-force",
    "brute force, GPU": "gpu.brute-force",
    "Horowitz–Sahni": "cpu.horowitz-sahni",
    "hybrid": "gpu.hybrid",
}


def mean_seconds(algorithm: str, classes: list[str]) -> float:
    """The mean over the three machines, as the paper's speed-ups take it."""
    columns = [list(CLASSES).index(name) for name in classes]
    return sum(row[k] for row in TIMES[algorithm] for k in columns) / (3 * len(columns))
