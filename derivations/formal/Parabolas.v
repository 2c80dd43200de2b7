(* Parabolas that bound the logarithm and the negative powers above a floor. *)

From Coq Require Import Reals Lra.
From RGOP Require Import Formulas Identities Statements.
Open Scope R_scope.

Lemma derivative_eq f x a b : derivable_pt_lim f x a -> a = b -> derivable_pt_lim f x b.
Proof. intros ? <-. assumption. Qed.

Lemma derivative_affine a b x : derivable_pt_lim (fun t => a + b * t) x b.
Proof.
  eapply derivative_eq; [apply derivable_pt_lim_plus;
    [apply derivable_pt_lim_const | apply derivable_pt_lim_scal, derivable_pt_lim_id] | ring].
Qed.

(* The derivative of c f(a + b t). *)
Lemma derivative_rescaled f c a b t slope : derivable_pt_lim f (a + b * t) slope ->
  derivable_pt_lim (fun t => c * f (a + b * t)) t (c * (slope * b)).
Proof.
  intros. apply derivable_pt_lim_scal, (derivable_pt_lim_comp (fun t => a + b * t) f);
    [apply derivative_affine | assumption].
Qed.

Lemma falling f f' : (forall t, 0 <= t <= 1 -> derivable_pt_lim f t (f' t)) ->
  (forall t, 0 <= t <= 1 -> f' t <= 0) -> forall t, 0 <= t <= 1 -> f t <= f 0.
Proof.
  intros derivative negative t Ht. destruct (Req_dec t 0) as [-> |]; [lra |].
  destruct (MVT_cor2 f f' 0 t) as [c [? ?]]; [lra | intros; apply derivative; lra |].
  assert (f' c <= 0) by (apply negative; lra). nra.
Qed.

(* If f'' decreases, so does the excess of f(1 + x) over its tangent at 1, divided by x^2. *)
Lemma parabola_above f f' f'' L x :
  (forall y, 0 < y -> derivable_pt_lim f y (f' y)) ->
  (forall y, 0 < y -> derivable_pt_lim f' y (f'' y)) ->
  (forall y y', 0 < y < y' -> f'' y' <= f'' y) -> 0 < L < 1 -> x >= - L ->
  f (1 + x) <= f 1 + f' 1 * x + (f (1 - L) - f 1 + f' 1 * L) / L^2 * x^2.
Proof.
  intros first second decreasing HL Hx.
  set (slope := f' 1 * (x^2 * L + L^2 * x)).
  set (G t := L^2 * f (1 + x * t) - x^2 * f (1 + - L * t) - (0 + slope * t)).
  set (G' t := L^2 * x * f' (1 + x * t) - x^2 * - L * f' (1 + - L * t) - slope).
  set (G'' t := L^2 * x^2 * (f'' (1 + x * t) - f'' (1 + - L * t))).
  assert (inside : forall t, 0 <= t <= 1 -> 0 < 1 + - L * t <= 1 + x * t) by (intros; nra).
  assert (concave : forall t, 0 <= t <= 1 -> G' t <= G' 0).
  { apply (falling G' G''); intros t Ht; destruct (inside t Ht) as [? ordered].
    - eapply derivative_eq; [repeat apply derivable_pt_lim_minus;
        [apply derivative_rescaled, second; lra .. | apply derivable_pt_lim_const] |].
      unfold G''. ring.
    - assert (f'' (1 + x * t) <= f'' (1 + - L * t))
        by (destruct ordered as [| ->]; [apply decreasing |]; lra).
      pose proof (pow2_ge_0 (L * x)). unfold G''. nra. }
  assert (H : G 1 <= G 0).
  { apply (falling G G'); [intros t Ht; specialize (inside t Ht) .. | lra].
    - eapply derivative_eq; [repeat apply derivable_pt_lim_minus;
        [apply derivative_rescaled, first; lra .. | apply derivative_affine] | unfold G'; ring].
    - apply (Rle_trans _ _ _ (concave t Ht)).
      unfold G', slope. rewrite !Rmult_0_r, Rplus_0_r. lra. }
  unfold G, slope in H. rewrite !Rmult_0_r, !Rmult_1_r, Rplus_0_r in H. fold (1 - L) in H.
  apply (Rmult_le_reg_l (L^2)); [nra |].
  replace (L^2 * (_ + _))
    with (L^2 * (f 1 + f' 1 * x) + (f (1 - L) - f 1 + f' 1 * L) * x^2) by (field; lra).
  lra.
Qed.

Lemma negative_power_decreases a y y' : 0 < a -> 0 < y < y' -> Rpower y' (- a) < Rpower y (- a).
Proof. intros ? [? H']. apply ln_increasing in H'; [apply exp_increasing; nra | assumption]. Qed.

Lemma power_of_one a : Rpower 1 a = 1.
Proof. unfold Rpower. rewrite ln_1, Rmult_0_r. apply exp_0. Qed.

Lemma log_floor_below L : 0 < L < 1 -> ln (1 - L) < - L.
Proof. intros. rewrite <- (ln_exp (- L)). apply ln_increasing; [| apply exp_ineq1]; lra. Qed.

Lemma log_curvature_pos L : 0 < L < 1 -> 0 < log_curvature L (ln (1 - L)).
Proof.
  intros HL. rewrite log_curvature_eq by lra. pose proof (log_floor_below L HL).
  apply Rmult_lt_0_compat; [| apply Rdiv_lt_0_compat]; nra.
Qed.

Lemma log_bound L x : 0 < L < 1 -> x >= - L ->
  x - log_curvature L (ln (1 - L)) * x^2 / 2 <= ln (1 + x).
Proof.
  intros HL Hx. rewrite log_curvature_eq by lra.
  epose proof (parabola_above (fun y => - ln y) (fun y => - Rpower y (- (1)))
    (fun y => Rpower y (- (2))) L x _ _ _ HL Hx) as H.
  cbv beta in H. rewrite ln_1, power_of_one in H. lra.
  Unshelve.
  - intros y Hy. cbv beta. rewrite Rpower_Ropp, Rpower_1 by assumption.
    apply derivable_pt_lim_opp, derivable_pt_lim_ln, Hy.
  - intros y Hy. eapply derivative_eq; [apply derivable_pt_lim_opp, derivable_pt_lim_power, Hy |].
    replace (- (1) - 1) with (- (2)) by ring. ring.
  - intros. apply Rlt_le, negative_power_decreases; lra.
Qed.

Lemma h_nonneg L theta : 0 < L < 1 -> 0 < theta -> 0 <= theta * h theta L.
Proof.
  intros HL ?. unfold h. rewrite tilted_curvature_eq by lra. pose proof (log_floor_below L HL).
  pose proof (exp_ineq1_le (- theta * ln (1 - L))).
  apply Rlt_le, Rdiv_lt_0_compat; unfold Rpower; nra.
Qed.

Lemma power_parabola theta L x : 0 < theta -> 0 < L < 1 -> x >= - L ->
  Rpower (1 + x) (- theta) <= 1 - theta * x + theta * h theta L * x^2.
Proof.
  intros Htheta HL Hx. unfold h. rewrite tilted_curvature_eq by lra.
  epose proof (parabola_above (fun y => Rpower y (- theta))
    (fun y => - theta * Rpower y (- theta - 1))
    (fun y => - theta * ((- theta - 1) * Rpower y (- theta - 1 - 1))) L x _ _ _ HL Hx) as H.
  cbv beta in H. rewrite !power_of_one in H. lra.
  Unshelve.
  - intros y Hy. apply derivable_pt_lim_power, Hy.
  - intros y Hy. apply (derivable_pt_lim_scal (fun y => Rpower y _)), derivable_pt_lim_power, Hy.
  - intros y y' ordered. cbv beta. replace (- theta - 1 - 1) with (- (theta + 2)) by ring.
    apply (negative_power_decreases (theta + 2)) in ordered; [| lra].
    assert (0 < theta * (theta + 1)) by nra. nra.
Qed.

Theorem power_bound : Statements.power_bound.
Proof.
  intros theta L x a Htheta HL Hx Ha.
  assert (decreasing :
    forall y, - L <= y <= x -> Rpower (1 + x) (- theta) <= Rpower (1 + y) (- theta))
    by (intros y [? [| ->]]; [apply Rlt_le, negative_power_decreases |]; lra).
  destruct (Rle_dec (- L) (x - a)).
  - apply (Rle_trans _ _ _ (decreasing (x - a) ltac:(lra))), power_parabola; lra.
  - (* Below the floor the parabola only rises. *)
    apply (Rle_trans _ _ _ (decreasing (- L) ltac:(lra))).
    apply (Rle_trans _ _ _ (power_parabola theta L (- L) Htheta HL ltac:(lra))).
    pose proof (h_nonneg L theta HL Htheta). assert ((- L)^2 <= (x - a)^2) by nra.
    apply Rplus_le_compat; [nra | apply Rmult_le_compat_l; assumption].
Qed.
