(* What follows from is_probability, and that finite distributions have it. *)

From Coq Require Import Reals Lra List ClassicalDescription FunctionalExtensionality.
From RGOP Require Import Statements.
Open Scope R_scope.

Lemma indicator_cases A : A /\ indicator A = 1 \/ ~ A /\ indicator A = 0.
Proof. unfold indicator. destruct excluded_middle_informative; auto. Qed.

Lemma mean_ext P f g x y : has_mean P f x -> (forall w, f w = g w) -> x = y -> has_mean P g y.
Proof. intros H e <-. apply functional_extensionality in e. rewrite <- e. exact H. Qed.

(* The event need not be measurable: the bound holds for every measurable part of it. *)
Definition rare P (event : outcome P -> Prop) bound :=
  forall part : outcome P -> Prop, (forall w, part w -> event w) -> chance_at_most P part bound.

Section Laws.
  Context {P : model} (HP : is_probability P).

  Lemma mean_linear a b {f g x y} : has_mean P f x -> has_mean P g y ->
    has_mean P (fun w => a * f w + b * g w) (a * x + b * y).
  Proof. intros [? <-] [? <-]. apply HP; assumption. Qed.

  Lemma mean_plus {f g x y} :
    has_mean P f x -> has_mean P g y -> has_mean P (fun w => f w + g w) (x + y).
  Proof. intros F G. eapply mean_ext; [apply (mean_linear 1 1 F G) | |]; intros; simpl; ring. Qed.

  Lemma mean_scale a [f x] : has_mean P f x -> has_mean P (fun w => a * f w) (a * x).
  Proof. intros F. eapply mean_ext; [apply (mean_linear a 0 F F) | |]; intros; simpl; ring. Qed.

  Lemma mean_const a : has_mean P (fun _ => a) a.
  Proof. eapply mean_ext; [apply (mean_scale a (proj1 HP)) | |]; intros; simpl; ring. Qed.

  Lemma mean_sum n f x : (forall t, (t < n)%nat -> has_mean P (f t) (x t)) ->
    has_mean P (fun w => sum n (fun t => f t w)) (sum n x).
  Proof. induction n; simpl; intros; [apply mean_const | apply mean_plus; auto]. Qed.

  Lemma markov f x level bound (event : outcome P -> Prop) :
    has_mean P f x -> 0 < level -> x <= level * bound ->
    (forall w, 0 <= f w) -> (forall w, event w -> level <= f w) -> rare P event bound.
  Proof.
    intros [Hf <-] ? ? nonneg above part inside Hpart.
    destruct (mean_scale level (conj Hpart eq_refl)) as [Hscaled mean].
    enough (level * Pr P part <= E P f) by nra.
    unfold Pr. rewrite <- mean. apply HP; auto.
    intros w. destruct (indicator_cases (part w)) as [[e ->] | [_ ->]].
    - apply inside, above in e. lra.
    - specialize (nonneg w). lra.
  Qed.

  Lemma mean_nonneg {f x} : has_mean P f x -> (forall w, 0 <= f w) -> 0 <= x.
  Proof. intros [? <-] ?. destruct (mean_const 0) as [? <-]. apply HP; auto. Qed.
End Laws.

Definition average {A} (pairs : list (R * A)) (f : A -> R) :=
  fold_right (fun '(p, w) rest => p * f w + rest) 0 pairs.

Lemma average_ext {A} (pairs : list (R * A)) f g :
  (forall w, f w = g w) -> average pairs f = average pairs g.
Proof. intros H. f_equal. apply functional_extensionality, H. Qed.

Lemma average_app {A} (l l' : list (R * A)) f : average (l ++ l') f = average l f + average l' f.
Proof. induction l as [| [p w]]; simpl; lra. Qed.

Lemma average_linear {A} (pairs : list (R * A)) a f b g :
  average pairs (fun w => a * f w + b * g w) = a * average pairs f + b * average pairs g.
Proof. induction pairs as [| [p w] ? IH]; simpl; [| rewrite IH]; ring. Qed.

Lemma average_le {A} (pairs : list (R * A)) f g : Forall (fun pair => 0 <= fst pair) pairs ->
  (forall w, f w <= g w) -> average pairs f <= average pairs g.
Proof.
  intros nonneg below. induction nonneg as [| [p w]]; simpl in *; [| specialize (below w)]; nra.
Qed.

Lemma finite_mean {A} (pairs : list (R * A)) returns f x :
  average pairs f = x -> has_mean (finite pairs returns) f x.
Proof. split; [exact I | assumption]. Qed.

Lemma finite_is_probability {A} (pairs : list (R * A)) returns :
  Forall (fun pair => 0 <= fst pair) pairs -> average pairs (fun _ => 1) = 1 ->
  is_probability (finite pairs returns).
Proof.
  intros nonneg total. split; [| split]; intros.
  - apply finite_mean, total.
  - apply finite_mean, average_linear.
  - apply average_le; assumption.
Qed.
