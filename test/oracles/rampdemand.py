"""Loads from the rampdemand package, for an appliance table in a workbook or a CSV file."""

import json
import random
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from ramp import UseCase

vars(np)["NaN"] = np.nan  # RAMP still uses the name that NumPy 2 dropped.
warnings.simplefilter("ignore")
question = json.load(sys.stdin)
case = UseCase()
with tempfile.TemporaryDirectory() as folder:
    path = question["path"]
    if path.endswith(".csv"):
        path = str(Path(folder) / "table.xlsx")
        pd.read_csv(question["path"]).to_excel(path, index=False)
    case.load(path)
random.seed(question["seed"])
# RAMP draws its peak window once a run, before any load, so its mean is one over many runs.
peaks = [case.calc_peak_time_range() for _ in range(question["days"])]
start_s = time.process_time()
load_w = np.array(
    [
        sum(user.generate_aggregated_load_profile(day, peak, day % 7 > 4) for user in case.users)
        for day, peak in enumerate(peaks)
    ]
)
answer = {
    "seconds": time.process_time() - start_s,
    "hourly_w": load_w.reshape(-1, 24, 60).mean(axis=(0, 2)).tolist(),
    "peak_w": load_w.max(axis=1).mean(),
}
print(json.dumps(answer))
