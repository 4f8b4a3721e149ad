"""A stand-in for a crack growth program: an edge crack in a strip, grown by the Paris law.

It reads a file of `name = number` lines, and prints flights and size until the crack reaches `final_size`.
"""

import math
import sys

STEPS = 120


def geometry_factor(depth_over_width: float) -> float:
    angle = math.pi * depth_over_width / 2
    polynomial = 0.752 + 2.02 * depth_over_width + 0.37 * (1 - math.sin(angle)) ** 3
    return math.sqrt(math.tan(angle) / angle) * polynomial / math.cos(angle)


def growth_per_flight(size: float, deck: dict[str, float]) -> float:
    intensity = geometry_factor(size / deck["width"]) * deck["stress_range"] * math.sqrt(math.pi * size)
    return deck["cycles_per_flight"] * deck["paris_c"] * math.pow(intensity, deck["paris_n"])


def main() -> None:
    with open(sys.argv[1], encoding="utf-8") as file:
        deck = {name.strip(): float(value) for name, value in (line.split("=") for line in file if "=" in line)}
    flights, size = 0.0, deck["initial_size"]
    factor = math.pow(deck["final_size"] / size, 1 / STEPS)
    print("flights size")
    print(flights, size)
    for _ in range(STEPS if factor > 1 else 0):
        middle = size * math.sqrt(factor)
        flights += middle * math.log(factor) / growth_per_flight(middle, deck)
        size *= factor
        print(flights, size)


if __name__ == "__main__":
    main()
