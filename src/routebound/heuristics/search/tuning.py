"""The search's settings, from the problem's shape. docs/search.md says what each does."""

import json
import os

from routebound.heuristics.search.rules import Setting


def tuning_of(setting: Setting) -> dict[str, float]:
    rules = setting.rules
    tuning = {
        "removed": 10,
        "longest_string": 10,
        "split_rate": 0.5,
        "split_growth": 0.9,
        "blink_rate": 0.01,
        "neighbours": 20,
        "wide_rate": 0.02,
        "tail_rate": 0.3,
        "tail_room": 0.5,
        "open_rate": 0.02,
        "route_rate": 0.01,
        "fleet_rate": 0.05 if len(rules.vehicles) > 1 else 0.0,
        "refit_rate": 0.5,
        "all_days_rate": 0.5,
        "bold_rate": 0.1,
        "price_step": 1e-3,
        "feasible_share": 0.4,
    }
    tuning |= {k: v for k, v in KNOBS.items() if k in tuning or k in ("x", "y", "z")}
    tuning["neighbours"] = min(tuning["neighbours"], rules.near.shape[1])
    return tuning


KNOBS = json.loads(os.environ.get("KNOBS", "{}"))
