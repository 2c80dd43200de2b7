"""The checker's mutants that pass every test, under the reason why each is harmless."""

HARMLESS = {
    "It changes how the factor is sought; the exact residual alone accepts a matrix.": [
        "module: FACTOR_BITS = 88 → 89",
        "module: FACTOR_BITS = 88 → 87",
        "is_definite: FACTOR_BITS + 2 → 1",
        "is_definite: remaining <= margin → remaining < margin",
        "is_definite: remaining <= margin → remaining <= a_little_more(margin)",
    ],
    "A dict is never longer than its pairs.": [
        "parse: len(dict(pairs)) == len(pairs) → len(dict(pairs)) >= len(pairs)",
    ],
    "It only changes the speed.": [
        "digits: abs(above) > largest * below → abs(above) >= largest * below",
        "symmetric: read if type(x) is str else number → number",
    ],
    "A reduced cost of 0 adds nothing at either bound.": [
        "Constraints: gain > 0 → gain >= 0",
    ],
    "Here room ≤ 0 ≤ variance, so each form says that both are 0.": [
        "check: room == instance.variance == 0 → room >= instance.variance == 0",
        "check: room == instance.variance == 0 → room == instance.variance",
        "check: room == instance.variance == 0 → room == instance.variance <= 0",
        "check: room == instance.variance == 0 → room == instance.variance >= 0",
    ],
    "It reads more of a file that is then refused all the same.": [
        "read: 2 ** 20 → 21",
        "read: MOST_MEBIBYTES + 1 → 2",
    ],
    "The series has the same terms, or one more, which leaves both bounds valid.": [
        "curvature_bounds: range(1, 121, 2) → 120",
        "curvature_bounds: range(1, 121, 2) → 122",
    ],
    "A larger bound on the remainder is still a bound.": [
        "curvature_bounds: z ** 121 → 120",
    ],
    "It decides when the command runs, and no verdict.": [
        "module: __name__ == '__main__' → __name__ <= '__main__'",
    ],
    "There is exactly one argument.": [
        "main: arguments[0] → -1",
    ],
}
