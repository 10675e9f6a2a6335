"""The keys of the modified IMK laws, which are those of the newer ones."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from idacluster.hysteresis import mod_imk_bilinear, mod_imk_peak_oriented
from idacluster.hysteresis.deterioration import Mode, Pinching
from idacluster.hysteresis.imk import Imk, ImkPinched, ImkReloading
from idacluster.hysteresis.law import Springs
from idacluster.schema import Fraction


class ModImk(Imk):
    def _mode(self, name: str, strength: ArrayLike) -> Mode:
        """The unloading stiffness has twice the reference energy."""
        return super()._mode(name, np.multiply(strength, 2 if name == "unloading" else 1))


class ModImkBilinear(ModImk):
    """`imk-bilinear` by the older rules, for keys that were calibrated with them."""

    law: Literal["mod-imk-bilinear"] = "mod-imk-bilinear"

    def springs(
        self, stiffness: ArrayLike, strength: ArrayLike, series: float = 0.0, *, turns: bool = True
    ) -> Springs:
        return self._springs(
            mod_imk_bilinear.RULE, stiffness, strength, Pinching(), series=series, turns=turns
        )


class ModImkPeakOriented(ModImk, ImkReloading):
    """`imk-peak-oriented` by the older rules, for keys that were calibrated with them."""

    law: Literal["mod-imk-peak-oriented"] = "mod-imk-peak-oriented"

    def springs(self, stiffness: ArrayLike, strength: ArrayLike) -> Springs:
        return self._springs(mod_imk_peak_oriented.RULE, stiffness, strength, Pinching())


class ModImkPinching(ModImk, ImkPinched):
    """`imk-pinching` by the older rules, for keys that were calibrated with them."""

    law: Literal["mod-imk-pinching"] = "mod-imk-pinching"
    negative_pinch_force: Fraction | None = None
    """κ_f in reloading backward, if not `pinch_force`."""

    def springs(self, stiffness: ArrayLike, strength: ArrayLike) -> Springs:
        backward = self.pinch_force if self.negative_pinch_force is None else self.negative_pinch_force
        pinching = self._pinching()._replace(backward_force=backward)
        return self._springs(mod_imk_peak_oriented.RULE, stiffness, strength, pinching)
