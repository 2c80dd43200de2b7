(* Proposition 4 and Lemma 1, which both rest on the semidefinite 2 by 2 matrices. *)

From Coq Require Import Reals Lra Lia FunctionalExtensionality.
From RGOP Require Import Formulas Identities Statements Sums Blocks.
Open Scope R_scope.

Lemma hyperbolic A B C :
  (forall x z, 0 <= A * x^2 + 2 * B * x * z + C * z^2) <-> 0 <= A /\ 0 <= C /\ B^2 <= A * C.
Proof.
  split.
  - intros H. pose proof (H 1 0). pose proof (H 0 1). repeat split; try lra.
    destruct (Req_dec A 0) as [-> |].
    + destruct (Req_dec B 0) as [-> |]; [lra |]. specialize (H (- (C + 1) * B) (2 * B^2)).
      assert (0 < B^2) by nra. nra.
    + specialize (H (- B) A). apply (Rmult_le_reg_l A); lra.
  - intros [? [? determinant]] x z. pose proof (pow2_ge_0 z). destruct (Req_dec A 0) as [-> |].
    + replace B with 0 by nra. nra.
    + pose proof (pow2_ge_0 (A * x + B * z)).
      apply (Rmult_le_compat_r (z^2)) in determinant; [| lra].
      apply (Rmult_le_reg_l A); lra.
Qed.

(* Proposition 7 with blocks of size 1. *)
Theorem proposition_4 : Statements.proposition_4.
Proof.
  intros T t1 t2 t3 t4 HT. pose proof (horizon_pos T HT).
  destruct (conditions_eq t1 t2 t3 t4 (INR T)) as [-> [-> [-> ->]]].
  pose proof (proposition_7 T 1%nat (fun _ _ => t1) (fun _ _ => t2) (fun _ => t3) t4 HT) as reduced.
  rewrite Nat.mul_1_r, block_difference_eq, block_row_sum_eq, block_corner_eq in reduced by lra.
  replace (blocks _ _ _) with (fun i j => if i =? j then t1 else t2) in reduced
    by (extensionality i; extensionality j; unfold blocks; rewrite !Nat.div_1_r;
        now destruct (i =? j)).
  rewrite reduced. clear reduced. set (row := t1 + (INR T - 1) * t2).
  assert (single : semidefinite 1 (fun _ _ => t1 - t2) <-> t1 - t2 >= 0).
  { unfold semidefinite. simpl. split; intros nonneg; [specialize (nonneg (fun _ => 1)); lra |].
    intros x. pose proof (pow2_ge_0 (x O)). nra. }
  assert (pair : semidefinite (1 + 1) (bordered 1 (fun _ _ => row) (fun _ => t3) (t4 / INR T)) <->
    0 <= row /\ 0 <= t4 / INR T /\ t3^2 <= row * (t4 / INR T)).
  { rewrite semidefinite_bordered, <- hyperbolic. unfold form, dot. cbn [sum].
    split; intros nonneg x z; [specialize (nonneg (fun _ => x) z) |
                               specialize (nonneg (x O) z)]; lra. }
  rewrite single, pair. apply and_iff_compat_l. clear single pair. clearbody row.
  remember (t4 / INR T) as corner eqn:e.
  replace t4 with (INR T * corner) by (rewrite e; field; lra).
  clear e. split; intros [? [? ?]]; repeat split; nra.
Qed.

Section Program.
  Variables a b c d p q : R.
  Hypotheses (Ha : 0 < a) (Hb : 0 < b) (ordered : q < p < 1).
  Hypotheses (linear : d = - a * p - b * q) (quadratic : c = a * p^2 + b * q^2).
  Let least := 2 * a + c + 2 * d - 2 * a * (1 - p)^2.

  Lemma lower_bound w x y z : feasible w x y z -> a * w + b * x + c * y + d * z >= least.
  Proof.
    intros [? [? [? [? ?]]]].
    pose proof (proj2 (hyperbolic w (z / 2 + 1) (y + 1)) ltac:(lra) 1 (- p)) as first.
    pose proof (proj2 (hyperbolic x (z / 2 - 1) (y - 1)) ltac:(lra) 1 (- q)) as second.
    apply (Rmult_le_compat_l a) in first; [| lra]. apply (Rmult_le_compat_l b) in second; [| lra].
    unfold least. rewrite linear, quadratic. lra.
  Qed.

  Lemma attained : exists w x y z, feasible w x y z /\ a * w + b * x + c * y + d * z = least.
  Proof.
    set (y := (2 - p - q) / (p - q)). set (z := 2 * (p + q - 2 * p * q) / (p - q)).
    assert (1 <= y) by (apply (Rmult_le_reg_r (p - q)); [| unfold y; field_simplify]; lra).
    exists (p^2 * (y + 1)), (q^2 * (y - 1)), y, z.
    pose proof (pow2_ge_0 p). pose proof (pow2_ge_0 q).
    split; [split; [nra | split; [nra | split; [lra | split; apply Req_le]]] |];
      unfold least, y, z; rewrite ?linear, ?quadratic; field; lra.
  Qed.
End Program.

Theorem lemma_1 : Statements.lemma_1.
Proof.
  intros a b c d Delta Ha Hb discriminant.
  assert (0 < Delta) by (apply sqrt_lt_R0; lra).
  assert (Hc : c = (Delta^2 + d^2) / (a + b))
    by (unfold Delta; rewrite pow2_sqrt by lra; field; lra).
  clearbody Delta. assert (0 < b / a) by (apply Rdiv_lt_0_compat; assumption).
  assert (exists u, 0 < u /\ b = a * u^2) as [u [Hu ->]].
  { exists (sqrt (b / a)). split; [now apply sqrt_lt_R0 | rewrite pow2_sqrt by lra; field; lra]. }
  destruct (cone_eq a u d Delta Ha Hu) as [-> ->]. rewrite <- Hc.
  set (p := (- d + Delta * u) / (a + a * u^2)). set (q := p - Delta / (a * u)). intros margin.
  assert (0 < Delta / (a * u)) by (apply Rdiv_lt_0_compat; nra).
  assert (q < p < 1) by (unfold q; split; [lra | clear - margin Ha Hb; nra]).
  assert (d = - a * p - a * u^2 * q) by (unfold q, p; field; lra).
  assert (c = a * p^2 + a * u^2 * q^2) by (rewrite Hc; unfold q, p; field; lra).
  split; [apply attained with q | apply lower_bound with q]; assumption.
Qed.

Theorem lemma_1_is_not_vacuous : Statements.lemma_1_is_not_vacuous.
Proof.
  exists 1, (1 * 1^2), (1 / 2), 0. repeat split; try lra.
  replace (_ - 0^2) with 1 by field. rewrite sqrt_1.
  destruct (cone_eq 1 1 0 1) as [-> _]; lra.
Qed.
