(* The bound on the whole path: Ville's argument, for a supermartingale that is stopped at 1. *)

From Coq Require Import Reals Lra Lia.
From RGOP Require Import Formulas Identities Statements Sums Expectation Parabolas.
Open Scope R_scope.

Lemma known_later P (periods later : nat -> Prop) f :
  (forall t, periods t -> later t) -> known P periods f -> known P later f.
Proof. induction 2; constructor; auto. Qed.

Lemma independent_given_past P T z s : independent_moments P T z s ->
  is_probability P -> moments_given_past P T z s.
Proof.
  intros independent HP t Ht.
  destruct (independent t Ht) as [product [m [v [mean [variance [? ?]]]]]].
  exists (fun _ => m). split; [auto |]. intros f weight.
  assert (Hknown : known P (eq t) (fun w => r P t w - m)) by (repeat constructor).
  destruct (mean_plus HP mean (mean_const HP (- m))) as [Hcentred zero].
  destruct (product f _ weight Hknown Hcentred) as [Hf first].
  split; [assumption | split].
  - eapply mean_ext; [exact first | reflexivity | unfold Rminus; rewrite zero; ring].
  - destruct variance as [Hsquare <-]. eexists. split.
    + apply (product f (fun w => (r P t w - m)^2)); [assumption | | assumption].
      repeat constructor.
    + pose proof (mean_nonneg HP (conj Hf eq_refl) (fun w => proj1 (proj2 weight w))). nra.
Qed.

Section Ville.
  Variables (P : model) (T : nat) (z s eps L theta : R).
  Hypotheses (HP : is_probability P) (Heps : 0 < eps < 1) (HL : 0 < L < 1) (Htheta : 0 < theta).
  Hypotheses (floor : loses_at_most P T L) (moments : moments_given_past P T z s).

  Let h := Statements.h theta L.
  Let g := path_drift z s h.
  Let factor t w := exp (theta * g) * Rpower (1 + r P t w) (- theta).
  Let unstopped t w := eps * exp (theta * (g * INR t - log_wealth P t w)).

  Fixpoint stopped t w : R :=
    match t with
    | O => eps
    | S u => stopped u w + stopped u w * indicator (stopped u w < 1) * (factor u w - 1)
    end.

  Let stake t w := stopped t w * indicator (stopped t w < 1).

  Lemma stopped_nonneg t w : 0 <= stopped t w.
  Proof.
    induction t; simpl; [lra |].
    assert (0 < factor t w) by (apply Rmult_lt_0_compat; apply exp_pos).
    destruct (indicator_cases (stopped t w < 1)) as [[_ ->] | [_ ->]]; nra.
  Qed.

  Lemma stopped_known t : known P (fun u => (u < t)%nat) (stopped t).
  Proof.
    induction t; simpl; [constructor |].
    apply (known_later _ _ (fun u => (u < S t)%nat)) in IHt; [| lia].
    unfold factor, Rpower, Rminus. repeat (assumption || constructor).
  Qed.

  Lemma stake_is_weight t : past_weight P t (stake t).
  Proof.
    split; [repeat (apply stopped_known || constructor) |].
    intros w. pose proof (stopped_nonneg t w). unfold stake.
    destruct (indicator_cases (stopped t w < 1)) as [[? ->] | [_ ->]]; lra.
  Qed.

  Lemma stopped_or_equal t w : 1 <= stopped t w \/ stopped t w = unstopped t w.
  Proof.
    induction t; cbn [stopped].
    - right. unfold unstopped, log_wealth. simpl. replace (theta * _) with 0 by ring.
      rewrite exp_0. ring.
    - destruct (indicator_cases (stopped t w < 1)) as [[? ->] | [? ->]]; [right | left; lra].
      destruct IHt as [| ->]; [lra |]. transitivity (unstopped t w * factor t w); [ring |].
      unfold unstopped, factor, Rpower, log_wealth. rewrite S_INR, Rmult_assoc, <- !exp_plus.
      do 2 f_equal. simpl. ring.
  Qed.

  Lemma stays_stopped t u w : (t <= u)%nat -> 1 <= stopped t w -> 1 <= stopped u w.
  Proof.
    induction 1 as [| u ? IH]; intros high; [assumption |]. specialize (IH high). simpl.
    destruct (indicator_cases (stopped u w < 1)) as [[? _] | [_ ->]]; lra.
  Qed.

  (* The steps need not be known to be integrable, since each lies below something that is. *)
  Lemma step_majorant t : (t < T)%nat ->
    exists f x, has_mean P f x /\ x <= 0 /\ forall w, stake t w * (factor t w - 1) <= f w.
  Proof.
    intros Ht. destruct (moments t Ht) as [mu [Hmu given]].
    pose proof (stake_is_weight t) as weight.
    destruct (given _ weight) as [Hstake [first [v [second Hv]]]].
    pose proof (conj Hstake eq_refl : has_mean P _ _) as zeroth.
    pose proof (mean_nonneg HP zeroth (fun w => proj1 (proj2 weight w))) as nonneg.
    pose proof (h_nonneg L theta HL Htheta) as curved. fold h in curved.
    set (e := exp (theta * g)). assert (He : 0 < e) by apply exp_pos.
    do 2 eexists. split; [| split].
    - apply (mean_plus HP (mean_scale HP (e * (1 - theta * z + theta * h * z^2) - 1) zeroth)
        (mean_linear HP (e * (2 * theta * h * z - theta)) (e * (theta * h)) first second)).
    - assert (fair : e * (1 + - (theta * g)) <= 1).
      { rewrite <- exp_0 at 2. rewrite <- (Rplus_opp_r (theta * g)), exp_plus.
        apply Rmult_le_compat_l; [fold e; lra | apply exp_ineq1_le]. }
      unfold g in fair at 1. rewrite path_drift_eq in fair.
      apply (Rmult_le_compat_l _ _ _ nonneg) in fair.
      apply (Rmult_le_compat_l (e * (theta * h))) in Hv; [lra | apply Rmult_le_pos; lra].
    - intros w. specialize (Hmu w).
      pose proof (power_bound theta L (r P t w) (mu w - z) Htheta HL (floor t w Ht) ltac:(lra))
        as H.
      apply (Rmult_le_compat_l (stake t w * e)) in H; [| apply Rmult_le_pos; [apply weight | lra]].
      unfold factor. fold e. fold h in H. lra.
  Qed.

  Lemma stopped_majorant t : (t <= T)%nat ->
    exists f x, has_mean P f x /\ x <= eps /\ forall w, stopped t w <= f w.
  Proof.
    induction t; intros Ht.
    - exists (fun _ => eps), eps. split; [apply mean_const, HP | split; intros; simpl; lra].
    - destruct IHt as [f [x [F [? above]]]]; [lia |].
      destruct (step_majorant t Ht) as [f' [x' [F' [? above']]]].
      do 2 eexists. split; [apply (mean_plus HP F F') | split; [lra |]].
      intros w. apply Rplus_le_compat; [apply above | apply above'].
  Qed.

  Lemma ville : rare P (fun w =>
    exists t, (t <= T)%nat /\ log_wealth P t w
      < path_log_wealth g (path_dip theta (ln eps)) (INR t)) eps.
  Proof.
    destruct (stopped_majorant T (le_n T)) as [f [x [F [? above]]]].
    apply (markov HP f x 1); try (assumption || lra); intros w.
    - apply (Rle_trans _ _ _ (stopped_nonneg T w)), above.
    - intros [t [Ht low]]. refine (Rle_trans _ _ _ (stays_stopped t T w Ht _) (above w)).
      destruct (stopped_or_equal t w) as [| ->]; [assumption |]. unfold unstopped.
      rewrite <- (exp_ln eps), <- exp_plus, <- exp_0 by lra. apply Rlt_le, exp_increasing.
      pose proof (path_dip_eq theta (ln eps) Htheta). rewrite path_log_wealth_eq in low.
      apply (Rmult_lt_compat_l _ _ _ Htheta) in low. lra.
  Qed.
End Ville.

Theorem whole_path : Statements.whole_path.
Proof.
  intros P T z s eps L theta HP Heps HL Htheta floor moments.
  apply (ville P T z s eps L theta); auto. destruct moments; auto using independent_given_past.
Qed.
