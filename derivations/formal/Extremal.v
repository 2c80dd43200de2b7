(* Theorem 3, and the finite distributions that refute every rate above the other two branches. *)

From Coq Require Import Reals Lra Lia List.
From RGOP Require Import Formulas Identities Statements Sums Expectation.
Open Scope R_scope.

Definition spike (level jump : R) (u t : nat) := level + if t =? u then jump else 0.

Lemma average_spikes T p level jump f :
  average (spikes T p level jump) f = p * sum T (fun u => f (spike level jump u)).
Proof.
  unfold spikes. induction T; [simpl; ring |].
  rewrite seq_S, map_app, average_app, IHT. simpl. unfold spike. ring.
Qed.

Lemma spikes_nonneg T p level jump :
  0 <= p -> Forall (fun pair => 0 <= fst pair) (spikes T p level jump).
Proof. intros. apply Forall_map, Forall_forall. auto. Qed.

Lemma spike_mean T level jump t : (t < T)%nat ->
  sum T (fun u => spike level jump u t) = INR T * level + jump.
Proof. intros. apply (sum_spike T t); auto. Qed.

Lemma spike_product T level jump t v : (t < T)%nat -> (v < T)%nat ->
  sum T (fun u => spike level jump u t * spike level jump u v) =
  level * (INR T * level + jump) + jump * spike level jump t v.
Proof.
  intros Ht Hv. rewrite <- (spike_mean T level jump v Hv), <- sum_scale.
  rewrite <- (sum_single T t (fun u => jump * spike level jump u v) Ht), <- sum_plus.
  apply sum_ext. intros u _. unfold spike. destruct (t =? u); ring.
Qed.

Lemma spike_growth T pairs level jump u : (u < T)%nat ->
  quadratic_growth (finite pairs (fun t path => path t)) T (spike level jump u) =
  (INR T * (level - level^2 / 2) + (jump - level * jump - jump^2 / 2)) / INR T.
Proof.
  intros. unfold quadratic_growth. f_equal. apply (sum_spike T u); [assumption |].
  intros t. cbn [r finite]. unfold spike. rewrite Nat.eqb_sym. destruct (u =? t); field.
Qed.

(* One constant path at b, paths with the average x that jump up, and paths with the average y that
   jump down. The last two kinds have the probabilities p and q. *)
Definition mixture T s eps b p x q y :=
  let jump := s * sqrt (INR T / eps) in
  (1 - eps, fun _ : nat => b) :: spikes T (p / INR T) (x - jump / INR T) jump
                              ++ spikes T (q / INR T) (y + jump / INR T) (- jump).

