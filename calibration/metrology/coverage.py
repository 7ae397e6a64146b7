"""From a combined standard uncertainty to an expanded one."""

import math
import re
from dataclasses import dataclass
from decimal import Decimal
from statistics import NormalDist

from calibration.metrology.rounding import as_decimal, to_place
from lims.core.text import InputError, Text, narrow
from lims.core.text.numbers import Measure, plain

_FACTOR = Measure(minimum="1", maximum="10")
_PROBABILITY = Measure(minimum="0.5", maximum="0.9999")


def whole_dof(dof: float) -> float:
    """The ν that Student's t is taken at: rounded down, and at least 1."""
    return max(1, int(as_decimal(dof))) if math.isfinite(dof) else dof


@dataclass(frozen=True)
class Coverage:
    """A fixed factor k, or a probability p from which k follows."""

    k: Decimal = Decimal(2)
    p: Decimal | None = None

    def factor(self, dof: float) -> float:
        if self.p is None:
            return float(self.k)
        from GTC import inf_dof, reporting  # Slow to import, and most commands never need it.

        whole = whole_dof(dof)
        k = float(reporting.k_factor(whole, float(self.p * 100)))
        # Beyond `inf_dof`, GTC gives the normal quantile. Fisher's first term brings it back to Student's.
        return k + (k**3 + k) / (4 * whole) if whole > inf_dof else k

    @property
    def widening(self) -> Decimal:
        """How much wider than k = 2 this is for a normal distribution. Never less than 1."""
        k = self.k if self.p is None else as_decimal(NormalDist().inv_cdf(float((1 + self.p) / 2)))
        # p = 0.9545 is how people write k = 2, though its factor is 2.000002.
        return k / 2 if k > Decimal("2.00001") else Decimal(1)

    def reported(self, dof: float) -> dict[str, str]:
        """What a certificate states: a probability only where k came from one."""
        if self.p is None:
            return {"k": plain(self.k)}
        return {"k": plain(to_place(self.factor(dof), -2)), "p": plain(self.p)}


def read_coverage(value: object) -> Coverage:
    match = re.fullmatch(r" *([kp]) *=(.+)", narrow(str(value)))
    if not match:
        raise InputError(Text('Write it as "k=2" or "p=0.95".', '应写作 "k=2" 或 "p=0.95"。'))
    return Coverage(k=_FACTOR.read(match[2])) if match[1] == "k" else Coverage(p=_PROBABILITY.read(match[2]))
