(* The test functions of third-order stochastic dominance: they fall, are convex, and have a second
   derivative that does not rise. All that is used of this is a parabola above them. *)

From Coq Require Import Reals Lra.
From RGOP Require Import Statements Expectation.
Open Scope R_scope.

(* From the edge e on, f lies below a convex parabola that meets it at e and touches it at u. *)
Record prudent_from (e : R) (f slope : R -> R) : Prop := {
  stays_nonneg : forall y, e <= y -> 0 <= f y;
  falls : forall x y, e <= x <= y -> f y <= f x;
  parabola : forall u, e <= u -> slope u <= 0 /\ exists a, 0 <= a /\
    f e = f u + slope u * (e - u) + a * (e - u)^2 /\
    forall y, e <= y -> f y <= f u + slope u * (y - u) + a * (y - u)^2 }.

(* The same parabola in the gap g, which is 1 at e and 0 at u. *)
Lemma under_parabola e f slope u : prudent_from e f slope -> e <= u ->
  let linear := slope u * (e - u) in let square := f e - f u - linear in
  0 <= linear /\ 0 <= square /\
  forall g y, g <= 1 -> u + g * (e - u) <= y -> f y <= f u + linear * g + square * g^2.
Proof.
  intros H Hu. destruct (parabola _ _ _ H u Hu) as (down & a & convex & meets & above). cbv zeta.
  rewrite meets. split; [nra | split].
  - pose proof (Rmult_le_pos _ _ convex (pow2_ge_0 (e - u))). lra.
  - intros g y Hg Hy. assert (inside : e <= u + g * (e - u)) by (clear - Hg Hu; nra).
    pose proof (falls _ _ _ H _ _ (conj inside Hy)). specialize (above _ inside). lra.
Qed.

Definition squared_shortfall k y := (Rmax 0 (k - y))^2.

Lemma shortfall_from k e : prudent_from e (squared_shortfall k) (fun u => -2 * Rmax 0 (k - u)).
Proof.
  unfold squared_shortfall. split.
  - intros. apply pow2_ge_0.
  - intros x y ?. apply pow_incr. unfold Rmax. do 2 destruct Rle_dec; lra.
  - intros u Hu. split; [pose proof (Rmax_l 0 (k - u)); lra |].
    destruct (Rle_dec u k); [| destruct (Rle_dec k e)].
    + exists 1. rewrite 2 Rmax_right by lra. repeat split; try lra. intros y _.
      pose proof (pow2_ge_0 (k - y)). unfold Rmax. destruct Rle_dec; lra.
    + exists 0. repeat split; intros; rewrite ?Rmax_left by lra; lra.
    + set (share := (k - e) / (u - e)).
      assert (Hk : k = e + share * (u - e)) by (unfold share; field; lra).
      assert (0 <= share <= 1) by nra. exists (share^2).
      rewrite (Rmax_right 0 (k - e)), (Rmax_left 0 (k - u)) by lra.
      split; [apply pow2_ge_0 | split; [rewrite Hk; ring |]]. intros y Hy.
      pose proof (pow2_ge_0 (share * (u - y))). unfold Rmax. destruct Rle_dec; [| lra].
      enough ((k - y)^2 <= (share * (u - y))^2) by lra. apply pow_incr. nra.
Qed.

Lemma mixture_from e a f f' b g g' : 0 <= a -> 0 <= b -> prudent_from e f f' ->
  prudent_from e g g' ->
  prudent_from e (fun y => a * f y + b * g y) (fun y => a * f' y + b * g' y).
