(* With independent returns: a floor g t - d under log wealth, forwards and backwards in time. *)

From Coq Require Import ZArith QArith Reals Lra Lia Classical_Prop.
From RGOP Require Import Formulas Identities Statements CertificateStatements Sums Expectation.
From RGOP Require Import Parabolas Path Rationals Enclosures QuadraticForms PortfolioMoments.
Open Scope R_scope.

Definition path_floor P T eps g d :=
  rare P (fun o => exists t, (t <= T)%nat /\ log_wealth P t o < g * INR t - d) eps.

(* The returns in another order. *)
Definition reordered P (order : nat -> nat) : model :=
  {| outcome := outcome P; r := fun t => r P (order t); integrable := integrable P; E := E P |}.
Definition is_order T (order : nat -> nat) :=
  forall t, (t < T)%nat -> (order t < T)%nat /\ forall u, (u < t)%nat -> order u <> order t.

Lemma floor_prevents P T eps g d (failure : outcome P -> Prop) : path_floor P T eps g d ->
  (forall o, (forall t, (t <= T)%nat -> g * INR t - d <= log_wealth P t o) -> ~ failure o) ->
  chance_at_most P failure eps.
Proof.
  intros floor safe. apply floor. intros o fails. apply NNPP. intros never.
  apply (safe o); [| assumption]. intros t Ht. apply Rnot_lt_le. eauto.
Qed.

