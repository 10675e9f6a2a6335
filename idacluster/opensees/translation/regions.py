"""Which nodes and elements a ``region`` has."""

from collections.abc import Collection, Mapping

from idacluster.opensees.arguments import Arguments, Untranslatable


def members_of(
    given: Arguments, every_node: Collection[int], ends: Mapping[int, tuple[int, ...]]
) -> tuple[set[int], set[int]]:
    """`ends` are each element's nodes.

    Unless told "only", elements bring their nodes along, and nodes the elements that have no others.
    """
    nodes: set[int] = set()
    elements: set[int] = set()
    while given:
        option = given.word()
        kind, only, span = (
            option.removesuffix("Range").removesuffix("Only"),
            "Only" in option,
            option.endswith("Range"),
        )
        if kind not in ("-ele", "-node"):
            raise Untranslatable(f"{option} is not translated")
        tags, known = given.wholes(), ends if kind == "-ele" else every_node
        chosen = (
            {tag for tag in known if min(tags) <= tag <= max(tags)} if span else set(tags).intersection(known)
        )
        if kind == "-ele":
            elements = chosen
            nodes = nodes if only else {node for tag in chosen for node in ends[tag]}
        else:
            nodes = chosen
            elements = elements if only else {tag for tag, own in ends.items() if chosen.issuperset(own)}
    return nodes, elements
