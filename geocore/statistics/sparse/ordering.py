"""An order of elimination that keeps a Cholesky factor sparse, as a tree of dense fronts."""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass, field

# Smaller fronts would spend their time in Python, and larger ones on zeros.
_FRONT_COLUMNS = 48
_NEARLY_ALL = 0.8


@dataclass(eq=False)
class Supernode:
    """Nodes that are eliminated together. `boundary` are the later ones that they are tied to."""

    own: list[int]
    boundary: set[int]
    columns: int
    children: list["Supernode"] = field(default_factory=list)

    def absorb(self, other: "Supernode") -> None:
        self.own += other.own
        self.columns += other.columns
        self.children += other.children


def _minimum_degree(neighbours: list[set[int]], sizes: Sequence[int]) -> list[Supernode]:
    """Takes the node with the fewest neighbours, and with it all that have no others.

    A hub, tied to everything, thus comes last and fills nothing in.
    """
    heap = [(len(each), node) for node, each in enumerate(neighbours)]
    heapq.heapify(heap)
    done, found = [False] * len(neighbours), []
    while heap:
        degree, node = heapq.heappop(heap)
        if done[node] or degree != len(neighbours[node]):
            continue
        clique = neighbours[node] | {node}
        own = [
            each
            for each in clique
            if len(neighbours[each]) <= degree and neighbours[each] <= clique
        ]
        boundary = clique.difference(own)
        for each in own:
            done[each], neighbours[each] = True, set()
        for each in boundary:
            tied = neighbours[each]
            tied |= boundary
            tied.difference_update(own, (each,))
            heapq.heappush(heap, (len(tied), each))
        found.append(Supernode(own, boundary, sum(sizes[each] for each in own)))
    return found


def _gather_children(parent: Supernode) -> None:
    """Small children join their parent, or else each other."""
    waiting, parent.children = sorted(parent.children, key=lambda each: each.columns), []
    kept: list[Supernode] = []
    for child in waiting:
        # Also one that is tied to nearly all of its parent's front, which adds few zeros.
        is_full = len(child.boundary) >= _NEARLY_ALL * (len(parent.own) + len(parent.boundary))
        if is_full or parent.columns + child.columns <= _FRONT_COLUMNS:
            parent.absorb(child)
        elif kept and kept[-1].columns + child.columns <= _FRONT_COLUMNS:
            kept[-1].absorb(child)
            kept[-1].boundary |= child.boundary
        else:
            kept.append(child)
    parent.children += kept


def elimination_forest(neighbours: list[set[int]], sizes: Sequence[int]) -> list[list[Supernode]]:
    """For each connected part, its supernodes with children before parents.

    `sizes` are the nodes' numbers of unknowns. `neighbours` is used up.
    """
    supernodes = _minimum_degree(neighbours, sizes)
    turn = {node: place for place, each in enumerate(supernodes) for node in each.own}
    roots = []
    for each in supernodes:
        _gather_children(each)
        if each.boundary:
            supernodes[min(turn[node] for node in each.boundary)].children.append(each)
        else:
            roots.append(each)
    forest = []
    for root in roots:
        waiting, visited = [root], []
        while waiting:
            visited.append(waiting.pop())
            waiting += visited[-1].children
        forest.append(visited[::-1])
    return forest
