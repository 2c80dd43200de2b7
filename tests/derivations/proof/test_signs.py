from itertools import product

from derivations.proof import signs

SETS = [
    signs.ZERO,
    signs.POSITIVE,
    signs.NEGATIVE,
    signs.NONNEGATIVE,
    signs.NONPOSITIVE,
    signs.NONZERO,
    signs.UNKNOWN,
]


def numbers(possible):
    return [sign * size for sign in possible for size in (1, 2)]


def signs_of(values):
    return {(value > 0) - (value < 0) for value in values}


def test_sums_and_products_have_exactly_the_signs_that_occur():
    for left, right in product(SETS, repeat=2):
        pairs = list(product(numbers(left), numbers(right)))
        assert signs.of_sum([left, right]) == signs_of(a + b for a, b in pairs)
        assert signs.of_product([left, right]) == signs_of(a * b for a, b in pairs)


def test_powers_have_exactly_the_signs_that_occur():
    for base, exponent in product(SETS, range(-3, 4)):
        powers = (a**exponent for a in numbers(base) if a or exponent >= 0)
        assert signs.of_power(base, exponent) == signs_of(powers)
