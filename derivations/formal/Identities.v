(* Each generated formula in the form that the proofs use. No other proof unfolds one. *)

From Coq Require Import Reals Lra.
From RGOP Require Import Formulas.
Open Scope R_scope.

(* Write the root whose argument equals y as sqrt y. *)
Ltac root_of y :=
  repeat match goal with
  | |- context [sqrt ?x] => progress replace x with y by (field; lra)
  end.

Definition tail_factor T eps := sqrt ((1 - eps) / (eps * T)).

(* The growth rate of a path with the average x and the variance of a spike. *)
Definition spiked_growth x s T eps := x - x^2 / 2 - s^2 * (T - 1) / (2 * eps * T).

Section Guarantee.
  Variables m s T eps : R.
  Hypotheses (HT : 0 < T) (Heps : 0 < eps < 1).
  Let k := tail_factor T eps.

  Lemma tail_factor_pos : 0 < k.
  Proof. apply sqrt_lt_R0, Rdiv_lt_0_compat; nra. Qed.

  Lemma tail_factor_squared : k^2 = (1 - eps) / (eps * T).
  Proof. apply pow2_sqrt, Rlt_le, Rdiv_lt_0_compat; nra. Qed.

  Lemma growth_rate_eq : growth_rate m s T eps = spiked_growth (m - k * s) s T eps.
  Proof.
    unfold growth_rate, spiked_growth, k, tail_factor. root_of ((1 - eps) / (eps * T)). field; lra.
  Qed.

  Lemma mirrored_eq : growth_rate_mirrored m s T eps = spiked_growth (m + k * s) s T eps.
  Proof.
    unfold growth_rate_mirrored, spiked_growth, k, tail_factor.
    root_of ((1 - eps) / (eps * T)). field; lra.
  Qed.

  Lemma saturated_eq : growth_rate_saturated m s T eps = (1 - ((1 - m)^2 + s^2) / eps) / 2.
  Proof. unfold growth_rate_saturated. field; lra. Qed.

  Lemma scaled_eq c : 0 < c ->
    scaled_growth_rate m s T eps c = spiked_growth (c * m - k * (c * s)) (c * s) T eps / c.
  Proof.
    intros. unfold scaled_growth_rate, spiked_growth, k, tail_factor.
    root_of ((1 - eps) / (eps * T)). field; lra.
  Qed.

  Lemma body_factor : sqrt (eps / ((1 - eps) * T)) = k * (eps / (1 - eps)).
  Proof.
    apply sqrt_lem_1.
    - apply Rlt_le, Rdiv_lt_0_compat; nra.
    - apply Rlt_le, Rmult_lt_0_compat; [apply tail_factor_pos | apply Rdiv_lt_0_compat; lra].
    - transitivity (k^2 * (eps / (1 - eps))^2); [ring | rewrite tail_factor_squared; field; lra].
  Qed.

  Lemma threshold_eq : a2_threshold s T eps = k * s * eps / (1 - eps).
  Proof. unfold a2_threshold. root_of (eps / ((1 - eps) * T)). rewrite body_factor. field; lra. Qed.

  Lemma body_eq : body_return m s T eps = m + k * s * eps / (1 - eps).
  Proof. unfold body_return. root_of (eps / ((1 - eps) * T)). rewrite body_factor. field; lra. Qed.

  Lemma spike_eq : spike_size s T eps = s * sqrt (T / eps).
  Proof. unfold spike_size. root_of (T / eps). ring. Qed.

  Lemma spike_share : sqrt (T / eps) = T / sqrt (T * eps) /\ 0 < sqrt (T * eps).
  Proof.
    assert (0 < sqrt (T * eps)) by (apply sqrt_lt_R0; nra). split; [| assumption].
    replace (T / eps) with (T^2 / (T * eps)) by (field; lra).
    rewrite sqrt_div_alt, sqrt_pow2; nra.
  Qed.

  Lemma rise_eq : return_before_rise m s T eps = m - k * s - s * sqrt (T / eps) / T.
  Proof.
    destruct spike_share as [-> ?]. unfold return_before_rise, k, tail_factor.
    root_of ((1 - eps) / (eps * T)). field; lra.
  Qed.

  Lemma fall_eq : return_before_fall m s T eps = m - k * s + s * sqrt (T / eps) / T.
  Proof.
    destruct spike_share as [-> ?]. unfold return_before_fall, k, tail_factor.
    root_of ((1 - eps) / (eps * T)). field; lra.
  Qed.
End Guarantee.

Lemma log_curvature_eq L l : 0 < L -> log_curvature L l = 2 * ((- L - l) / L^2).
Proof. intros. unfold log_curvature. field; lra. Qed.

Lemma tilted_curvature_eq theta L rise : 0 < theta -> 0 < L ->
  theta * tilted_curvature theta L rise = (rise - theta * L) / L^2.
Proof. intros. unfold tilted_curvature. field; lra. Qed.

Lemma path_drift_eq z s h : path_drift z s h = z - h * (z^2 + s^2).
Proof. unfold path_drift. ring. Qed.

Lemma path_dip_eq theta l : 0 < theta -> theta * path_dip theta l = - l.
Proof. intros. unfold path_dip. field; lra. Qed.

Lemma path_log_wealth_eq g d t : path_log_wealth g d t = g * t - d.
Proof. unfold path_log_wealth. ring. Qed.

Lemma crash_eq m s L : - L < m ->
  let second := (m + L)^2 + s^2 in
  crash_probability m s L = 1 - (m + L)^2 / second /\ calm_return m s L = second / (m + L) - L.
Proof. intros. unfold crash_probability, calm_return, second. split; field; nra. Qed.

Lemma conditions_eq t1 t2 t3 t4 T :
  condition_18a t1 t2 t3 t4 T = t1 - t2 /\
  condition_18b t1 t2 t3 t4 T = t4 /\
  condition_18c t1 t2 t3 t4 T = t1 + (T - 1) * t2 /\
  condition_18d t1 t2 t3 t4 T = t4 * (t1 + (T - 1) * t2) - T * t3^2.
Proof. unfold condition_18a, condition_18b, condition_18c, condition_18d. repeat split; ring. Qed.

Lemma block_difference_eq A B : block_difference A B = A - B.
Proof. unfold block_difference. ring. Qed.

Lemma block_row_sum_eq A B T : block_row_sum A B T = A + (T - 1) * B.
Proof. unfold block_row_sum. ring. Qed.

Lemma block_corner_eq d T : 0 < T -> block_corner d T = d / T.
Proof. intros. unfold block_corner. field; lra. Qed.

(* With b = a u^2, every root in Lemma 1 is rational in u. *)
Lemma cone_eq a u d Delta : 0 < a -> 0 < u ->
  let b := a * u^2 in
  let p := (- d + Delta * u) / (a + b) in
  cone_margin a b d Delta = (a + b) * (1 - p) /\
  cone_minimum a b d Delta = 2 * a + (Delta^2 + d^2) / (a + b) + 2 * d - 2 * a * (1 - p)^2.
Proof.
  intros Ha Hu b p. unfold cone_margin, cone_minimum, p, b.
  assert (0 < / u) by (apply Rinv_0_lt_compat, Hu). assert (0 < u^2) by nra.
  root_of (u^2). root_of ((/ u)^2). root_of ((a * u)^2). rewrite !sqrt_pow2 by nra.
  split; field; repeat split; nra.
Qed.
