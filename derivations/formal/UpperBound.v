(* The checks of an upper bound. One portfolio's tail gives every portfolio a tail, by regression on
   that anchor. The growth rate on those tails lies below a plane, which multipliers then bound. *)

From Coq Require Import ZArith QArith Reals Lra Lia List.
From RGOP Require Import Statements CertificateStatements Sums Rationals Enclosures QuadraticForms.
From RGOP Require Import PortfolioMoments WorstCase Sharpness.
From RGOP Require Lagrangian.
Open Scope R_scope.

(* The tail's mean, and then its shift, its drop and its variance, each per unit of covariance with
   the anchor. *)
Record tail := { anchor : vector; tail_mean : Q; shift : Q; drop : Q; spread : Q }.

(* The plane's height and slope. *)
Definition tangent_plane p (h : tail) : option (Q * vector) :=
  (let n := assets p in
   let covariances := exposure p (anchor h) in
   let variance := qdot n (anchor h) covariances in
   let dropped := qsquare (drop h) * variance in
   let reward := 1 - tail_mean h in
   let pull := reward * (shift h + drop h) + spread h in
   if match max_loss p, across_periods p with Some _, _ | _, independent => false | _, _ =>
     true end &&
      (qsquare (shift h) * variance <=? delta1 p) &&
      (dropped <=? ratio p * (1 - epsilon p) / (duration p * epsilon p) * delta2 p) &&
      (0 <=? spread h) && (spread h + dropped / (1 - epsilon p) <=? delta2 p / epsilon p)
   then Some ((qsquare (tail_mean h) + spread h * variance) * 0.5,
              tabulate (size p) (fun i =>
                if (i <? n)%nat then reward * get (mean p) i - pull * get covariances i
                else match cash_rate p with Some rate => reward * rate | None => 0 end))
   else None)%Q.

Lemma plane_sound p w h (height : Q) (slope : vector) x upper :
  well_posed p w -> tangent_plane p h = Some (height, slope) ->
  height + (ln (after_cost p x) / INR (periods p) + dot (size p) slope x) <= upper ->
  cannot_guarantee_above p x upper.
Proof.
  intros posed H below. unfold tangent_plane in H. cbv zeta in H.
  fold (portfolio_variance p (anchor h)) in H.
  match type of H with (if ?b then _ else _) = _ => destruct b eqn:test end; [| discriminate].
  apply (f_equal (fun x => match x with Some y => y | None => (height, slope) end)),
    pair_equal_spec in H as [Hheight Hslope].
  apply both in test as [test Hspread]. apply both in test as [test nonneg].
  apply both in test as [test Hdrop].
  apply both in test as [sharp Hshift]. passed Hspread. passed nonneg. passed Hdrop. passed Hshift.
  pose proof posed as (Heps & Hs & H%semidefinite_iff & _).
  pose proof (cauchy_schwarz _ _ x (anchor h) Hs H) as schwarz. pose proof (H x) as Hx.
  pose proof (H (anchor h)) as Ha.
  set (n := assets p) in *. set (y := form n _ x (anchor h)) in *.
  assert (plane : height + dot (size p) slope x
    = ((tail_mean h)^2 + spread h * form n (Sigma p) (anchor h) (anchor h)) / 2
    + (1 - tail_mean h) * weighted p x (mean p)
        - ((1 - tail_mean h) * (shift h + drop h) + spread h) * y).
  { rewrite <- Hheight, <- Hslope, dot_comm.
  erewrite dot_ext by (intros; apply real_tabulate; assumption).
    unfold y, n. rewrite <- (exposure_form p _ x). unfold size, weighted. fold n.
    match goal with |- context [dot _ x ?f] =>
      assert (risky : dot n x f = (1 - tail_mean h) * dot n x (mean p)
      + - ((1 - tail_mean h) * (shift h + drop h) + spread h) * dot n x (exposure p (anchor h)))
          end.
    { rewrite <- dot_linear. apply dot_ext. intros i ->%Nat.ltb_lt. reals. ring. }
    reals. fold n. replace (Q2R 0.5) with (/ 2) by (unfold Q2R; simpl; lra). destruct (cash_rate p).
    - unfold dot at 1. cbn [sum]. unfold dot at 1 in risky. rewrite risky, Nat.ltb_irrefl. reals.
      field.
    - rewrite risky. field. }
  set (va := form n _ (anchor h) (anchor h)) in *. set (vx := form n _ x x) in *.
  assert (regress : forall k bound, k^2 * va <= bound -> (k * y)^2 <= bound * vx).
  { intros k bound small. apply (Rmult_le_compat_l _ _ _ (pow2_ge_0 k)) in schwarz.
    apply (Rmult_le_compat_r _ _ _ Hx) in small. lra. }
  apply (tail_refutes p w x (shift h * y) (drop h * y) upper posed).
  - destruct (max_loss p); [discriminate | reflexivity].
  - destruct (max_loss p), (across_periods p); discriminate.
  - split; [| rewrite <- Rmult_assoc]; apply regress; assumption.
  - unfold growth_on_tail, tail_growth. fold n vx.
    assert (convex : 2 * y <= vx + va).
    { clearbody y vx va. clear - schwarz Hx Ha.
    destruct (Rle_dec (2 * y) (vx + va)); [assumption |].
      pose proof (pow2_ge_0 (vx - va)). nra. }
    apply (Rmult_le_compat_l _ _ _ nonneg) in convex. apply (Rmult_le_compat_r _ _ _ Hx) in Hspread.
    pose proof (regress (drop h) _ (Rle_refl _)) as tail.
    apply (Rmult_le_compat_r (/ (1 - epsilon p))) in tail; [| apply Rlt_le, Rinv_0_lt_compat; lra].
    pose proof (pow2_ge_0 (weighted p x (mean p) - shift h * y - drop h * y - tail_mean h)). lra.
Qed.

Definition check_cannot_guarantee_above p w (upper : Q) bits h :=
  match tangent_plane p h with
  | Some (height, slope) =>
      (ln_bound true bits (kept p w) / duration p + qdot (size p) slope w <=? upper - height)%Q
  | None => false
  end.

Theorem cannot_guarantee_above_sound p (w : vector) (upper : Q) bits h : well_posed p w ->
  check_cannot_guarantee_above p w upper bits h = true -> cannot_guarantee_above p w upper.
Proof.
  intros posed H. unfold check_cannot_guarantee_above in H.
  destruct tangent_plane as [[height slope] |] eqn:plane; [| discriminate]. passed H.
  apply (plane_sound p w h height slope _ _ posed plane).
  pose proof (horizon_pos _ (periods_pos p)).
  pose proof (ln_up bits (kept p w)) as log. rewrite real_kept in log.
  specialize (log ltac:(apply posed)).
  apply (Rmult_le_compat_r (/ INR (periods p))) in log; [| apply Rlt_le, Rinv_0_lt_compat]; lra.
Qed.

Definition check_upper_bound p (w : vector) (upper : Q) bits h y :=
  match constraints p, tangent_plane p h with
  | Some c, Some (height, slope) => Lagrangian.check p c bits slope y (upper - height)%Q
  | _, _ => false
  end.

Theorem upper_bound_sound p (w : vector) (upper : Q) bits h y : well_posed p w ->
  check_upper_bound p w upper bits h y = true -> upper_bound p upper.
Proof.
  intros posed H x feasible solvent. unfold check_upper_bound in H.
  destruct (constraints p) as [c |] eqn:given; [| discriminate].
  destruct tangent_plane as [[height slope] |] eqn:plane; [| discriminate].
  apply (plane_sound p w h height slope _ _ posed plane).
  pose proof (Lagrangian.sound p c bits slope y _ x given H feasible solvent) as bound.
  rewrite real_sub in bound. lra.
Qed.