Proof.
  intros Ha Hb F G.
  assert (mix : forall x x' y y', x <= x' -> y <= y' -> a * x + b * y <= a * x' + b * y')
    by (intros; nra).
  split.
  - intros y Hy. pose proof (mix _ _ _ _ (stays_nonneg _ _ _ F y Hy) (stays_nonneg _ _ _ G y Hy)).
    lra.
  - intros x y H. apply mix; eapply falls; eassumption.
  - intros u Hu. destruct (parabola _ _ _ F u Hu) as (F1 & c & F2 & -> & F3).
    destruct (parabola _ _ _ G u Hu) as (G1 & d & G2 & -> & G3).
    pose proof (mix _ _ _ _ F1 G1). pose proof (mix _ _ _ _ F2 G2).
    split; [lra |]. exists (a * c + b * d). repeat split; try lra.
    intros y Hy. pose proof (mix _ _ _ _ (F3 y Hy) (G3 y Hy)). lra.
Qed.

Lemma affine_from e f slope a c : 0 <= a -> prudent_from (a * e + c) f slope ->
  prudent_from e (fun y => f (a * y + c)) (fun y => a * slope (a * y + c)).
Proof.
  intros Ha H. assert (rises : forall x y, x <= y -> a * x + c <= a * y + c) by (intros; nra).
  split.
  - intros. apply H. auto.
  - intros x y []. apply H. auto.
  - intros u Hu. destruct (parabola _ _ _ H _ (rises _ _ Hu)) as (down & k & convex & -> & above).
    split; [nra |]. exists (k * a^2). split; [apply Rmult_le_pos, pow2_ge_0; assumption |].
    split; [ring |]. intros y Hy. specialize (above _ (rises _ _ Hy)). lra.
Qed.

(* If 1 pays for y times the later outflows, it pays for this multiple of b now and those later. *)
Definition bent b y := y / (1 + b * y).

Lemma bent_zero y : bent 0 y = y.
Proof. unfold bent. field. Qed.

Lemma bent_nonneg b y : 0 <= b -> 0 <= y -> 0 <= bent b y.
Proof. intros. apply Rmult_le_pos, Rlt_le, Rinv_0_lt_compat; nra. Qed.

Lemma bent_from e f slope b : 0 <= b -> 0 <= e -> prudent_from (bent b e) f slope ->
  prudent_from e (fun y => f (bent b y)) (fun y =>
    slope (bent b y) * (/ (1 + b * y) * / (1 + b * y))).
Proof.
  intros Hb He H. set (i y := / (1 + b * y)).
  assert (positive : forall y, e <= y -> 0 < 1 + b * y) by (intros; nra).
  assert (Hi : forall y, e <= y -> 0 < i y <= i e).
  { intros y Hy. split; [apply Rinv_0_lt_compat; auto | apply Rinv_le_contravar; nra]. }
  assert (rises : forall x y, e <= x -> x <= y -> bent b x <= bent b y).
  { intros x y Hx Hy. replace (bent b y) with (bent b x + (y - x) * (i x * i y))
      by (unfold bent, i; field; split; apply Rgt_not_eq, positive; lra).
    enough (0 <= (y - x) * (i x * i y)) by lra.
    apply Rmult_le_pos; [lra | apply Rmult_le_pos; apply Rlt_le, Hi; lra]. }
  split.
  - intros. apply H, rises; lra.
  - intros x y []. apply H. split; apply rises; lra.
  - intros u Hu. fold (i u).
    destruct (parabola _ _ _ H _ (rises e u (Rle_refl e) Hu))
      as (down & a & convex & meets & above).
    set (s := slope _) in *. set (curvature y := (- s * b * i y + a * (i y)^2) * (i u)^2).
    assert (same : forall y, e <= y -> s * (bent b y - bent b u) + a * (bent b y - bent b u)^2 =
                                       s * (i u * i u) * (y - u) + curvature y * (y - u)^2)
      by (intros; unfold curvature, bent, i; field; split; apply Rgt_not_eq, positive; lra).
    assert (flatter : forall y, e <= y -> 0 <= curvature y <= curvature e).
    { intros y Hy. specialize (Hi y Hy). assert (0 <= - s * b) by (clear - down Hb; nra).
      assert (squares : 0 <= (i y)^2 <= (i e)^2)
        by (split; [apply pow2_ge_0 | apply pow_incr; lra]).
      split; [apply Rmult_le_pos | apply Rmult_le_compat_r]; try apply pow2_ge_0.
      - apply Rplus_le_le_0_compat; apply Rmult_le_pos; lra.
      - apply Rplus_le_compat; apply Rmult_le_compat_l; lra. }
    split; [clear - down; nra |]. exists (curvature e). split; [apply flatter; lra |].
    split; [specialize (same e (Rle_refl e)); lra |]. intros y Hy.
    specialize (above _ (rises e y (Rle_refl e) Hy)). specialize (same y Hy).
    pose proof (Rmult_le_compat_r _ _ _ (pow2_ge_0 (y - u)) (proj2 (flatter y Hy))). lra.
