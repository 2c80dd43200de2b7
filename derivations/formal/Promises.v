(* The checks of the promises about an account, which follow from the floor on log wealth. *)

From Coq Require Import ZArith QArith Reals Lra Lia.
From RGOP Require Import Statements CertificateStatements Sums Rationals Enclosures QuadraticForms.
From RGOP Require Import PortfolioMoments Chernoff.
Open Scope R_scope.

(* Each flow grows from the end of its period on. *)
Lemma balance_eq P start flow t o : (forall u, (u < t)%nat -> 0 < 1 + r P u o) ->
  balance P start flow t o =
  exp (log_wealth P t o) * (start + sum t (fun u => flow u * exp (- log_wealth P (S u) o))).
Proof.
  induction t; intros H; cbn [balance sum]; [unfold log_wealth; simpl; rewrite exp_0; ring |].
  rewrite IHt by auto. generalize (sum t (fun u => flow u * exp (- log_wealth P (S u) o))).
  intros paid.
  change (log_wealth P (S t) o) with (log_wealth P t o + ln (1 + r P t o)).
  pose proof (exp_pos (log_wealth P t o)). specialize (H t (le_n _)).
  rewrite exp_Ropp, exp_plus, exp_ln by assumption. field; lra.
Qed.

Lemma sum_reversed n f : sum n (fun t => f (n - 1 - t)%nat) = sum n f.
Proof.
  induction n; [reflexivity |]. etransitivity; [apply (sum_split 1 n) |]. cbn [sum].
  rewrite <- IHn, Rplus_0_l, Rplus_comm. f_equal; [apply sum_ext; intros |]; f_equal; lia.
Qed.

Lemma log_wealth_backwards P T t o : (t <= T)%nat ->
  log_wealth (reordered P (fun u => T - 1 - u)%nat) t o = log_wealth P T o - log_wealth P (T - t) o.
Proof.
  unfold log_wealth. induction t; intros; [rewrite Nat.sub_0_r; simpl; ring |].
  cbn [sum]. rewrite IHt by lia. replace (T - t)%nat with (S (T - S t)) by lia.
  cbn [sum r reordered]. replace (T - 1 - t)%nat with (T - S t)%nat by lia. ring.
Qed.

Lemma exp_power x k : exp x ^ k = exp (x * INR k).
Proof. rewrite <- Rpower_pow by apply exp_pos. unfold Rpower. rewrite ln_exp. f_equal. ring. Qed.

Lemma sum_prefix_le t T f : (t <= T)%nat -> (forall u, 0 <= f u) -> sum t f <= sum T f.
Proof.
  induction 1 as [| k ? IH]; intros nonneg;
    [| specialize (IH nonneg); specialize (nonneg k); simpl]; lra.
Qed.

Definition check_lowest_wealth p w (value : Q) bits h :=
  with_floor p w bits h (fun g d =>
    value <=? kept p w * qmin 1 (exp_bound false bits (qmin g (g * duration p) - d)))%Q.

Theorem lowest_wealth_sound p (w : vector) (value : Q) bits h :
  well_posed p w -> check_lowest_wealth p w value bits h = true -> lowest_wealth p w value.
Proof.
  intros posed H M allowed. unfold check_lowest_wealth, with_floor in H.
  destruct floor as [[g d] |] eqn:found; [| discriminate].
  destruct (sound p w M bits h g d posed allowed found) as (_ & solvent & holds). passed H.
  apply (floor_prevents _ _ _ _ _ _ (holds _ (forwards _))). intros o above (t & Ht & low).
  rewrite balance_eq, sum_zero, Rplus_0_r, Rmult_comm in low
    by (intros; (ring || apply solvent; lia)).
  revert low. apply Rle_not_lt, (Rle_trans _ _ _ H), Rmult_le_compat_l; [apply Rlt_le, posed |].
  destruct t; [unfold log_wealth; cbn [sum]; rewrite exp_0; apply Rmin_l |].
  apply (Rle_trans _ _ _ (Rmin_r _ _)), (Rle_trans _ _ _ (proj2 (exp_down _ _))), exp_monotone.
  refine (Rle_trans _ _ _ _ (above _ Ht)). reals.
  pose proof (le_INR _ _ Ht) as late. pose proof (horizon_pos (S t) ltac:(lia)) as early.
  clear - late early. unfold Rmin. destruct Rle_dec, (Rle_dec 0 g); nra.
Qed.

Definition check_withdrawal p w (value inflation : Q) bits h :=
  with_floor p w bits h (fun g d =>
    (0 <? 1 + inflation) &&
    ((value <=? 0) ||
     let rate := ln_bound true bits (1 + inflation) - g in
     (rate * duration p <=? 2100) && (d + rate <=? 2100) &&
     (value * exp_bound true bits (d + rate) * geometric_sum true bits (exp_bound true bits rate)
       (horizon p)
      <=? kept p w)))%Q.

Theorem withdrawal_sound p (w : vector) (value inflation : Q) bits h :
  well_posed p w -> check_withdrawal p w value inflation bits h = true ->
    withdrawal p w value inflation.
