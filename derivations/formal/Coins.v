(* Tosses of a fair coin meet the hypotheses of every theorem on probabilities. *)

From Coq Require Import Reals Lra Lia List.
From RGOP Require Import Statements Expectation Path.
Open Scope R_scope.

Definition set_toss k (side : bool) (w : nat -> bool) := fun t => if t =? k then side else w t.

Lemma average_tosses k f : average (tosses (S k)) f =
  average (tosses k) (fun w => (f (set_toss k true w) + f (set_toss k false w)) / 2).
Proof.
  simpl. induction (tosses k) as [| [p w] ? IH]; simpl; [| rewrite IH; unfold set_toss]; lra.
Qed.

Lemma average_const T c : average (tosses T) (fun _ => c) = c.
Proof.
  induction T; [simpl; ring |].
  rewrite average_tosses, (average_ext _ _ (fun _ => c)); intros; lra.
Qed.

Lemma tosses_nonneg T : Forall (fun pair => 0 <= fst pair) (tosses T).
Proof.
  induction T as [| T IH]; simpl; [repeat constructor; simpl; lra |].
  apply Forall_flat_map. revert IH. apply Forall_impl. intros [p w] ?.
  repeat apply Forall_cons; try apply Forall_nil; simpl in *; lra.
Qed.

Definition depends_on (periods : nat -> Prop) (f : (nat -> bool) -> R) :=
  forall w w', (forall t, periods t -> w t = w' t) -> f w = f w'.

Lemma ignores periods f k side w :
  depends_on periods f -> ~ periods k -> f (set_toss k side w) = f w.
Proof.
  intros H ?. apply H. intros t ?. unfold set_toss.
  destruct (Nat.eqb_spec t k) as [-> |]; [contradiction | reflexivity].
Qed.

Lemma toss_independent T t f (g : bool -> R) : (t < T)%nat -> depends_on (fun u => (u < t)%nat) f ->
  average (tosses T) (fun w => f w * g (w t)) = average (tosses T) f * ((g true + g false) / 2).
Proof.
  intros Ht past. induction T; [lia |]. rewrite !average_tosses.
  assert (same : forall side w, f (set_toss T side w) = f w)
    by (intros; apply (ignores _ _ _ _ _ past); lia).
  rewrite (average_ext _ (fun w => (f _ + f _) / 2) f) by (intros; rewrite !same; field).
  destruct (Nat.eqb_spec t T) as [-> | earlier].
  - rewrite (average_ext _ _ (fun w => g true / 2 * f w + g false / 2 * f w)), average_linear;
      [field |].
    intros. rewrite !same. unfold set_toss. rewrite Nat.eqb_refl. field.
  - rewrite <- IHT by lia. apply average_ext. intros. rewrite !same. unfold set_toss.
    apply Nat.eqb_neq in earlier as ->. field.
Qed.

Lemma toss_mean T t (g : bool -> R) : (t < T)%nat ->
  average (tosses T) (fun w => g (w t)) = (g true + g false) / 2.
Proof.
  intros. rewrite (average_ext _ _ (fun w => 1 * g (w t))) by (intros; ring).
  rewrite (toss_independent T t (fun _ => 1)), average_const; [ring | assumption | now intro].
Qed.

Section Coins.
  Variables (T : nat) (m s : R).
  Let payoff (heads : bool) := if heads then m + s else m - s.
  Let P := finite (tosses T) (fun t w => payoff (w t)).

  Lemma known_depends periods f : known P periods f -> depends_on periods f.
  Proof.
    induction 1; intros w w' agree; cbn [r P finite];
      rewrite ?(IHknown w w'), ?(IHknown1 w w'), ?(IHknown2 w w'), ?agree; auto.
  Qed.

  Lemma coins_white_noise : white_noise P T m s.
  Proof.
    assert (mean : forall t, (t < T)%nat -> average (tosses T) (fun w => payoff (w t)) = m)
      by (intros; rewrite toss_mean by assumption; simpl; field).
    assert (product : forall t u, (t < u < T)%nat ->
      average (tosses T) (fun w => payoff (w t) * payoff (w u)) = m^2 + 0).
    { intros t u ?. rewrite (toss_independent T u (fun w => payoff (w t))), mean; try lia.
      - simpl. field.
      - intros w w' agree. rewrite agree; [reflexivity | lia]. }
    intros t u Ht Hu. split; apply finite_mean; [exact (mean t Ht) |]. cbn [r P finite].
    destruct (Nat.eqb_spec t u) as [-> |].
    - etransitivity; [apply (toss_mean T u (fun b => payoff b * payoff b) Hu) | simpl; field].
    - destruct (Nat.lt_ge_cases t u); [apply product; lia |].
      rewrite <- (product u t) by lia. apply average_ext. intros. ring.
  Qed.

  Lemma coins_independent : independent_moments P T m s.
  Proof.
    intros t Ht. split.
    - intros f g [past _] present _. apply known_depends in past, present.
      split; [exact I | apply finite_mean].
      change (E P) with (average (tosses T)). set (h b := g (fun _ => b)).
      assert (same : forall w, g w = h (w t)) by (intros; apply present; intros ? <-; reflexivity).
      rewrite (average_ext _ g _ same), toss_mean, <- (toss_independent T t) by assumption.
      apply average_ext. intros. rewrite same. reflexivity.
    - exists m, (s^2). split; [apply (coins_white_noise t t Ht Ht) | split; [| lra]].
      apply finite_mean. cbn [r P finite].
      etransitivity; [apply (toss_mean T t (fun b => (payoff b - m)^2) Ht) | simpl; field].
  Qed.
End Coins.

Theorem coins_meet_every_hypothesis : Statements.coins_meet_every_hypothesis.
Proof.
  intros T m s L ? ? P.
  assert (HP : is_probability P)
    by (apply finite_is_probability; [apply tosses_nonneg | apply average_const]).
  split; [exact HP |]. split; [apply coins_white_noise |].
  split; [intros t w _; simpl; destruct (w t); lra |].
  split; [apply independent_given_past; [| exact HP] |]; apply coins_independent.
Qed.
