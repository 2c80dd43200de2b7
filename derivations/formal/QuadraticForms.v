(* Semidefinite matrices: Cauchy-Schwarz, Schur complements, Gram factors, diagonal dominance. *)

From Coq Require Import Reals Lra Lia List.
From RGOP Require Import Statements CertificateStatements Sums.
Open Scope R_scope.

Definition nonnegative n S := forall x, 0 <= form n S x x.

Lemma sum_minus n f g : sum n (fun i => f i - g i) = sum n f - sum n g.
Proof. induction n; simpl; lra. Qed.

Lemma sum_zero n f : (forall i, (i < n)%nat -> f i = 0) -> sum n f = 0.
Proof. intros H. rewrite (sum_ext _ _ _ H), sum_const. ring. Qed.

Lemma dot_comm n x y : dot n x y = dot n y x.
Proof. apply sum_ext. intros. ring. Qed.

Lemma dot_ext n x y y' : (forall i, (i < n)%nat -> y i = y' i) -> dot n x y = dot n x y'.
Proof. intros H. apply sum_ext. intros. rewrite H; auto. Qed.

Lemma dot_linear n x a y c z : dot n x (fun i => a * y i + c * z i) = a * dot n x y + c * dot n x z.
Proof. unfold dot. induction n; simpl; lra. Qed.

Lemma dot_scale n x a y : dot n x (fun i => a * y i) = a * dot n x y.
Proof. unfold dot. induction n; simpl; lra. Qed.

Lemma dot_sum n k x f : dot n x (fun i => sum k (fun j => f j i)) = sum k (fun j => dot n x (f j)).
Proof. unfold dot. rewrite sum_swap. apply sum_ext. intros. symmetry. apply sum_scale. Qed.

Lemma form_eq n S x y : form n S x y = sum n (fun i => sum n (fun j => x i * S i j * y j)).
Proof. apply sum_ext. intros. unfold dot. rewrite <- sum_scale. apply sum_ext. intros. ring. Qed.

Lemma semidefinite_iff n S : semidefinite n S <-> nonnegative n S.
Proof. split; intros H x; specialize (H x); rewrite form_eq in *; lra. Qed.

Lemma form_ext n S S' x y : (forall i j, (i < n)%nat -> (j < n)%nat -> S i j = S' i j) ->
  form n S x y = form n S' x y.
Proof. intros H. apply dot_ext. intros. apply sum_ext. intros. rewrite H; auto. Qed.

Lemma form_comm n S x y : symmetric n S -> form n S x y = form n S y x.
Proof.
  intros H. rewrite !form_eq, sum_swap. do 2 (apply sum_ext; intros). rewrite H by assumption. ring.
Qed.