Qed.

(** Families of such functions, with a parameter w >= 0 that may be random *)

Section Known.
  Variables (P : model) (periods : nat -> Prop).

  Lemma known_ext f g : known P periods f -> (forall o, f o = g o) -> known P periods g.
  Proof. intros H e%FunctionalExtensionality.functional_extensionality. rewrite <- e. exact H. Qed.

  Lemma known_minus f g : known P periods f -> known P periods g ->
    known P periods (fun o => f o - g o).
  Proof.
    intros. apply (known_ext (fun o => f o + -1 * g o));
      [repeat (assumption || constructor) | intros; ring].
  Qed.

  Lemma known_inverse f : known P periods f -> known P periods (fun o => / f o).
  Proof.
    intros. apply (known_ext (fun o => f o * exp (-1 * ln (f o * f o))));
      [repeat (assumption || constructor) |].
    intros o. destruct (Req_dec (f o) 0) as [-> |]; [rewrite Rinv_0; ring |].
    replace (-1 * _) with (- ln (f o * f o)) by ring. rewrite exp_Ropp, exp_ln by nra. field.
    assumption.
  Qed.

  Lemma known_positive_part f : known P periods f -> known P periods (fun o => Rmax 0 (f o)).
  Proof.
    intros. apply (known_ext (fun o => f o - f o * indicator (f o < 0))).
    - apply known_minus; repeat (assumption || constructor).
    - intros o. unfold Rmax.
      destruct Rle_dec, (indicator_cases (f o < 0)) as [[? ->] | [? ->]]; lra.
  Qed.
End Known.

Definition measurable_in_both (f : R -> R -> R) := forall P periods W Z,
  known P periods W -> known P periods Z -> known P periods (fun o => f (W o) (Z o)).

Ltac is_known :=
  repeat match goal with
  | |- measurable_in_both _ => intros ? ? ? ? ? ?
  | _ => assumption
  | |- known _ _ (fun _ => ?c) => apply known_constant
  | |- known _ _ (fun _ => _ + _) => apply known_plus
  | |- known _ _ (fun _ => _ - _) => apply known_minus
  | |- known _ _ (fun _ => _ * _) => apply known_times
  | |- known _ _ (fun _ => / _) => apply known_inverse
  | |- known _ _ (fun _ => Rmax 0 _) => apply known_positive_part
  | H : measurable_in_both ?f |- known _ _ (fun _ => ?f _ _) => apply H
  | _ => progress (unfold bent, squared_shortfall, Rdiv; cbn [pow])
  end.

(* Values may be negative only if there can be debts. *)
Definition possible (debts : bool) y := debts = true \/ 0 <= y.

Definition prudent debts (f : R -> R -> R) := exists slope,
  measurable_in_both f /\ measurable_in_both slope /\
  forall e, possible debts e ->
    exists most, forall w, 0 <= w -> f w e <= most /\ prudent_from e (f w) (slope w).

Lemma prudent_ext debts f g : prudent debts f -> (forall w y, f w y = g w y) -> prudent debts g.
Proof.
  intros H e. replace g with f; [exact H |].
  do 2 (apply FunctionalExtensionality.functional_extensionality; intro). apply e.
Qed.

Lemma prudent_at debts f w e : prudent debts f -> 0 <= w -> possible debts e ->
  exists slope, prudent_from e (f w) slope.
