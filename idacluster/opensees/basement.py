"""Where the base shear of a building is taken, by our solver and in OpenSees alike."""

import math


def first_cut(lowest_support: float, first_floor: float, story_height: float) -> float:
    """An elevation. Above a basement it is the middle of the first story, lest the basement's inertia count as shear.
    Any other building is cut at its supports, wherever they are."""
    has_basement = first_floor - lowest_support > 1.25 * story_height
    return first_floor - story_height / 2 if has_basement else -math.inf
