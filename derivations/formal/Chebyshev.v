(* The Chebyshev bound on the growth rate, for any variance ratio and a range of moments. Each
   e >= 0 gives a quadratic majorant, and the best one gives the guarantee's closed form. *)

From Coq Require Import ZArith QArith Reals Lra Lia.
From RGOP Require Import Formulas Identities Statements CertificateStatements Sums Expectation
  Parabolas.
From RGOP Require Import Rationals Enclosures QuadraticForms PortfolioMoments.
Open Scope R_scope.

Lemma squared_average T f : (1 <= T)%nat -> (sum T f / INR T)^2 <= sum T (fun t => (f t)^2) / INR T.
Proof.
  intros HT. pose proof (horizon_pos T HT). set (a := sum T f / INR T).
  assert (spread : 0 <= sum T (fun t => (f t)^2 + -2 * a * f t + a^2))
    by (apply sum_nonneg; intros t _; pose proof (pow2_ge_0 (f t - a)); lra).
  rewrite !sum_plus, sum_scale, sum_const in spread. apply (Rmult_le_reg_l (INR T)); [lra |].
  replace (sum T f) with (INR T * a) in spread by (unfold a; field; lra).
  replace (INR T * (sum T _ / _)) with (sum T (fun t => (f t)^2)) by (field; lra). lra.
Qed.

(* The average of (r - centre)^2 rarely exceeds K. *)
Lemma mean_square_is_small P T m variance v eps e centre K :
  is_probability P -> (1 <= T)%nat -> return_moments P T m variance v ->
  0 < eps -> 0 <= e -> 0 <= variance -> 0 <= v -> 0 < K ->
  variance * (1 + e * v / INR T) / eps + (m - centre)^2 * ((1 + e) / (eps + e)) <= K ->
  rare P (fun o => K < sum T (fun t => (r P t o - centre)^2) / INR T) eps.
Proof.
  intros HP HT [each total] Heps He Hvariance Hv HK small. pose proof (horizon_pos T HT) as HN.
  set (N := INR T) in *. set (D := (m - centre) / (eps + e)).
  assert (Hcentre : centre = m - (eps + e) * D) by (unfold D; field; lra). clearbody D.
  subst centre.
  set (Y o := sum T (fun t => r P t o - m) / N). set (W o := sum T (fun t => (r P t o - m)^2) / N).
  set (noise := variance * (1 + e * v / N)) in *.
  assert (0 <= noise).
  { apply Rmult_le_pos; [assumption |]. assert (0 <= e * v) by nra.
    pose proof (Rinv_0_lt_compat N ltac:(lra)). nra. }
  set (level := K - (1 + e) * e * D^2).
  assert (budget : noise + (1 + e) * (eps * D)^2 <= level * eps).
  { apply (Rmult_le_compat_r eps) in small; [| lra].
    replace ((noise / eps + _) * eps) with (noise + (1 + e) * (eps + e) * D^2 * eps) in small
      by (field; lra).
    unfold level. lra. }
  refine (markov HP (fun o => W o - (Y o)^2 + (1 + e) * (Y o + eps * D)^2) _ level _ _ _ _ budget _
    _).
  - assert (first : has_mean P (fun o => sum T (fun t => r P t o - m)) (sum T (fun _ => m - m)))
      by (apply (mean_sum HP); intros t Ht;
        apply (mean_plus HP (proj1 (each t Ht)) (mean_const HP _))).
    pose proof (mean_sum HP T _ (fun _ => variance) (fun t Ht => proj2 (each t Ht))) as second.
    eapply mean_ext; [apply (mean_plus HP (mean_linear HP (/ N) (e / N^2) second total)
      (mean_linear HP (2 * (1 + e) * eps * D / N) (1 + e) first (mean_const HP ((eps * D)^2)))) |
        |].
    + intros. unfold W, Y. field; lra.
    + rewrite !sum_const. fold N. unfold noise. field; lra.
  - destruct (Req_dec D 0) as [zero |]; [unfold level; rewrite zero; lra |].
    assert (0 < (eps * D)^2) by (assert (eps * D <> 0) by nra; nra). nra.
  - intros o. pose proof (squared_average T (fun t => r P t o - m) HT : (Y o)^2 <= W o).
    pose proof (pow2_ge_0 (Y o + eps * D)). nra.
  - intros o. rewrite (sum_ext _ _ (fun t =>
      (r P t o - m)^2 + 2 * (eps + e) * D * (r P t o - m) + ((eps + e) * D)^2))
      by (intros; ring).
    rewrite (sum_plus _ (fun t => _ + _)), sum_plus, sum_scale, sum_const. fold N.
    replace (_ / N) with (W o + 2 * (eps + e) * D * Y o + ((eps + e) * D)^2)
      by (unfold W, Y; field; lra).
    pose proof (Rmult_le_pos _ _ He (pow2_ge_0 (Y o - (1 - eps) * D))). unfold level. lra.
Qed.

(* "radius" is at least how far the mean can move, and "weight" is e. *)
Record hint := { radius : Q; weight : Q }.

(* A c with r - c r^2 / 2 below each period's growth. *)
Definition curvature p bits : Q :=
  match max_loss p with
  | None => 1
  | Some L => round true bits (2 * (ln_bound true bits (Qinv (1 - L)) - L) / qsquare L)%Q
  end.

Definition check p w bits (rate : Q) (h : hint) :=
  (let c := curvature p bits in
   let m := portfolio_mean p w in
   (is_riskless p w && (rate <=? m - c * qsquare m / 2)) ||
   let variance := portfolio_variance p w in
   let e := weight h in
   let distance := Qabs.Qabs (c * m - 1) + c * radius h in
   let room := 1 - 2 * c * rate in
   (0 <=? e) && (0 <=? radius h) && (delta1 p * variance <=? qsquare (radius h)) && (0 <? room) &&
   (qsquare c * (delta2 p * variance) * ((1 + e * ratio p / duration p) / epsilon p)
    + qsquare distance * ((1 + e) / (epsilon p + e)) <=? room))%Q.

Definition gross_growth p P o :=
  match max_loss p with
  | None => quadratic_growth P (periods p) o
  | Some _ => log_wealth P (periods p) o / INR (periods p)
  end.

Lemma curvature_sound p w M bits : well_posed p w -> allowed_market p w M ->
  let c := Q2R (curvature p bits) in let P := portfolio p w M in
  0 < c /\ forall o, sum (periods p) (fun t => r P t o - c * (r P t o)^2 / 2) / INR (periods p)
    <= gross_growth p P o.
Proof.
  intros (_ & _ & _ & _ & HL & _) (_ & _ & _ & floor). pose proof (horizon_pos _ (periods_pos p)).
  unfold gross_growth, curvature. destruct (max_loss p) as [L |]; cbn [if_given] in *; cbv zeta.
  - set (c := Q2R _). assert (above : log_curvature L (ln (1 - L)) <= c).
    { refine (Rle_trans _ _ _ _ (round_up _ _)). reals. rewrite log_curvature_eq by lra.
      pose proof (ln_up bits (Qinv (qsub 1 L))) as log. autorewrite with real in log.
      rewrite ln_Rinv in log by lra. specialize (log (Rinv_0_lt_compat (1 - L) ltac:(lra))).
      pose proof (Rinv_0_lt_compat (L^2) ltac:(nra)). unfold Rdiv. nra. }
    pose proof (log_curvature_pos L HL). split; [lra |]. intros o.
    apply Rmult_le_compat_r; [apply Rlt_le, Rinv_0_lt_compat; lra |]. apply sum_le. intros t Ht.
    refine (Rle_trans _ _ _ _ (log_bound L _ HL (floor t o Ht))).
    pose proof (pow2_ge_0 (r (portfolio p w M) t o)). nra.
  - reals. split; [lra |]. intros o. apply Req_le. unfold quadratic_growth. f_equal. apply sum_ext.
    intros. field.
Qed.

Theorem sound p (w : vector) M bits rate h : well_posed p w -> allowed_market p w M ->
  check p w bits rate h = true ->
  rare (portfolio p w M) (fun o => gross_growth p (portfolio p w M) o < rate) (epsilon p).
Proof.
  intros posed allowed H. destruct (curvature_sound p w M bits posed allowed) as [Hc below].
  pose proof (horizon_pos _ (periods_pos p)) as HN. pose proof (proj1 posed) as Heps.
  pose proof (proj1 allowed : is_probability (portfolio p w M)) as HP.
  apply either in H as [H | H].
  - apply both in H as [riskless H]. passed H. apply rare_if_impossible; [assumption | lra |].
    intros o. specialize (below o).
    erewrite sum_ext in below by (intros; rewrite riskless_return by assumption; reflexivity).
    rewrite sum_const in below. unfold Rdiv at 1 in below. rewrite Rinv_r_simpl_m in below; lra.
  - destruct (allowed_portfolio_moments p w M allowed)
      as (m & variance & Hmoments & near & Hvariance).
    destruct (parameter_ranges p w posed) as (_ & _ & Hv & _). passed H.
    set (c := Q2R (curvature p bits)) in *. set (nominal := weighted p w (mean p)) in *.
    set (N := INR (periods p)) in *. set (e := Q2R (weight h)) in *. assert (Hc2 : 0 < c^2) by nra.
    intros part inside.
    apply (mean_square_is_small _ _ m variance (ratio p) (epsilon p) e (/ c)
      ((1 - 2 * c * rate) / c^2)
      HP (periods_pos p) Hmoments); try lra; fold N.
    + apply Rdiv_lt_0_compat; assumption.
    + apply (Rmult_le_reg_l (c^2)); [assumption |].
      replace (c^2 * (_ / c^2)) with (1 - 2 * c * rate) by (field; lra).
      replace (c^2 * _) with (c^2 * variance * ((1 + e * ratio p / N) / epsilon p)
        + (c * m - 1)^2 * ((1 + e) / (epsilon p + e))) by (field; lra).
      refine (Rle_trans _ _ _ _ H). apply Rplus_le_compat; apply Rmult_le_compat_r.
      * apply Rlt_le, Rdiv_lt_0_compat; [| lra].
        assert (0 <= e * ratio p) by (apply Rmult_le_pos; lra).
        pose proof (Rmult_le_pos (e * ratio p) (/ N) ltac:(lra)
          (Rlt_le _ _ (Rinv_0_lt_compat N ltac:(lra)))). lra.
      * apply Rmult_le_compat_l; lra.
      * apply Rlt_le, Rdiv_lt_0_compat; lra.
      * assert (moved : - radius h <= m - nominal <= radius h).
        { assert (close : (m - nominal)^2 <= (radius h)^2) by lra.
        assert (positive : 0 <= radius h) by lra.
          clear - close positive. nra. }
        apply pow_maj_Rabs. clear - moved Hc. unfold Rabs. repeat destruct Rcase_abs; nra.
    + intros o low%inside. specialize (below o). set (P := portfolio p w M) in *.
      rewrite (sum_ext _ _ (fun t => -2 / c * (r P t o - c * (r P t o)^2 / 2) + / c^2))
        by (intros; field; lra).
      rewrite sum_plus, sum_scale, sum_const. fold N. set (total := sum _ _) in *.
      replace (_ / N) with ((1 - 2 * c * (total / N)) / c^2) by (field; lra).
      apply Rmult_lt_compat_r; [apply Rinv_0_lt_compat, Hc2 |].
      assert (short : total / N < rate) by lra. clear - short Hc. nra.
Qed.