Proof.
  intros (slope & _ & _ & H) Hw He. destruct (H e He) as [most G]. exists (slope w). apply G, Hw.
Qed.

Lemma prudent_falls debts f w x y : prudent debts f -> 0 <= w -> possible debts x -> x <= y ->
  f w y <= f w x.
Proof. intros F Hw Hx ?. destruct (prudent_at _ _ _ _ F Hw Hx) as [? G]. apply G. lra. Qed.

Lemma prudent_shortfall debts k : prudent debts (fun _ => squared_shortfall k).
Proof.
  exists (fun _ u => -2 * Rmax 0 (k - u)). split; [is_known | split; [is_known |]].
  intros e _. eexists. split; [apply Rle_refl | apply shortfall_from].
Qed.

Lemma prudent_product k : prudent false (fun w y => squared_shortfall k (w * y + 0)).
Proof.
  exists (fun w u => w * (-2 * Rmax 0 (k - (w * u + 0)))). split; [is_known | split; [is_known |]].
  intros e [| He]; [discriminate |]. exists (squared_shortfall k 0). intros w Hw.
  split; [apply (shortfall_from k 0); nra | exact (affine_from _ _ _ _ _ Hw (shortfall_from k _))].
Qed.

Lemma prudent_mixture debts a f b g : 0 <= a -> 0 <= b -> prudent debts f -> prudent debts g ->
  prudent debts (fun w y => a * f w y + b * g w y).
Proof.
  intros Ha Hb (f' & ? & ? & F) (g' & ? & ? & G). exists (fun w y => a * f' w y + b * g' w y).
  split; [is_known | split; [is_known |]]. intros e He.
  destruct (F e He) as [x Fe], (G e He) as [y Ge]. exists (a * x + b * y). intros w Hw.
  destruct (Fe w Hw), (Ge w Hw). split; [nra | apply mixture_from; assumption].
Qed.

Lemma possible_affine debts a y c : 0 <= a -> possible debts y -> possible debts c ->
  possible debts (a * y + c).
Proof. intros ? [|] [|]; try (left; assumption). right. nra. Qed.

Lemma prudent_affine debts f a c : 0 <= a -> possible debts c -> prudent debts f ->
  prudent debts (fun w y => f w (a * y + c)).
Proof.
  intros Ha Hc (slope & ? & ? & F). exists (fun w y => a * slope w (a * y + c)).
  split; [is_known | split; [is_known |]]. intros e He.
  destruct (F _ (possible_affine _ _ _ _ Ha He Hc)) as [most Fe]. exists most. intros w Hw.
  destruct (Fe w Hw). split; [| apply affine_from]; assumption.
Qed.

(* A recursion either has debts, or bends. *)
Definition suits (debts : bool) b c := if debts then b = 0 else 0 <= b /\ 0 <= c.

Lemma suits_signs debts b c : suits debts b c -> 0 <= b /\ possible debts c.
Proof. unfold possible. destruct debts; cbn; intuition lra. Qed.

Lemma prudent_step debts f x b c : 0 <= x -> suits debts b c -> prudent debts f ->
  prudent debts (fun w y => f w (x * bent b y + c)).
Proof.
  intros Hx Hstep F. destruct (suits_signs _ _ _ Hstep) as [Hb Hc].
  apply (prudent_affine _ _ x c Hx Hc) in F.
  destruct debts; [apply (prudent_ext _ _ _ F); intros; rewrite Hstep, bent_zero; reflexivity |].
  set (g w y := f w (x * y + c)) in F. change (prudent false (fun w y => g w (bent b y))).
  clearbody g. destruct F as (slope & ? & ? & F).
  exists (fun w y => slope w (bent b y) * (/ (1 + b * y) * / (1 + b * y))).
  split; [is_known | split; [is_known |]]. intros e [| He]; [discriminate |].
  destruct (F _ (or_intror (bent_nonneg b e Hb He))) as [most Fe]. exists most. intros w Hw.
  destruct (Fe w Hw). split; [| apply bent_from]; assumption.
Qed.
