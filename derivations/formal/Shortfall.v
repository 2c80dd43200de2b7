(* Theorem 2, by Markov's inequality for a quadratic that lies above the shortfall's indicator. *)

From Coq Require Import Reals Lra.
From RGOP Require Import Formulas Identities Statements Sums Expectation.
Open Scope R_scope.

Section WhiteNoise.
  Variables (P : model) (T : nat) (m s : R).
  Hypotheses (HP : is_probability P) (HT : (1 <= T)%nat) (noise : white_noise P T m s).

  Let N := INR T.
  Let HN : 1 <= N := horizon_pos T HT.
  Let X w := sum T (fun t => r P t w) / N.
  Let G := quadratic_growth P T.
  (* The variance of the returns along one path. *)
  Let V w := 2 * X w - (X w)^2 - 2 * G w.

  Lemma path_variance_nonneg w : 0 <= V w.
  Proof.
    assert (H : 0 <= sum T (fun t => (r P t w - X w)^2))
      by (apply sum_nonneg; intros; apply pow2_ge_0).
    rewrite (sum_ext _ _
      (fun t => -2 * (r P t w - (r P t w)^2 / 2) + (2 - 2 * X w) * r P t w + (X w)^2)) in H
      by (intros; field).
    rewrite !sum_plus, !sum_scale, sum_const in H.
    apply (Rmult_le_reg_l N); [lra |]. rewrite Rmult_0_r. apply (Rle_trans _ _ _ H), Req_le.
    unfold V, G, quadratic_growth, X. fold N. field; lra.
  Qed.

  Lemma mean_average : has_mean P X m.
  Proof.
    eapply mean_ext; [eapply (mean_scale HP (/ N)), (mean_sum HP T (r P) (fun _ => m)) | |].
    - intros t Ht. apply (noise t t Ht Ht).
    - intros. apply Rmult_comm.
    - rewrite sum_const. fold N. field; lra.
  Qed.

  Lemma mean_average_squared : has_mean P (fun w => (X w)^2) (m^2 + s^2 / N).
  Proof.
    eapply mean_ext; [eapply (mean_scale HP (/ N^2)),
      (mean_sum HP T (fun t w => sum T (fun u => r P t w * r P u w)) (fun _ => N * m^2 + s^2)) | |].
    - intros t Ht. eapply mean_ext; [apply (mean_sum HP T) | reflexivity |].
      + intros u Hu. apply (noise t u Ht Hu).
      + apply (sum_spike T t); auto.
    - intros. cbv beta. rewrite <- sum_product. unfold X. field; lra.
    - rewrite sum_const. fold N. field; lra.
  Qed.

  Lemma mean_growth : has_mean P G (m - (m^2 + s^2) / 2).
  Proof.
    eapply mean_ext; [eapply (mean_scale HP (/ N)),
      (mean_sum HP T (fun t w => r P t w - (r P t w)^2 / 2) (fun _ => m - (m^2 + s^2) / 2)) | |].
    - intros t Ht. destruct (noise t t Ht Ht) as [first second]. rewrite Nat.eqb_refl in second.
      eapply mean_ext; [apply (mean_linear HP 1 (- / 2) first second) | |]; intros; cbv beta; field.
    - intros. apply Rmult_comm.
    - rewrite sum_const. fold N. field; lra.
  Qed.

  Lemma quadratic_majorant a b level rate bound : 0 <= a -> 0 < level ->
    s^2 * (N - 1) / N + a * ((m - b)^2 + s^2 / N) <= level * bound ->
    (forall x, level <= 2 * x - x^2 - 2 * rate + a * (x - b)^2) ->
    rare P (fun w => G w < rate) bound.
  Proof.
    intros Ha Hlevel small above.
    refine (markov HP (fun w => V w + a * (X w - b)^2) _ level _ _ _ Hlevel small _ _).
    - eapply mean_ext; [apply (mean_plus HP
        (mean_linear HP (2 - 2 * a * b) (a - 1) mean_average mean_average_squared)
        (mean_linear HP (-2) a mean_growth (mean_const HP (b^2)))) | |].
      + intros. unfold V. ring.
      + field; lra.
    - intros w. pose proof (path_variance_nonneg w). pose proof (pow2_ge_0 (X w - b)). nra.
    - intros w short. specialize (above (X w)). unfold V. lra.
  Qed.

  (* The first two branches. The tail's average is m - u, and u is k s or - k s. *)
  Lemma outer_branch eps u : 0 < eps < 1 -> u <> 0 -> u^2 = s^2 * ((1 - eps) / (eps * N)) ->
    0 < u * (1 - m - u * eps / (1 - eps)) ->
    rare P (fun w => G w < spiked_growth (m - u) s N eps) eps.
  Proof.
    intros Heps Hu squared outside.
    set (b := m + u * eps / (1 - eps)). set (extra := (1 - b) * (1 - eps) / u).
    assert (0 < u^2) by nra.
    assert (Hextra : 0 < extra).
    { replace extra with (u * (1 - m - u * eps / (1 - eps)) * (1 - eps) / u^2)
        by (unfold extra, b; field; lra).
      apply Rdiv_lt_0_compat; [apply Rmult_lt_0_compat |]; lra. }
    assert (Hs : s^2 = u^2 * eps * N / (1 - eps)) by (rewrite squared; field; lra).
    apply (quadratic_majorant (1 + extra) b
      (u^2 / (1 - eps)^2 * ((N - 1) * (1 - eps) + 1 + extra))).
    - lra.
    - apply Rmult_lt_0_compat; [apply Rdiv_lt_0_compat |]; nra.
    - apply Req_le. rewrite Hs. unfold b. field; lra.
    - intros x. apply Rminus_le.
      replace (_ - _) with (- (extra * (x - m + u)^2)).
      + pose proof (pow2_ge_0 (x - m + u)). nra.
      + unfold spiked_growth. rewrite Hs. unfold extra, b. field; lra.
  Qed.

  Lemma shortfall_is_rare eps : 0 < s -> 0 < eps < 1 ->
    rare P (fun w => G w < guarantee m s N eps) eps.
  Proof.
    intros Hs Heps. assert (N0 : 0 < N) by lra. unfold guarantee.
    rewrite threshold_eq, growth_rate_eq, mirrored_eq, saturated_eq by assumption.
    pose proof (tail_factor_squared N eps N0 Heps) as squared.
    assert (0 < tail_factor N eps * s) by (pose proof (tail_factor_pos N eps N0 Heps); nra).
    set (k := tail_factor N eps) in *. destruct Rgt_dec; [| destruct Rgt_dec].
    - apply outer_branch; [lra | lra | rewrite <- squared; ring | nra].
    - replace (m + k * s) with (m - - (k * s)) by ring.
      apply outer_branch; [lra | lra | rewrite <- squared; ring | nra].
    - apply (quadratic_majorant 1 1 (((1 - m)^2 + s^2) / eps)); intros; try lra.
      + apply Rdiv_lt_0_compat; [pose proof (pow2_ge_0 (1 - m)); nra | lra].
      + apply Req_le. field; lra.
  Qed.

  Lemma riskless_shortfall rate : s = 0 -> rate < m - m^2 / 2 ->
    rare P (fun w => G w < rate) 0.
  Proof.
    intros Hs below. set (level := m - m^2 / 2 - rate). assert (0 < level) by (unfold level; lra).
    assert (0 < / level) by (apply Rinv_0_lt_compat; assumption).
    apply (quadratic_majorant (1 + (1 - m)^2 / level) m level); try assumption.
    - pose proof (pow2_ge_0 (1 - m)). nra.
    - rewrite Hs. apply Req_le. field; lra.
    - intros x. apply Rminus_le.
      replace (_ - _) with (- ((level + (1 - m) * (x - m))^2 / level))
        by (unfold level in *; field; lra).
      pose proof (pow2_ge_0 (level + (1 - m) * (x - m))). nra.
  Qed.
End WhiteNoise.

Theorem theorem_2 : Statements.theorem_2.
Proof. intros P T m s eps **. eapply shortfall_is_rare; eauto. Qed.

Theorem theorem_2_riskless : Statements.theorem_2_riskless.
Proof.
  intros P T m eps rate HP HT Heps noise below. pose proof (horizon_pos T HT).
  apply (riskless_shortfall P T m 0) with (rate := rate); auto.
  apply (Rlt_le_trans _ _ _ below), Req_le.
  unfold guarantee. rewrite threshold_eq, growth_rate_eq, mirrored_eq, saturated_eq by lra.
  unfold spiked_growth. repeat destruct Rgt_dec; try replace m with 1 by lra; field; lra.
Qed.