Proof.
  intros posed H M allowed. unfold check_withdrawal, with_floor in H.
  destruct floor as [[g d] |] eqn:found; [| discriminate].
  destruct (sound p w M bits h g d posed allowed found) as (_ & solvent & holds).
  apply both in H as [prices H]. passed prices. assert (Hkept : 0 < after_cost p w) by apply posed.
  apply (floor_prevents _ _ _ _ _ _ (holds _ (forwards _))). intros o above (t & Ht & low).
  rewrite balance_eq in low by (intros; apply solvent; lia).
  revert low. apply Rle_not_lt, Rmult_le_pos; [apply Rlt_le, exp_pos |].
  set (discounted u := (1 + inflation)^(u + 1) * exp (- log_wealth (portfolio p w M) (S u) o)).
  rewrite (sum_ext _ _ (fun u => - value * discounted u)), sum_scale by (intros; apply Rmult_assoc).
  assert (positive : forall u, 0 <= discounted u)
    by (intros; apply Rlt_le, Rmult_lt_0_compat; [apply pow_lt, prices | apply exp_pos]).
  pose proof (sum_nonneg t discounted (fun u _ => positive u)) as nonneg.
  destruct (Rle_dec value 0) as [nothing |]; [clear - nothing nonneg Hkept; nra |].
  apply either in H as [H | H]; [passed H; lra |]. set (rate := qsub (ln_bound _ _ _) g) in H.
  apply both in H as [_ H]. passed H. rewrite Rmult_assoc in H.
  set (total := _ * Q2R (geometric_sum _ _ _ _)) in H.
  enough (most : sum t discounted <= total) by (apply (Rmult_le_compat_l value) in most; lra).
  apply (Rle_trans _ _ _ (sum_prefix_le _ _ _ Ht positive)).
  destruct (exp_bound_bounds true bits rate) as [ratio_nonneg ratio_above].
  refine (Rle_trans _ _ _ _ (Rmult_le_compat_l _ _ _ (proj1 (exp_bound_bounds _ _ _))
    (proj2 (geometric_sum_bounds true bits _ _ ratio_nonneg)))).
  rewrite <- sum_scale. apply sum_le. intros u Hu.
  apply (Rle_trans _ (exp (qadd d rate) * exp rate ^ u)).
  - unfold discounted. rewrite <- (exp_ln _ prices), !exp_power, <- !exp_plus, Nat.add_1_r.
    apply exp_monotone.
    pose proof (above (S u) Hu : _ <= log_wealth (portfolio p w M) (S u) o) as floor.
    pose proof (ln_up bits (qadd 1 inflation)) as log. autorewrite with real in log.
    apply log, (Rmult_le_compat_r _ _ _ (pos_INR (S u))) in prices.
    unfold rate. reals. rewrite S_INR in *. lra.
  - pose proof (Rlt_le _ _ (exp_pos rate)).
    apply Rmult_le_compat; [apply Rlt_le, exp_pos | apply pow_le | apply exp_up | apply pow_incr];
      auto.
Qed.

(* A drift above 2100 / T is not used, which keeps the powers short. *)
Definition check_savings p w (value start payment : Q) bits h :=
  with_floor p w bits h (fun g d =>
    let g := qmin g (2100 / qmax 1 (duration p - 1)) in
    (0 <=? start) && (0 <=? payment) &&
    (value <=? kept p w * start * exp_bound false bits (g * duration p - d) +
       payment * (exp_bound false bits (- d) * geometric_sum false bits (exp_bound false bits g)
         (horizon p))))%Q.

Theorem savings_sound p (w : vector) (value start payment : Q) bits h :
  well_posed p w -> check_savings p w value start payment bits h = true ->
    savings p w value start payment.
Proof.
  intros posed H M allowed. unfold check_savings, with_floor in H.
  destruct floor as [[drift d] |] eqn:found; [| discriminate].
  destruct (sound p w M bits h drift d posed allowed found) as (_ & solvent & holds).
  set (g := qmin drift _) in H.
  assert (slower : g <= drift) by (unfold g; rewrite real_min; apply Rmin_l).
  clearbody g. passed H. assert (Hkept : 0 < after_cost p w) by apply posed.
  apply (floor_prevents _ _ _ _ _ _ (holds _ (backwards _))). intros o above.
  set (P := portfolio p w M) in *. set (T := periods p) in *.
  assert (since : forall t, (t <= T)%nat ->
    g * INR t - d <= log_wealth P T o - log_wealth P (T - t) o).
  { intros t Ht. rewrite <- log_wealth_backwards by assumption. specialize (above t Ht).
    apply (Rmult_le_compat_r _ _ _ (pos_INR t)) in slower. lra. }
  rewrite balance_eq by auto. apply Rle_not_lt, (Rle_trans _ _ _ H).
  rewrite Rmult_plus_distr_l. apply Rplus_le_compat.
  - rewrite (Rmult_comm (exp _)). apply Rmult_le_compat_l; [apply Rmult_le_pos; lra |].
    apply (Rle_trans _ _ _ (proj2 (exp_down _ _))), exp_monotone. reals. fold T.
    specialize (since T (le_n T)). rewrite Nat.sub_diag in since. unfold log_wealth at 2 in since.
    cbn [sum] in since. lra.
  - rewrite sum_scale, <- (Rmult_assoc (exp _)), (Rmult_comm (exp _)), Rmult_assoc.
    apply Rmult_le_compat_l; [assumption |]. pose proof (exp_down bits g) as ratio.
    destruct (geometric_sum_bounds false bits _ (horizon p) (proj1 ratio)) as [nonneg below].
    apply (Rle_trans _ _ _
      (Rmult_le_compat _ _ _ _ (proj1 (exp_down _ _)) nonneg (proj2 (exp_down _ _)) below)).
    rewrite <- !sum_scale, <- (sum_reversed T (fun u => exp _ * exp _)). apply sum_le.
    fold (periods p) T. intros t Ht.
    apply (Rle_trans _ _ _
      (Rmult_le_compat_l _ _ _ (Rlt_le _ _ (exp_pos _)) (pow_incr _ _ t ratio))).
    rewrite exp_power, <- !exp_plus, Qreals.Q2R_opp. apply exp_monotone.
    replace (S (T - 1 - t)) with (T - t)%nat by lia. specialize (since t ltac:(lia)). lra.
Qed.
