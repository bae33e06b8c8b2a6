"""The loop that cuts boxes. `check`, `optimize` and `region` differ only in which boxes they still want cut."""

from collections.abc import Callable, Iterator

import numpy as np

from opsl_param.numeric.regions.tightening import Tightening
from opsl_param.proofs.regions.cover import Cover
from opsl_param.proofs.regions.space import Boxes
from opsl_param.support.arrays import Floats, Ints

Stakes = Callable[[Boxes], Floats | float]  # by box and axis: how much a move along the axis may change the bound
Cutoff = Callable[[Cover], float]  # what is below it need not be kept

_FIRST_CUTS = 4
_NARROWEST = 2.0**8  # steps of the grid


def refinements(
    cover: Cover,
    wanted: Callable[[Cover], Ints],
    stakes: Stakes,
    most: int,
    depth: int = 1,
    cutoff: Cutoff | None = None,
) -> Iterator[Cover]:
    """The cover, and then ever finer ones. A round takes at `most` so many of the wanted boxes, which come in order,
    and halves each so many times. It costs much, however few its boxes are.

    With a `cutoff` the cover has visits. Then a round takes one box, and tightens it before it is cut.
    """
    yield cover
    count, tightening = min(_FIRST_CUTS, most), Tightening() if cutoff else None
    while True:
        positions = wanted(cover)
        positions = positions[_widths(cover, cover.boxes.take(positions)).any(axis=1)][: 1 if tightening else count]
        if not len(positions):
            return
        boxes = cover.boxes.take(positions)
        if cutoff and tightening and not tightening.is_done(boxes):
            for cover in tightening.rounds(cover, int(positions[0]), cutoff):  # noqa: B020
                yield cover
        else:
            cover = cover.cut(positions, _axes_to_cut(cover, boxes, tightening.stakes if tightening else stakes, depth))
            count = min(2 * count, most)
            yield cover


def _widths(cover: Cover, boxes: Boxes) -> Floats:
    """The widths along the axes that can be cut, with 0 for those that are too narrow."""
    widths = boxes.widths[:, cover.axes]
    return np.where((widths * cover.space.grids[cover.axes] > _NARROWEST) | (widths == 1), widths, 0)


def _axes_to_cut(cover: Cover, boxes: Boxes, stakes: Stakes, depth: int) -> Ints:
    widths, rows, chosen = _widths(cover, boxes), np.arange(boxes.size), []
    weights = np.broadcast_to(stakes(boxes), boxes.lows.shape)[:, cover.axes]
    is_plain = (rows + cover.count) % 16 == 15  # now and then take the widest, so that every axis is cut in the end
    weights = np.where((is_plain | ~(weights * widths > 0).any(axis=1))[:, None], 1, weights)
    groups = np.append(np.arange(cover.space.constants), cover.space.constants + cover.space.owner)[cover.axes]
    is_pair = np.bincount(groups)[groups] == 2  # of two actions, each is as wide as the other
    for _ in range(depth):
        best = (weights * widths).argmax(axis=1)
        widths[rows, best] /= np.where(is_pair[best], 1, 2)
        widths[(groups == groups[best, None]) & is_pair] /= 2
        chosen.append(cover.axes[best])
    return np.column_stack(chosen)
