(* The check that a covariance is semidefinite, from a factorisation that is only a hint. *)

From Coq Require Import ZArith QArith Qabs Reals Lra Lia List.
From RGOP Require Import Statements CertificateStatements Sums Rationals Enclosures QuadraticForms.
Open Scope R_scope.

(* Scaled by "scales" on both sides, the matrix is L diag(pivots) L' and a dominant residual. The
   rows of L may stop at the diagonal. "padding" is added to a factor covariance's diagonal. *)
Record hint := { scales : vector; pivots : list N; L : list (list Z); padding : vector }.

Fixpoint weighted_dot (d : list N) (x y : list Z) : Z :=
  match d, x, y with
  | c :: d', u :: x', v :: y' => Z.of_N c * (u * v) + weighted_dot d' x' y'
  | _, _, _ => 0
  end.

Definition check_symmetric n (C : nat -> nat -> Q) :=
  all n (fun i => all i (fun j => (C i j =? C j i)%Q)).

Definition check_semidefinite n (C : nat -> nat -> Q) (h : hint) :=
  let residual i j := (get (scales h) i * get (scales h) j * C i j
                       - (weighted_dot (pivots h) (nth i (L h) nil) (nth j (L h) nil) # 1))%Q in
  (check_symmetric n C &&
   all n (fun i => (0 <? get (scales h) i) &&
                   (qsum n (fun j => Qabs (residual i j)) <=? 2 * residual i i)))%Q.

Lemma weighted_dot_eq d : forall x y, IZR (weighted_dot d x y) =
  sum (length d) (fun k => IZR (Z.of_N (nth k d 0%N)) * (IZR (nth k x 0%Z) * IZR (nth k y 0%Z))).
Proof.
  induction d as [| c d IH]; intros x y; [reflexivity |].
  destruct x; [| destruct y]; try (symmetry; apply sum_zero; intros [] _; simpl; ring).
  cbn [weighted_dot length]. rewrite (sum_split 1), plus_IZR, !mult_IZR, IH. simpl. ring.
Qed.

Lemma symmetric_sound n C : check_symmetric n C = true -> symmetric n (fun i j => C i j).
Proof.
  intros H i j Hi Hj. destruct (Nat.lt_total i j) as [? | [-> | ?]]; [symmetry | reflexivity |];
    apply real_eq; [apply (all_true _ _ (all_true _ _ H j Hj)) |
      apply (all_true _ _ (all_true _ _ H i Hi))];
    assumption.
Qed.

Lemma semidefinite_sound n C h : check_semidefinite n C h = true ->
  symmetric n (fun i j => C i j) /\ nonnegative n (fun i j => C i j).
Proof.
  intros H. apply both in H as [Hs H]. apply symmetric_sound in Hs. split; [assumption |].
  set (s := entry (scales h)).
  set (G i j := IZR (weighted_dot (pivots h) (nth i (L h) nil) (nth j (L h) nil))).
  assert (rows : forall i, (i < n)%nat -> 0 < s i /\
    sum n (fun j => Rabs (s i * s j * C i j - G i j)) <= 2 * (s i * s i * C i i - G i i)).
  { intros i Hi. pose proof (all_true _ _ H i Hi) as row. passed row. split; [assumption |].
    erewrite real_sum in row; [exact row |]. intros. reals. reflexivity. }
  intros x. set (y i := x i / s i).
  replace (form n _ x x) with (form n (fun i j => s i * s j * C i j - G i j) y y + form n G y y).
  - apply Rplus_le_le_0_compat.
    + apply dominant_is_nonnegative; [| apply rows]. intros i j Hi Hj.
      unfold G. rewrite (Hs i j Hi Hj), !weighted_dot_eq. f_equal; [| apply sum_ext; intros]; ring.
    + erewrite form_ext by (intros; apply weighted_dot_eq). rewrite form_sum.
      apply sum_nonneg. intros k _. rewrite form_scale, form_outer.
      apply Rmult_le_pos; [apply IZR_le; lia | nra].
  - rewrite <- form_plus, !form_eq. apply sum_ext. intros i Hi. apply sum_ext. intros j Hj.
    destruct (rows i Hi), (rows j Hj). unfold y. field; lra.
Qed.

(* A singular F is seldom semidefinite in decimals. It is enough that F + P is, for a diagonal P
   with BPB' below D. *)
Definition ceiling_of_inverse (d : Q) : Q := divide true (Qnum (Qinv d)) (Qden (Qinv d)) # 1.

Definition check_factors n (B F : table) (D : vector) h :=
  let k := length F in
  let P := get (padding h) in
  let inverses := tabulate n (fun i => ceiling_of_inverse (get D i)) in
  (check_semidefinite k (fun l m => get (row F l) m + if (l =? m)%nat then P l else 0) h &&
   all n (fun i => 0 <=? get D i) &&
   (all k (fun l => P l =? 0) ||
    (all k (fun l => 0 <=? P l) && all n (fun i => 0 <? get D i) &&
     (qsum k (fun l => P l * qsum n (fun i => get inverses i * qsquare (get (row B i) l)))
       <=? 1))))%Q.

Definition check_covariance p h :=
  match cov p with
  | dense C => check_semidefinite (assets p) (fun i j => get (row C i) j) h
  | factors B F D => check_factors (assets p) B F D h
  end.

Lemma covariance_sound p h : check_covariance p h = true ->
  symmetric (assets p) (Sigma p) /\ nonnegative (assets p) (Sigma p).
Proof.
  unfold check_covariance, Sigma. generalize (assets p) as n. intros n.
  destruct (cov p) as [C | B F D]; [apply semidefinite_sound |].
  unfold check_factors. set (k := length F). intros H. cbv zeta in H.
  apply both in H as [H padded]. apply both in H as [core specific].
  apply semidefinite_sound in core as [Hs core]. set (P := entry (padding h)).
  assert (entries : forall l m,
    Q2R (get (row F l) m + if (l =? m)%nat then get (padding h) l else 0)%Q
    = F l m + if (l =? m)%nat then P l else 0)
      by (intros; destruct (l =? m)%nat; reals; reflexivity).
  split.
  - intros i j _ _. f_equal; [| rewrite (Nat.eqb_sym j i); destruct (Nat.eqb_spec i j); congruence].
    apply form_comm. intros l m Hl Hm. specialize (Hs l m Hl Hm). cbv beta in Hs.
    rewrite !entries, (Nat.eqb_sym m l) in Hs. destruct (Nat.eqb_spec l m); [congruence | lra].
  - intros x. rewrite form_plus, form_factors, form_diagonal.
    set (y l := dot n x (fun i => B i l)). specialize (core y).
    erewrite form_ext in core by (intros; apply entries). rewrite form_plus, form_diagonal in core.
    set (own := sum n _). assert (0 <= own).
    { apply sum_nonneg. intros i Hi. pose proof (all_true _ _ specific i Hi) as d. passed d.
      pose proof (pow2_ge_0 (x i)). nra. }
    enough (sum k (fun l => P l * (y l)^2) <= own) by (change (0 <= form k F y y + own); lra).
    apply either in padded as [zero | small].
    + rewrite sum_zero; [assumption |]. intros l Hl. pose proof (all_true _ _ zero l Hl) as e.
      passed e. unfold P. rewrite e. ring.
    + apply both in small as [signs small]. apply both in signs as [nonneg definite]. passed small.
      rewrite (real_sum _ _ (fun l =>
        P l * sum n (fun i => ceiling_of_inverse (get D i) * (B i l)^2))) in small.
      * apply (Rmult_le_compat_r own) in small; [| assumption].
        rewrite <- sum_scale_right, Rmult_1_l in small.
        refine (Rle_trans _ _ _ _ small). apply sum_le. intros l Hl. rewrite Rmult_assoc.
        pose proof (all_true _ _ nonneg l Hl) as pad. passed pad.
        apply Rmult_le_compat_l; [assumption |].
        apply weighted_cauchy_schwarz. intros i Hi. pose proof (all_true _ _ definite i Hi) as d.
        passed d.
        split; [assumption |]. unfold ceiling_of_inverse. rewrite real_integer.
        pose proof (divide_bounds true _ _ : Qinv (get D i) <= _) as above.
        rewrite real_inv, real_get in above. rewrite <- (Rinv_r (D i)) at 1; nra.
      * intros. reals. f_equal. apply real_sum. intros. reals. rewrite real_tabulate; auto.
Qed.