Lemma known_reordered P order (periods periods' : nat -> Prop) f :
  (forall t, periods t -> periods' (order t)) -> known (reordered P order) periods f ->
    known P periods' f.
Proof.
  induction 2; [apply (known_return P); auto | cbn [outcome reordered] in *; constructor; auto ..].
Qed.

Lemma independent_reordered P T m variance v z s order :
  independent_returns P T -> return_moments P T m variance v -> is_order T order ->
  z <= m -> variance <= s^2 -> independent_moments (reordered P order) T z s.
Proof.
  intros independence [each _] Horder ? ? t Ht. destruct (Horder t Ht) as [inside distinct]. split.
  - intros f g [past range] present. apply (independence (order t) f g inside); [| exact range |].
    + refine (known_reordered _ _ _ _ _ _ past). intros u Hu. split; [apply Horder; lia | auto].
    + refine (known_reordered _ _ _ _ _ _ present). congruence.
  - exists m, variance. destruct (each _ inside). repeat (split; [assumption |]). lra.
Qed.

(* Chernoff's theta and a mean that is at most the portfolio's, or none if nothing is at risk. *)
Inductive hint := tilt (theta least_mean : Q) | no_risk.

(* The drift g and the offset d. *)
Definition floor p w bits (h : hint) : option (Q * Q) :=
  (let m := portfolio_mean p w in
   match across_periods p, max_loss p, h with
   | independent, Some L, tilt theta z =>
       let variance := portfolio_variance p w in
       let power := round true bits (theta * ln_bound true bits (Qinv (1 - L))) in
       if (0 <? theta) && (power <=? 2100) && (z <=? m) && (delta1 p * variance <=? qsquare (m - z))
       then let h := round true bits
         ((exp_bound true bits power - 1 - theta * L) / (theta * qsquare L)) in
            Some (round false bits (z - h * (qsquare z + delta2 p * variance)),
                  round true bits (ln_bound true bits (Qinv (epsilon p)) / theta))
       else None
   | independent, Some L, no_risk =>
       if is_riskless p w && (0 <? 1 + m) then Some (ln_bound false bits (1 + m), 0%Q) else None
   | _, _, _ => None
   end)%Q.

Lemma ln_inverse_up bits (x : Q) : 0 < x -> - ln x <= ln_bound true bits (Qinv x).
Proof.
  intros Hx. rewrite <- ln_Rinv, <- real_inv by assumption. apply ln_up.
  rewrite real_inv. apply Rinv_0_lt_compat, Hx.
Qed.

Theorem sound p (w : vector) M bits hint (g d : Q) : well_posed p w -> allowed_market p w M ->
  floor p w bits hint = Some (g, d) ->
  max_loss p <> None /\
  (forall t o, (t < periods p)%nat -> 0 < 1 + r (portfolio p w M) t o) /\
  forall order, is_order (periods p) order ->
    path_floor (reordered (portfolio p w M) order) (periods p) (epsilon p) g d.
Proof.
  intros (Heps & _ & _ & _ & HL & _) allowed H.
  destruct (allowed_portfolio_moments p w M allowed)
    as (m & variance & Hmoments & near & Hvariance).
  destruct allowed as (HP & _ & independence & limit). unfold floor in H. cbv zeta in H.
  destruct (across_periods p); try discriminate. destruct (max_loss p) as [L |]; [| discriminate].
  cbn [if_given] in *. split; [discriminate |].
  split; [intros t o Ht; specialize (limit t o Ht); lra |].
  intros order Horder. set (P := reordered _ order).
  destruct hint as [theta z |]; match type of H with (if ?b then _ else _) = _ =>
    destruct b eqn:test end;
    try discriminate; apply (f_equal (fun x => match x with Some y => y | None => (g, d) end)),
    pair_equal_spec in H as [Hg Hd]; passed test.
  - set (most := delta2 p * _) in *.
    assert (squared : (sqrt most)^2 = most) by (apply pow2_sqrt; lra).
    assert (Htheta : 0 < theta) by assumption. pose proof (Rinv_0_lt_compat _ Htheta) as inverse.
    assert (drift : g <= path_drift z (sqrt most) (h theta L)).
    { rewrite <- Hg, path_drift_eq, squared. apply (Rle_trans _ _ _ (round_down _ _)). reals.
    fold most.
      apply Rplus_le_compat_l, Ropp_le_contravar, Rmult_le_compat_r;
        [pose proof (pow2_ge_0 z); lra |].
      refine (Rle_trans _ _ _ _ (round_up _ _)). reals.
      apply (Rmult_le_reg_l theta); [assumption |].
      unfold h. rewrite tilted_curvature_eq by lra. set (power := exp_bound _ _ _).
      replace (theta * (_ / _)) with ((power - 1 - theta * L) / L^2) by (field; lra).
      apply Rmult_le_compat_r; [apply Rlt_le, Rinv_0_lt_compat; clear - HL; nra |].
      enough (Rpower (1 - L) (- theta) <= power) by lra.
      refine (Rle_trans _ _ _ _ (exp_up _ _)). apply exp_monotone.
      refine (Rle_trans _ _ _ _ (round_up _ _)). reals.
      pose proof (ln_inverse_up bits (qsub 1 L)) as log. autorewrite with real in log.
      specialize (log ltac:(lra)). clear - log Htheta. nra. }
    assert (offset : path_dip theta (ln (epsilon p)) <= d).
    { rewrite <- Hd. refine (Rle_trans _ _ _ _ (round_up _ _)). reals.
      apply (Rmult_le_reg_l theta); [assumption |]. rewrite path_dip_eq by assumption.
      apply (Rle_trans _ _ _ (ln_inverse_up bits _ (proj1 Heps))), Req_le. field; lra. }
    intros part inside.
    apply (ville P (periods p) z (sqrt most) (epsilon p) L theta); try assumption.
    + intros t o Ht. apply limit, Horder, Ht.
    + apply independent_given_past; [| exact HP].
      apply (independent_reordered _ _ m variance (ratio p)); auto; [| lra].
      set (nominal := weighted p w (mean p)) in *.
      assert (close : (m - nominal)^2 <= (nominal - z)^2) by lra.
      assert (low : z <= nominal) by lra.
      clear - close low. nra.
    + intros o (t & Ht & low)%inside. exists t. split; [assumption |]. rewrite path_log_wealth_eq.
      apply (Rmult_le_compat_r _ _ _ (pos_INR t)) in drift. lra.
  - apply rare_if_impossible; [exact HP | lra |]. intros o (t & _ & low). unfold log_wealth in low.
    rewrite (sum_ext _ _ (fun _ => ln (1 + weighted p w (mean p)))), sum_const, <- Hg, <- Hd,
      real_integer in low
      by (intros; do 2 f_equal; apply riskless_return; assumption).
    pose proof (ln_down bits (qadd 1 (portfolio_mean p w))) as log. autorewrite with real in log.
    specialize (log test). apply (Rmult_le_compat_r _ _ _ (pos_INR t)) in log. lra.
Qed.

Lemma forwards T : is_order T (fun t => t).
Proof. intros t ?. split; intros; lia. Qed.

Lemma backwards T : is_order T (fun t => T - 1 - t)%nat.
Proof. intros t ?. split; intros; lia. Qed.

Definition with_floor p w bits h (check : Q -> Q -> bool) :=
  match floor p w bits h with Some (g, d) => check g d | None => false end.
