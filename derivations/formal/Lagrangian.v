(* Weak duality: multipliers bound a linear function, net of trading costs, on the feasible set. *)

From Coq Require Import ZArith QArith Qabs Reals Lra Lia List.
From RGOP Require Import Statements CertificateStatements Sums Rationals Enclosures QuadraticForms
  PortfolioMoments.
Open Scope R_scope.

Record multipliers := {
  for_budget : Q; for_rows : vector; for_cost : Q; for_turnover : Q; for_gross : Q }.

(* A function with kinks at "held" and 0 is largest at a kink or at an end. *)
Lemma largest_at_a_corner slope fee gross held low high x most :
  let f y := slope * y - fee * Rabs (y - held) - gross * Rabs y in
  let clipped k := Rmin (Rmax k low) high in
  low <= x <= high -> f low <= most -> f high <= most -> f (clipped held) <= most ->
    f (clipped 0) <= most ->
  f x <= most.
Proof.
  intros f clipped Hx Hlow Hhigh Hheld Hzero.
  assert (narrow : forall k a c, f (clipped k) <= most -> low <= a <= x -> x <= c <= high ->
    f a <= most -> f c <= most ->
    exists a' c', a <= a' <= x /\ x <= c' <= c /\ f a' <= most /\ f c' <= most /\
      (k <= a' \/ c' <= k)).
  { intros k a c Hk **. destruct (Rle_dec k a), (Rle_dec c k); try (exists a, c; lra).
    unfold clipped in Hk. rewrite Rmax_left, Rmin_left in Hk by lra.
    destruct (Rle_dec k x); [exists k, c | exists a, k]; lra. }
  destruct (narrow held low high) as (a & c & ? & ? & ? & ? & first); try lra.
  destruct (narrow 0 a c) as (a' & c' & ? & ? & Ha & Hc & second); try lra.
  assert (linear : forall k, k <= a' \/ c' <= k -> exists sign, forall y, a' <= y <= c' ->
    Rabs (y - k) = sign * (y - k)).
  { intros k [|]; [exists 1 | exists (-1)]; intros; unfold Rabs; destruct Rcase_abs; lra. }
  destruct (linear held ltac:(lra)) as [s Hs], (linear 0 second) as [s' Hs'].
  setoid_rewrite Rminus_0_r in Hs'.
  unfold f in Ha, Hc |- *. rewrite Hs, Hs' in Ha, Hc |- * by lra.
  assert (inside : a' <= x <= c') by lra. clear - Ha Hc inside.
  destruct (Rle_dec 0 (slope - fee * s - gross * s')); nra.
Qed.

Definition price (limit : option Q) (multiplier : Q) : Q := if limit then multiplier else 0%Q.
Definition allowance (limit : option Q) (multiplier : Q) : Q :=
  match limit with Some most => multiplier * most | None => 0 end%Q.

Definition largest (slope fee gross held low high : Q) : Q :=
  (let f y := slope * y - fee * Qabs (y - held) - gross * Qabs y in
   let clipped k := qmin (qmax k low) high in
   qmax (qmax (f low) (f high)) (qmax (f (clipped held)) (f (clipped 0))))%Q.

Definition check p (c : polytope) bits (slope : vector) (y : multipliers) (bound : Q) :=
  (let rows := length (A c) in
   all rows (fun k => 0 <=? get (for_rows y) k) &&
   (0 <? for_cost y) && (0 <=? for_turnover y) && (0 <=? for_gross y) &&
   (for_budget y + qdot rows (for_rows y) (b c)
    + allowance (max_turnover p) (for_turnover y) + allowance (max_gross p) (for_gross y)
    + qsum (size p) (fun i =>
        largest (get slope i - qsum rows (fun k => get (for_rows y) k * get (row (A c) k) i)
          - for_budget y)
                (for_cost y / duration p * get (cost p) i + price (max_turnover p) (for_turnover y))
                (price (max_gross p) (for_gross y))
                (get (holdings p) i) (get (lowest c) i) (get (highest c) i))
    + (for_cost y - 1 - ln_bound false bits (for_cost y)) / duration p <=? bound))%Q.

Lemma within_allowance limit (multiplier : Q) used : 0 <= multiplier ->
  if_given limit (fun most : Q => used <= most) ->
    price limit multiplier * used <= allowance limit multiplier.
Proof. destruct limit; cbn [if_given price allowance]; reals; nra. Qed.

Theorem sound p c bits (slope : vector) y (bound : Q) x : constraints p = Some c ->
  check p c bits slope y bound = true -> meets_constraints p x -> 0 < after_cost p x ->
  ln (after_cost p x) / INR (periods p) + dot (size p) slope x <= bound.
Proof.
  intros given H (linear & turnover & gross) Hkept. rewrite given in linear.
  destruct linear as (budget & box & rows).
  unfold check in H. cbv zeta in H. apply both in H as [signs H].
  apply both in signs as [signs Hgross].
  apply both in signs as [signs Hturnover]. apply both in signs as [prices Hcost].
  passed Hgross. passed Hturnover. passed Hcost. set (total := qsum (size p) _) in H. passed H.
  apply (within_allowance _ _ _ Hturnover) in turnover.
  apply (within_allowance _ _ _ Hgross) in gross.
  set (n := size p) in *. set (K := length (A c)) in *.
  pose proof (horizon_pos _ (periods_pos p)) as HN.
  assert (tangent : ln (after_cost p x) <= for_cost y * after_cost p x - 1
    - ln_bound false bits (for_cost y)).
  { pose proof (ln_tangent _ (Rmult_lt_0_compat _ _ Hcost Hkept)) as log.
  rewrite ln_mult in log by assumption.
    pose proof (ln_down bits _ Hcost). lra. }
  apply (Rmult_le_compat_r (/ INR (periods p))) in tangent; [| apply Rlt_le, Rinv_0_lt_compat; lra].
  set (charge i := sum K (fun k => for_rows y k * A c k i)).
  assert (charged : dot n x charge <= dot K (for_rows y) (b c)).
  { unfold charge. rewrite dot_sum. apply sum_le. intros k Hk. rewrite dot_scale, dot_comm.
    pose proof (all_true _ _ prices k Hk) as sign. passed sign. apply Rmult_le_compat_l; auto. }
  enough (dot n slope x - dot n x charge - for_budget y * sum n x
    - for_cost y / INR (periods p) * dot n (cost p) (traded p x)
    - price (max_turnover p) (for_turnover y) * sum n (traded p x)
    - price (max_gross p) (for_gross y) * sum n (fun i => Rabs (x i)) <= total) as separable.
  { rewrite budget in separable. unfold after_cost at 2 in tangent. fold n in tangent. lra. }
  unfold dot, total. rewrite <- !sum_scale, <- !sum_minus, (real_sum _ _ _ (fun _ _ => eq_refl)).
  apply sum_le. intros i Hi. set (net := qsub (qsub _ _) _). set (fee := qadd _ _).
  apply (Rle_trans _ (net * x i - fee * Rabs (x i - holdings p i)
    - price (max_gross p) (for_gross y) * Rabs (x i))).
  - unfold net, fee, traded. reals.
    rewrite (real_sum _ _ (fun k => for_rows y k * A c k i)) by (intros; reals; reflexivity).
    fold (charge i). lra.
  - clearbody net fee. unfold largest. reals.
    apply (largest_at_a_corner _ _ _ _ (lowest c i) (highest c i)); [apply box, Hi | ..];
      rewrite !Rmax_Rle; auto using Rle_refl.
Qed.
