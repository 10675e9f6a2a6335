"""The order in which to emit straight code, so that few values are alive at a time.

The source goes stage by stage, each over all springs. There are too few registers for that, and it is loads and stores
that bound a step's time. So all that can be done with a value is done while it is at hand.
"""

from collections.abc import Collection, Mapping, Sequence

_FEW = 12
"""A result that lacks no more operations than these goes before its turn."""


def ordered(operands: Mapping[int, Collection[int]], results: Sequence[int]) -> list[int]:
    """The operations that the results need. Each is known by a number, which is above those of its `operands`."""
    needs: dict[int, int] = {}
    for operation, its in operands.items():
        needs[operation] = 1 << operation
        for operand in its:
            needs[operation] |= needs[operand]
    left = 0
    for result in results:
        left |= needs[result]
    users: dict[int, list[int]] = {operation: [] for operation in _members(left)}
    for operation in users:
        for operand in operands[operation]:
            users[operand].append(operation)

    def is_due(operation: int) -> bool:
        """Ready, and in need of no register more than it frees."""
        frees = not users[operation] or any(len(users[each]) == 1 for each in operands[operation])
        return frees and needs[operation] & left == 1 << operation

    order: list[int] = []
    while results := [result for result in results if left >> result & 1]:
        goal = next((result for result in results if (needs[result] & left).bit_count() <= _FEW), results[0])
        for wanted in _members(needs[goal] & left):
            waiting = [wanted]
            while waiting:
                if not left >> (operation := waiting.pop()) & 1:
                    continue
                order.append(operation)
                left ^= 1 << operation
                for operand in operands[operation]:
                    users[operand].remove(operation)
                last_users = [users[each][0] for each in operands[operation] if len(users[each]) == 1]
                waiting += sorted(filter(is_due, {*users[operation], *last_users}), reverse=True)
    return order


def _members(bits: int) -> list[int]:
    return [place for place, bit in enumerate(reversed(f"{bits:b}")) if bit == "1"]
