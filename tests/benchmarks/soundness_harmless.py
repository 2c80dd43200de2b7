"""The checker's mutants that pass every test, under the reason why each is harmless."""

HARMLESS = {
    "It changes how the factor is sought; the exact residual alone accepts a matrix.": [
        "module: FACTOR_BITS = 88 → 89",
        "module: FACTOR_BITS = 88 → 87",
        "has_factor: (1, 2, 3) → 2",
        "has_factor: (1, 2, 3) → 0",
        "has_factor: (1, 2, 3) → 3",
        "has_factor: (1, 2, 3) → 1",
        "factor_fits: bits + 2 → 1",
        "factor_fits: remaining <= margin → remaining < margin",
        "factor_fits: remaining <= margin → remaining <= a_little_more(margin)",
    ],
    "The spare bits are shifted in and divided out again.": [
        "factor_fits: -2 → 3",
        "factor_fits: max(-2 * min(shifts, default=0), 0) → 1",
    ],
    "The default is for an empty list, and changes nothing there.": [
        "digits: default=0 → 1",
        "digits: default=0 → -1",
        "factor_fits: default=0 → 1",
        "factor_fits: default=0 → -1",
    ],
    "The slots are wider, or still hold 2·lift.": [
        "factor_fits: 2 << bits → 3",
        "factor_fits: 2 * size → 3",
        "factor_fits: bias ** 2 → 3",
        "factor_fits: (2 * lift).bit_length() // 8 → (2 * lift).bit_length() * 8",
        "factor_fits: 2 * lift → 2 + lift",
        "factor_fits: 2 * lift → 3",
        "factor_fits: 2 * lift → 1",
        "factor_fits: (2 * lift).bit_length() // 8 → 7",
        "factor_fits: (2 * lift).bit_length() // 8 + 1 → 2",
    ],
    "A row of the factor is shorter than `bias`, so its sums are below the smaller lift too.": [
        "factor_fits: 2 * size → 2 + size",
        "factor_fits: 2 * size → 1",
    ],
    "More slots are read, and `map` stops at its shortest argument.": [
        "factor_fits: size - j - 1 → size - j + 1",
        "factor_fits: size - j → size + j",
        "factor_fits: size - j - 1 → 0",
    ],
    "An entry this near `bias`, or past it, leaves its row no pivot; it is refused either way.": [
        "factor_fits: 0 < slot < 2 * bias → 0 <= slot < 2 * bias",
        "factor_fits: 0 < slot < 2 * bias → 0 < slot <= 2 * bias",
        "factor_fits: 0 < slot < 2 * bias → 1",
        "factor_fits: 0 < slot < 2 * bias → -1",
        "factor_fits: 2 * bias → 3",
    ],
    "A dict is never longer than its pairs.": [
        "parse: len(dict(pairs)) == len(pairs) → len(dict(pairs)) >= len(pairs)",
    ],
    "An empty list has no strings either way.": [
        "texts: set(map(type, value)) == {str} → set(map(type, value)) <= {str}",
    ],
    "It only changes the speed.": [
        "digits: above > largest * below → above >= largest * below",
        "vector: read if type(x) is str else number → number",
        "exponential: lru_cache(1024) → 1025",
        "exponential: lru_cache(1024) → 1023",
        "Factors: common + own * weight if weight else common → common + own * weight",
    ],
    "The series has the same terms, or one more, which leaves both bounds valid.": [
        "log_series: range(1, 121, 2) → 122",
        "log_series: range(1, 121, 2) → 120",
        "exponential: range(45, 0, -1) → 46",
    ],
    "It moves the choice between two forms, each of which is a bound.": [
        "geometric_sum: decay ** 2 * UNIT < 1 → decay ** 2 * UNIT <= 1",
        "geometric_sum: decay ** 2 → 3",
        "geometric_sum: decay ** 2 * UNIT < 1 → 2",
    ],
    "Of the possible names, only that one compares so.": [
        "Problem: self.dependence == 'uncorrelated' → self.dependence >= 'uncorrelated'",
        "promised: name == 'lowest_wealth' → name <= 'lowest_wealth'",
        "promised: name == 'withdrawal' → name >= 'withdrawal'",
    ],
    "An earlier check, or a variance's sign, rules out the values that it lets through.": [
        "Problem: self.ratio == 1 → self.ratio >= 1",
        "assumptions_in_words: len(costs) == 1 → len(costs) <= 1",
        "path_floor: instance.variance == 0 → instance.variance <= 0",
    ],
    "Here room ≤ 0 ≤ variance, so each form says that both are 0.": [
        "checked: room == instance.variance == 0 → room >= instance.variance == 0",
        "checked: room == instance.variance == 0 → room == instance.variance",
        "checked: room == instance.variance == 0 → room == instance.variance <= 0",
        "checked: room == instance.variance == 0 → room == instance.variance >= 0",
    ],
    "A tilt needs independence, which needs max_loss.": [
        "tilt: problem.max_loss or Fraction(0) → problem.max_loss",
        "tilt: Fraction(0) → 1",
        "tilt: Fraction(0) → -1",
    ],
    "The list has exactly one entry.": [
        "assumptions_in_words: costs[0] → -1",
        "promised: terms[0] → -1",
        "promised: terms[0] → -1 (2)",
        "main: arguments[0] → -1",
    ],
    "It reads more of a file that is then refused all the same.": [
        "contents: 2 ** 20 → 21",
        "contents: MOST_MEBIBYTES + 1 → 2",
    ],
    "It decides when the command runs, and no verdict.": [
        "module: __name__ == '__main__' → __name__ <= '__main__'",
    ],
}