Lemma form_linear n a S c S' x y :
  form n (fun i j => a * S i j + c * S' i j) x y = a * form n S x y + c * form n S' x y.
Proof.
  unfold form. rewrite <- dot_linear. apply dot_ext. intros. rewrite !(dot_comm n _ y).
  apply dot_linear.
Qed.

Lemma form_plus n S S' x y : form n (fun i j => S i j + S' i j) x y = form n S x y + form n S' x y.
Proof. rewrite (form_ext _ _ (fun i j => 1 * S i j + 1 * S' i j)), form_linear; intros; ring. Qed.

Lemma form_scale n a S x y : form n (fun i j => a * S i j) x y = a * form n S x y.
Proof. rewrite (form_ext _ _ (fun i j => a * S i j + 0 * S i j)), form_linear; intros; ring. Qed.

Lemma form_outer n u v x y : form n (fun i j => u i * v j) x y = dot n x u * dot n y v.
Proof. rewrite form_eq. unfold dot. rewrite sum_product. do 2 (apply sum_ext; intros). ring. Qed.

Lemma form_sum n k S x y :
  form n (fun i j => sum k (fun l => S l i j)) x y = sum k (fun l => form n (S l) x y).
Proof.
  induction k; cbn [sum]; [| rewrite form_plus, IHk; reflexivity].
  rewrite form_eq. do 2 (apply sum_zero; intros). ring.
Qed.

Lemma dot_diagonal n i d y : (i < n)%nat -> dot n (fun j => if i =? j then d else 0) y = d * y i.
Proof.
  intros Hi. rewrite <- (sum_single n i (fun j => d * y j) Hi).
  apply sum_ext. intros j _. destruct (i =? j); ring.
Qed.

Lemma form_diagonal n d x :
  form n (fun i j => if i =? j then d i else 0) x x = sum n (fun i => d i * (x i)^2).
Proof. apply sum_ext. intros. rewrite dot_diagonal by assumption. ring. Qed.

Lemma discriminant a h c : 0 <= c -> (forall t, 0 <= a + 2 * h * t + c * t^2) -> h^2 <= a * c.
Proof.
  intros [Hc | <-] H.
  - specialize (H (- h / c)). replace (a + _ + _) with ((a * c - h^2) / c) in H by (field; lra).
    pose proof (Rinv_0_lt_compat c Hc). nra.
  - destruct (Req_dec h 0) as [-> |]; [lra |]. specialize (H (- (a + 1) / (2 * h))).
    replace (a + _ + _) with (-1) in H by (field; lra). lra.
Qed.

Lemma cauchy_schwarz n S x y : symmetric n S -> nonnegative n S ->
  (form n S x y)^2 <= form n S x x * form n S y y.
Proof.
  intros Hs H. apply discriminant; [apply H |]. intros t.
  apply (Rle_trans _ _ _ (H (fun i => 1 * x i + t * y i))), Req_le.
  assert (right : forall z,
    form n S z (fun i => 1 * x i + t * y i) = 1 * form n S z x + t * form n S z y).
  { intros. unfold form. rewrite <- dot_linear. apply dot_ext. intros. apply dot_linear. }
  rewrite right, !(form_comm n S (fun i => 1 * x i + t * y i)), !right, (form_comm n S y x)
    by assumption.
  ring.
Qed.

(* S less a matrix of rank one stays semidefinite, and is then zero along x. *)
Lemma schur_complement n S x : symmetric n S -> nonnegative n S ->
  exists u, let rest i j := S i j - u i * u j in
    symmetric n rest /\ nonnegative n rest /\ form n rest x x = 0 /\ 0 <= dot n x u.
Proof.
  intros Hs H. set (s := sqrt (form n S x x)).
  assert (squared : s^2 = form n S x x) by apply pow2_sqrt, H. assert (0 <= s) by apply sqrt_pos.
  exists (fun i => / s * dot n (S i) x). intros rest.
  assert (expand : forall y, form n rest y y = form n S y y - (/ s * form n S y x)^2).
  { intros. rewrite (form_ext _ _ (fun i j =>
    1 * S i j + -1 * (/ s * dot n (S i) x * (/ s * dot n (S j) x))))
      by (intros; unfold rest; ring).
    rewrite form_linear, form_outer, dot_scale. unfold form. ring. }
  split; [intros i j ? ?; unfold rest; rewrite (Hs i j) by assumption; ring |].
  unfold nonnegative. rewrite dot_scale. fold (form n S x x). setoid_rewrite expand.
  rewrite <- squared.
  destruct (Req_dec s 0) as [-> |].
  - rewrite Rinv_0. repeat split; try lra. intros y. specialize (H y). lra.
  - replace (/ s * s^2) with s by (field; lra). repeat split; try lra. intros y.
    pose proof (cauchy_schwarz n S y x Hs H) as inequality. rewrite <- squared in inequality.
    replace (form n S y x) with (s * (/ s * form n S y x)) in inequality by (field; lra).
    assert (0 < s^2) by nra. revert inequality. generalize (/ s * form n S y x). intros. nra.
Qed.

Definition basis k : nat -> R := fun j => if k =? j then 1 else 0.

Lemma form_basis n S i j : (i < n)%nat -> (j < n)%nat -> form n S (basis i) (basis j) = S i j.
Proof.
  intros. unfold form, basis. rewrite dot_diagonal, dot_comm, dot_diagonal by assumption. ring.
Qed.

Definition gram (columns : list (nat -> R)) : matrix :=
  fun i j => fold_right (fun u rest => u i * u j + rest) 0 columns.

(* Cholesky's factorisation, which a singular matrix has too. *)
Lemma gram_factor n S : symmetric n S -> nonnegative n S ->
  exists columns, forall i j, (i < n)%nat -> (j < n)%nat -> S i j = gram columns i j.
Proof.
  assert (H : forall k S, symmetric n S -> nonnegative n S -> (k <= n)%nat ->
    (forall i, (k <= i < n)%nat -> S i i <= 0) ->
    exists columns, forall i j, (i < n)%nat -> (j < n)%nat -> S i j = gram columns i j);
    [| intros; apply (H n); auto; lia].
  clear S. induction k; intros S Hs H Hk zero.
  - exists nil. intros i j Hi Hj. pose proof (cauchy_schwarz n S (basis i) (basis j) Hs H) as bound.
    pose proof (H (basis i)). rewrite !form_basis in * by assumption.
    replace (S i i) with 0 in bound by (specialize (zero i ltac:(lia)); lra). unfold gram. simpl.
    nra.
  - destruct (schur_complement n S (basis k) Hs H) as (u & Hs' & H' & pivot & _).
    rewrite form_basis in pivot by lia. destruct (IHk _ Hs' H') as [columns same]; [lia | |].
    + intros i ?. destruct (Nat.eq_dec i k) as [-> |]; [lra |]. specialize (zero i ltac:(lia)). nra.
    + exists (u :: columns). intros i j Hi Hj. specialize (same i j Hi Hj). unfold gram in *. simpl.
      lra.
Qed.

(* Gershgorin. Each row's sum includes its diagonal entry. *)
Lemma dominant_is_nonnegative n S : symmetric n S ->
  (forall i, (i < n)%nat -> sum n (fun j => Rabs (S i j)) <= 2 * S i i) -> nonnegative n S.
Proof.
  intros Hs dominant x. set (c i j := (if i =? j then 2 * S i i else 0) - Rabs (S i j)).
  assert (H : 0 <= sum n (fun i => sum n (fun j => (x i)^2 * c i j))).
  { apply sum_nonneg. intros i Hi. rewrite sum_scale. unfold c.
    rewrite sum_minus, (sum_single n i (fun _ => 2 * S i i)) by assumption.
    specialize (dominant i Hi). pose proof (pow2_ge_0 (x i)). nra. }
  pose proof H as H'. rewrite sum_swap in H'. apply (Rmult_le_reg_l 2); [lra |].
  pose proof (Rplus_le_compat _ _ _ _ H H') as total. rewrite <- sum_plus in total.
  replace (2 * 0) with (0 + 0) by ring. apply (Rle_trans _ _ _ total).
  rewrite form_eq, <- sum_scale. apply sum_le. intros i Hi.
  rewrite <- sum_plus, <- sum_scale. apply sum_le. intros j Hj.
  unfold c. rewrite (Hs j i), (Nat.eqb_sym j i) by assumption.
  pose proof (pow2_ge_0 (x i + x j)). pose proof (pow2_ge_0 (x i - x j)).
  destruct (Nat.eqb_spec i j) as [-> |]; unfold Rabs; destruct Rcase_abs; nra.
Qed.

(* x'(BFB')y is (B'x)'F(B'y). *)
Lemma form_factors n k F (B : matrix) x y :
  form n (fun i j => form k F (B i) (B j)) x y =
  form k F (fun l => dot n x (fun i => B i l)) (fun l => dot n y (fun i => B i l)).
Proof.
  rewrite (form_ext _ _ (fun i j => sum k (fun l => sum k (fun m => F l m * (B i l * B j m))))).
  - rewrite form_sum, (form_eq k). apply sum_ext. intros. rewrite form_sum. apply sum_ext. intros.
    rewrite form_scale, form_outer. ring.
  - intros. rewrite form_eq. do 2 (apply sum_ext; intros). ring.
Qed.

Lemma weighted_cauchy_schwarz n (d inverse x y : nat -> R) :
  (forall i, (i < n)%nat -> 0 < d i /\ 1 <= d i * inverse i) ->
  (dot n x y)^2 <= sum n (fun i => inverse i * (y i)^2) * sum n (fun i => d i * (x i)^2).
Proof.
  intros H. apply discriminant.
  - apply sum_nonneg. intros i Hi. destruct (H i Hi). pose proof (pow2_ge_0 (x i)). nra.
  - intros t. unfold dot. rewrite <- sum_scale, <- !sum_scale_right, <- !sum_plus.
    apply sum_nonneg. intros i Hi. destruct (H i Hi). apply (Rmult_le_reg_l (d i)); [assumption |].
    pose proof (pow2_ge_0 (y i + d i * x i * t)). pose proof (pow2_ge_0 (y i)). nra.
Qed.