Lemma mixture_refutes T m s eps eps' rate b p x q y :
  (1 <= T)%nat -> 0 < eps -> eps < eps' < 1 -> 0 <= p -> 0 <= q -> p + q = eps' ->
  m = (1 - eps') * b + p * x + q * y ->
  m^2 + s^2 / INR T = (1 - eps') * b^2 + p * x^2 + q * y^2 ->
  spiked_growth x s (INR T) eps' < rate -> spiked_growth y s (INR T) eps' < rate ->
  refutes (finite (mixture T s eps' b p x q y) (fun t path => path t)) T m s eps rate.
Proof.
  intros HT Heps Heps' Hp Hq total first second low_x low_y. pose proof (horizon_pos T HT) as HN.
  assert (0 < / INR T) by (apply Rinv_0_lt_compat; lra).
  set (jump := s * sqrt (INR T / eps')).
  assert (Hs : s^2 = jump^2 * eps' / INR T).
  { unfold jump. rewrite Rpow_mult_distr, pow2_sqrt; [field; lra |].
    apply Rlt_le, Rdiv_lt_0_compat; lra. }
  assert (expand : forall f, average (mixture T s eps' b p x q y) f = (1 - eps') * f (fun _ => b)
    + p / INR T * sum T (fun u => f (spike (x - jump / INR T) jump u))
    + q / INR T * sum T (fun u => f (spike (y + jump / INR T) (- jump) u))).
  { intros. unfold mixture. fold jump. cbn [average fold_right].
    change (fold_right _ 0 ?l) with (average l f). rewrite average_app, !average_spikes. ring. }
  split; [| split].
  - apply finite_is_probability.
    + constructor; [simpl; lra |]. apply Forall_app. split; apply spikes_nonneg; nra.
    + rewrite expand, !sum_const, <- total. field; lra.
  - intros t u Ht Hu. split; apply finite_mean; rewrite expand; cbn [r finite].
    + rewrite !spike_mean, first by assumption. field; lra.
    + rewrite !spike_product by assumption. unfold spike. rewrite (Nat.eqb_sym u t).
      replace (m^2) with ((1 - eps') * b^2 + p * x^2 + q * y^2 - s^2 / INR T) by lra.
      rewrite Hs, <- total. destruct (t =? u); field; lra.
  - unfold Pr. cbn [E finite]. change (fold_right _ 0 ?l) with (average l (fun w =>
      indicator (quadratic_growth (finite l (fun t path => path t)) T w < rate))).
    rewrite expand.
    assert (short : forall pairs level up z, spiked_growth z s (INR T) eps' < rate ->
      level = z - up / INR T -> up^2 = jump^2 -> sum T (fun u => indicator
        (quadratic_growth (finite pairs (fun t path => path t)) T (spike level up u) < rate))
          = INR T).
    { intros pairs level up z low -> same.
      transitivity (sum T (fun _ => 1)); [| rewrite sum_const; ring].
      apply sum_ext. intros u Hu. rewrite spike_growth by assumption.
      replace (_ / INR T) with (spiked_growth z s (INR T) eps').
      - edestruct indicator_cases as [[_ e] | [high _]]; [exact e | contradiction].
      - unfold spiked_growth. rewrite Hs, <- same. field; lra. }
    rewrite (short _ _ _ x), (short _ _ _ y) by (assumption || lra).
    replace (p / INR T * INR T) with p by (field; lra).
    replace (q / INR T * INR T) with q by (field; lra).
    match goal with |- context [indicator ?A] =>
      destruct (indicator_cases A) as [[_ ->] | [_ ->]]; lra
    end.
Qed.

Lemma just_above f eps rate : continuity_pt f eps -> eps < 1 -> f eps < rate ->
  exists eps', eps < eps' < 1 /\ f eps' < rate.
Proof.
  intros continuous ? ?. destruct (continuous (rate - f eps)) as [radius [? near]]; [lra |].
  set (step := Rmin radius (1 - eps)).
  assert (0 < step) by (apply Rmin_pos; lra).
  assert (step <= radius /\ step <= 1 - eps) by (split; [apply Rmin_l | apply Rmin_r]).
  exists (eps + step / 2). split; [lra |].
  enough (close : Rabs (f (eps + step / 2) - f eps) < rate - f eps)
    by (apply Rabs_def2 in close; lra).
  apply near. split; [split; [exact I | lra] | apply Rabs_def1; lra].
Qed.

(* The first two branches, where u is s or - s. *)
Lemma outer_branch_is_sharp T m s u eps rate : (1 <= T)%nat -> 0 < eps < 1 -> u^2 = s^2 ->
  spiked_growth (m - tail_factor (INR T) eps * u) s (INR T) eps < rate ->
  exists eps', eps < eps' < 1 /\
    let k := tail_factor (INR T) eps' in
    let pairs := mixture T s eps' (m + k * u * eps' / (1 - eps'))
                         (eps' / 2) (m - k * u) (eps' / 2) (m - k * u) in
    refutes (finite pairs (fun t path => path t)) T m s eps rate.
Proof.
  intros HT Heps same low. pose proof (horizon_pos T HT) as HN. set (N := INR T) in *.
  destruct (just_above (fun e => spiked_growth (m - tail_factor N e * u) s N e) eps rate)
    as [eps' [Heps' low']]; try lra.
  - assert (continuous : continuity_pt (tail_factor N) eps).
    { apply (continuity_pt_comp (fun e => (1 - e) / (e * N)) sqrt); [reg; nra |].
      apply continuity_pt_sqrt, Rlt_le, Rdiv_lt_0_compat; nra. }
    apply (continuity_pt_minus
      (comp (fun k => m - k * u - (m - k * u)^2 / 2) (tail_factor N))
      (fun e => s^2 * (N - 1) / (2 * e * N))).
    + apply continuity_pt_comp; [exact continuous | reg].
    + generalize (s^2 * (N - 1)). intros. reg; nra.
  - exists eps'. split; [assumption |]. intros k.
    apply mixture_refutes; try assumption; try lra; [field; lra |]. fold N.
    transitivity (m^2 + k^2 * u^2 * eps' / (1 - eps')); [| field; lra].
    unfold k. rewrite tail_factor_squared, same by lra. field; lra.
Qed.

Theorem theorem_3 : Statements.theorem_3.
Proof.
  intros T m s eps rate HT Heps high. pose proof (horizon_pos T HT).
  rewrite growth_rate_eq in high by lra.
  destruct (outer_branch_is_sharp T m s s eps rate) as [eps' [? refuted]]; auto.
  exists eps'. split; [assumption |]. unfold extremal.
  rewrite body_eq, rise_eq, fall_eq, spike_eq by lra.
  replace (eps' / (2 * INR T)) with (eps' / 2 / INR T) by (field; lra). exact refuted.
Qed.

(* The third branch: the constant path is at 1, and the others lie equally far on both sides. *)
Lemma saturated_branch_is_sharp T m s eps rate : (1 <= T)%nat -> 0 < s -> 0 < eps < 1 ->
  (1 - m)^2 <= eps * ((1 - m)^2 + s^2 / INR T) -> (1 - ((1 - m)^2 + s^2) / eps) / 2 < rate ->
  exists pairs, refutes (finite pairs (fun t path => path t)) T m s eps rate.
Proof.
  intros HT Hs Heps inside low. pose proof (horizon_pos T HT) as HN.
  destruct (just_above (fun e => (1 - ((1 - m)^2 + s^2) / e) / 2) eps rate)
    as [eps' [Heps' low']]; try lra.
  { generalize ((1 - m)^2 + s^2). intros. reg; lra. }
  assert (0 < s^2 / INR T) by (apply Rdiv_lt_0_compat; nra). pose proof (pow2_ge_0 (1 - m)).
  assert (0 < ((1 - m)^2 + s^2 / INR T) / eps') by (apply Rdiv_lt_0_compat; lra).
  set (reach := sqrt (((1 - m)^2 + s^2 / INR T) / eps')).
  assert (0 < reach) by (apply sqrt_lt_R0; assumption).
  assert (Hs2 : s^2 = (eps' * reach^2 - (1 - m)^2) * INR T)
    by (unfold reach; rewrite pow2_sqrt by lra; field; lra).
  set (tilt := (1 - m) / reach).
  assert (tilt^2 <= eps'^2).
  { apply (Rmult_le_reg_r (reach^2)); [nra |].
    replace (tilt^2 * reach^2) with ((1 - m)^2) by (unfold tilt; field; lra).
    replace (eps'^2 * reach^2) with (eps' * ((1 - m)^2 + s^2 / INR T)) by (rewrite Hs2; field; lra).
    nra. }
  assert (- eps' <= tilt <= eps') by (clear - Heps Heps' H3; nra).
  exists (mixture T s eps' 1 ((eps' + tilt) / 2) (1 - reach) ((eps' - tilt) / 2) (1 + reach)).
  apply mixture_refutes; try assumption; try lra;
    try (refine (Rle_lt_trans _ _ _ _ low'); apply Req_le);
    unfold spiked_growth, tilt; rewrite ?Hs2; field; lra.
Qed.

Theorem guarantee_is_sharp : Statements.guarantee_is_sharp.
Proof.
  intros T m s eps rate HT Hs Heps. pose proof (horizon_pos T HT). unfold guarantee.
  rewrite threshold_eq, growth_rate_eq, mirrored_eq, saturated_eq by lra.
  destruct Rgt_dec as [| not_regular]; [| destruct Rgt_dec as [| not_mirrored]]; intros high.
  - destruct (outer_branch_is_sharp T m s s eps rate) as [? [_ ?]]; eauto.
  - destruct (outer_branch_is_sharp T m s (- s) eps rate) as [? [_ ?]]; eauto; [ring |].
    unfold spiked_growth in *. lra.
  - apply saturated_branch_is_sharp; try assumption.
    set (threshold := tail_factor (INR T) eps * s * eps / (1 - eps)) in *.
    assert ((1 - m)^2 <= threshold^2) by (clear - not_regular not_mirrored; nra).
    enough (threshold^2 * (1 - eps) = eps * (s^2 / INR T)) by nra.
    transitivity ((tail_factor (INR T) eps)^2 * (s * eps)^2 / (1 - eps));
      [unfold threshold | rewrite tail_factor_squared by lra]; field; lra.
Qed.
