(* Where each theorem of the statements is proved. *)

From RGOP Require Shortfall Extremal Parabolas Wealth Path Coins Blocks Cones Existence.
From RGOP Require Dominance PlanExample.

Definition theorem_2 := Shortfall.theorem_2.
Definition theorem_2_riskless := Shortfall.theorem_2_riskless.
Definition theorem_3 := Extremal.theorem_3.
Definition guarantee_is_sharp := Extremal.guarantee_is_sharp.
Definition actual_wealth := Wealth.actual_wealth.
Definition actual_wealth_formula := Wealth.actual_wealth_formula.
Definition power_bound := Parabolas.power_bound.
Definition whole_path := Path.whole_path.
Definition coins_meet_every_hypothesis := Coins.coins_meet_every_hypothesis.
Definition proposition_4 := Cones.proposition_4.
Definition proposition_6 := Blocks.proposition_6.
Definition proposition_7 := Blocks.proposition_7.
Definition lemma_1 := Cones.lemma_1.
Definition lemma_1_is_not_vacuous := Cones.lemma_1_is_not_vacuous.
Definition allowed_markets_exist := Existence.allowed_markets_exist.
Definition crash_distribution_is_worst := Dominance.crash_distribution_is_worst.
Definition plan_is_not_vacuous := PlanExample.plan_is_not_vacuous.
