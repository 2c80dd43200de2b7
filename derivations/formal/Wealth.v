(* Actual wealth: Theorem 2 for the returns c r, and the parabola below the logarithm. *)

From Coq Require Import Reals Lra.
From RGOP Require Import Formulas Identities Statements Sums Expectation Shortfall Parabolas.
Open Scope R_scope.

Theorem actual_wealth : Statements.actual_wealth.
Proof.
  intros P T m s eps L HP HT Hs Heps HL noise floor c.
  assert (Hc : 0 < c) by (apply log_curvature_pos, HL). pose proof (horizon_pos T HT) as HN.
  set (Q := {| r := fun t w => c * r P t w; integrable := integrable P; E := E P |}).
  apply (shortfall_is_rare Q T (c * m) (c * s) HP HT); [| nra | assumption |].
  - intros t u Ht Hu. destruct (noise t u Ht Hu) as [first second].
    split; [exact (mean_scale HP c first) |].
    eapply (mean_ext P); [exact (mean_scale HP (c^2) second) | intros; simpl | destruct (t =? u)];
      ring.
  - intros w low. apply (Rmult_lt_compat_l c) in low; [| assumption].
    replace (c * (_ / c)) with (guarantee (c * m) (c * s) (INR T) eps) in low by (field; lra).
    refine (Rle_lt_trans _ _ _ _ low). unfold quadratic_growth, log_wealth, Rdiv.
    rewrite <- Rmult_assoc, <- sum_scale.
    apply Rmult_le_compat_r; [apply Rlt_le, Rinv_0_lt_compat; lra |].
    apply sum_le. intros t Ht. pose proof (log_bound L _ HL (floor t w Ht)) as bound.
    fold c in bound.
    apply (Rmult_le_compat_l c) in bound; cbn [r Q]; lra.
Qed.

Theorem actual_wealth_formula : Statements.actual_wealth_formula.
Proof. intros m s T eps c **. rewrite scaled_eq, growth_rate_eq; auto. Qed.
