import json
from fractions import Fraction

import pytest

import rgop


def test_loadings_that_cancel_cannot_hide_another_covariance():
    def moments(variance):
        return rgop.Moments.from_factors([0.01, 0.01], [[0.125], [0]], [[variance]], [3 / 64] * 2)

    held = rgop.evaluate([1, 0], moments(0.5625), horizon=12)
    document = json.loads(rgop.certify(held).to_json())
    rgop.verify(document, against=moments(0.5625))
    document["problem"]["factors"] |= {
        "loadings": [[str(2**23)] * 2, ["0", "0"]],
        "factor_cov": [[str(1 + Fraction(9, 2**56)), "-1"], ["-1", "1"]],
    }
    rgop.verify(document)
    with pytest.raises(rgop.CertificateError, match="another covariance"):
        rgop.verify(document, against=moments(1.0))
