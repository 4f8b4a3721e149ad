"""How good must the inspection method be? Samples the plate once, and finds the best plan for each of several PODs."""

from pathlib import Path

import rbmo

study = rbmo.Study.load(Path(__file__).with_name("plate.toml"), set={"accuracy.error": 0.1})
samples = rbmo.sample(study)  # They do not depend on the POD, so they serve every plan below.

print("a90 (mm)  times (years)  probability of failure")
for a90 in (0.5, 1.0, 2.0, 4.0):
    pod = {"curve": "lognormal", "a50": a90 / 2, "a90": a90}
    best = rbmo.optimize(study.replace({"methods.magnetic.pod": pod}), inspections=2, samples=samples)
    first, second = best.plan.times
    print(f"{a90:8.1f}  {first:6.1f} {second:6.1f}  {best.pof.value:.2e} ({best.pof.low:.2e} to {best.pof.high:.2e})")
