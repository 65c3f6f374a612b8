"""The off-grid year in plain Python, on lists: the baseline for speed, and a second opinion for the tests."""

from bisect import bisect_right


def battery_year(net_kw, size_kwh, charge, one_way=0.9**0.5):
    """The last charge, and the power left or lacking in each hour. The battery has the default settings."""
    left = []
    for net in net_kw:
        if net > 0:
            taken = min(net, size_kwh / 2, (0.9 * size_kwh - charge) / one_way)
            charge += taken * one_way
        else:
            taken = -min(-net, size_kwh / 2, charge * one_way)
            charge += taken / one_way
        left.append(net - taken)
    return charge, left


def hydrogen_year(net_kw, sunny, design, level, curve, feed_left=float("inf"), kg_h2_per_kg=0.034):
    """The last level, and the year's unmet load, surplus, fuel cell and electrolyser energy, and feed."""
    _, cell_kw, tank_kg, electrolyser_kw, gasifier_kg_per_hour, _ = design
    lowest, gasifier_stop, highest = 0.05 * tank_kg, 0.7 * tank_kg, 0.95 * tank_kg
    rated_kg, pieces = 0.656 * electrolyser_kw / 39.4, len(curve) - 1
    unmet = surplus = supplied = drawn = fed = 0.0
    for net, sun_covers_load in zip(net_kw, sunny, strict=True):
        if net < 0:
            power = min(-net, cell_kw) if level > lowest else 0.0
            if power:
                position = power / cell_kw * pieces
                at = min(int(position), pieces - 1)
                kg = cell_kw * (curve[at] + (position - at) * (curve[at + 1] - curve[at]))
                if kg > level - lowest:
                    there = (level - lowest) / cell_kw
                    at = min(bisect_right(curve, there), pieces) - 1
                    power = cell_kw * (at + (there - curve[at]) / (curve[at + 1] - curve[at])) / pieces
                level = max(level - kg, lowest)
            supplied += power
            unmet += -net - power
            continue
        if sun_covers_load and level < gasifier_stop:
            feed = min(gasifier_kg_per_hour, feed_left, (gasifier_stop - level) / kg_h2_per_kg)
            feed_left, fed, level = feed_left - feed, fed + feed, level + feed * kg_h2_per_kg
        kg, power = min((net - 20 * rated_kg) / 40, rated_kg, highest - level), 0.0
        if kg > 0:
            power, level = 20 * rated_kg + 40 * kg, highest if kg == highest - level else level + kg
        drawn += power
        surplus += net - power
    return level, unmet, surplus, supplied, drawn, fed
