(* Finite sums. *)

From Coq Require Import Reals Lra Lia.
From RGOP Require Import Statements.
Open Scope R_scope.

Lemma sum_ext n f g : (forall i, (i < n)%nat -> f i = g i) -> sum n f = sum n g.
Proof. induction n; simpl; intros H; [| rewrite IHn, H]; auto. Qed.

Lemma sum_le n f g : (forall i, (i < n)%nat -> f i <= g i) -> sum n f <= sum n g.
Proof. induction n; simpl; intros; [lra | apply Rplus_le_compat; auto]. Qed.

Lemma sum_plus n f g : sum n (fun i => f i + g i) = sum n f + sum n g.
Proof. induction n; simpl; lra. Qed.

Lemma sum_scale n a f : sum n (fun i => a * f i) = a * sum n f.
Proof. induction n; simpl; lra. Qed.

Lemma sum_scale_right n a f : sum n (fun i => f i * a) = sum n f * a.
Proof. induction n; simpl; lra. Qed.

Lemma sum_const n a : sum n (fun _ => a) = INR n * a.
Proof. induction n; [simpl | rewrite S_INR; simpl]; lra. Qed.

Lemma sum_nonneg n f : (forall i, (i < n)%nat -> 0 <= f i) -> 0 <= sum n f.
Proof. intros H. apply sum_le in H. rewrite sum_const in H. lra. Qed.

Lemma sum_swap n m f :
  sum n (fun i => sum m (fun j => f i j)) = sum m (fun j => sum n (fun i => f i j)).
Proof. induction n; simpl; [rewrite sum_const; ring | rewrite sum_plus, IHn; reflexivity]. Qed.

Lemma sum_product n m f g : sum n f * sum m g = sum n (fun i => sum m (fun j => f i * g j)).
Proof. rewrite <- sum_scale_right. apply sum_ext. intros. symmetry. apply sum_scale. Qed.

Lemma sum_single n t f : (t < n)%nat -> sum n (fun u => if t =? u then f u else 0) = f t.
Proof.
  induction n; simpl; intros; [lia |]. destruct (Nat.eqb_spec t n) as [-> |].
  - rewrite (sum_ext _ _ (fun _ => 0)), sum_const; [ring |].
    intros i ?. destruct (Nat.eqb_spec n i); [lia | reflexivity].
  - rewrite IHn; [ring | lia].
Qed.

(* A sum of terms that all equal a, but for one that exceeds a by b. *)
Lemma sum_spike n t f a b : (t < n)%nat ->
  (forall u, f u = a + if t =? u then b else 0) -> sum n f = INR n * a + b.
Proof.
  intros Ht H. rewrite (sum_ext _ _ _ (fun u _ => H u)), sum_plus, sum_const.
  rewrite (sum_single n t (fun _ => b)); auto.
Qed.

Lemma sum_split n m f : sum (n + m) f = sum n f + sum m (fun i => f (n + i)%nat).
Proof. induction m; [rewrite Nat.add_0_r | rewrite Nat.add_succ_r]; simpl; lra. Qed.

Lemma sum_blocks T n f : sum (T * n) f = sum T (fun t => sum n (fun i => f (t * n + i)%nat)).
Proof. induction T; [reflexivity |]. rewrite Nat.mul_succ_l, sum_split, IHT. reflexivity. Qed.

Lemma horizon_pos T : (1 <= T)%nat -> 1 <= INR T.
Proof. apply (le_INR 1). Qed.
