(* Propositions 6 and 7. A vector of length T n is read as T vectors of length n. *)

From Coq Require Import Reals Lra Lia Classical FunctionalExtensionality.
From RGOP Require Import Formulas Identities Statements Sums.
Open Scope R_scope.

Definition dot n (x y : nat -> R) := sum n (fun i => x i * y i).
Definition times n (M : matrix) x i := sum n (fun j => M i j * x j).
Definition form n (M : matrix) x y := sum n (fun i => sum n (fun j => x i * M i j * y j)).

Definition piece n (x : nat -> R) t i := x (t * n + i)%nat.
Definition joined n (X : nat -> nat -> R) i := X (i / n)%nat (i mod n).
Definition total T (X : nat -> nat -> R) i := sum T (fun t => X t i).

(* Two finite sums are equal term by term. *)
Ltac termwise :=
  repeat (repeat (rewrite <- sum_scale || rewrite <- sum_plus); apply sum_ext; intros).

Lemma index n t i : (i < n)%nat -> ((t * n + i) / n = t /\ (t * n + i) mod n = i)%nat.
Proof. split; symmetry; [apply Nat.div_unique with i | apply Nat.mod_unique with t]; lia. Qed.

Lemma piece_joined n X t i : (i < n)%nat -> piece n (joined n X) t i = X t i.
Proof. intros H. unfold piece, joined. destruct (index n t i H) as [-> ->]. reflexivity. Qed.

Lemma split_index T n k : (k < T * n)%nat -> exists t i, (t < T /\ i < n /\ k = t * n + i)%nat.
Proof.
  intros. assert (Hn : n <> O) by lia. exists (k / n)%nat, (k mod n).
  pose proof (Nat.div_mod k n Hn). pose proof (Nat.mod_upper_bound k n Hn). nia.
Qed.

Lemma form_times n M x y : form n M x y = sum n (fun i => x i * times n M y i).
Proof. unfold form, times. termwise. ring. Qed.

Lemma times_ext n M x y i : (forall j, (j < n)%nat -> x j = y j) -> times n M x i = times n M y i.
Proof. intros H. apply sum_ext. intros. rewrite H; auto. Qed.

Lemma times_scale n M a x i : times n M (fun j => a * x j) i = a * times n M x i.
Proof. unfold times. termwise. ring. Qed.

Lemma times_zero n M x i : (forall j, (j < n)%nat -> x j = 0) -> times n M x i = 0.
Proof.
  intros H. rewrite (times_ext _ _ _ (fun j => 0 * 0)), times_scale; [ring |].
  intros. rewrite H; auto. ring.
Qed.

Lemma times_total T n M X i : times n M (total T X) i = sum T (fun t => times n M (X t) i).
Proof. unfold times, total. rewrite sum_swap. termwise. reflexivity. Qed.

Lemma form_ext n M x y : (forall i, (i < n)%nat -> x i = y i) -> form n M x x = form n M y y.
Proof. intros H. unfold form. termwise. rewrite !H; auto. Qed.

Lemma form_scale n M a x : form n M (fun i => a * x i) (fun i => a * x i) = a^2 * form n M x x.
Proof. unfold form. termwise. ring. Qed.

Lemma form_bordered n K c d x :
  form (n + 1) (bordered n K c d) x x = form n K x x + 2 * x n * dot n c x + d * (x n)^2.
Proof.
  rewrite Nat.add_1_r. unfold form, dot, bordered. cbn [sum]. rewrite Nat.ltb_irrefl.
  rewrite <- Rplus_assoc. f_equal; [| ring]. rewrite <- sum_scale, <- !sum_plus.
  apply sum_ext. intros i Hi. apply Nat.ltb_lt in Hi as ->. rewrite Rplus_assoc. f_equal; [| ring].
  apply sum_ext. intros j Hj. apply Nat.ltb_lt in Hj as ->. reflexivity.
Qed.

Lemma semidefinite_bordered n K c d : semidefinite (n + 1) (bordered n K c d) <->
  forall x z, 0 <= form n K x x + 2 * z * dot n c x + d * z^2.
Proof.
  split; intros H x; [intros z | apply Rle_ge; fold (form (n + 1) (bordered n K c d) x x)].
  - set (y i := if i =? n then z else x i).
    assert (same : forall i, (i < n)%nat -> y i = x i)
      by (intros i ?; unfold y; destruct (Nat.eqb_spec i n); [lia | reflexivity]).
    apply (Rle_trans _ (form (n + 1) (bordered n K c d) y y)); [apply Rge_le, H | apply Req_le].
    rewrite form_bordered, (form_ext _ _ _ _ same). replace (dot n c y) with (dot n c x).
    + unfold y. rewrite Nat.eqb_refl. reflexivity.
    + apply sum_ext. intros. rewrite same; auto.
  - rewrite form_bordered. apply H.
Qed.

Section Blocks.
  Variables (T n : nat) (A B : matrix).
  Hypothesis HT : (1 <= T)%nat.
  Let N := INR T.
  Let HN : 1 <= N := horizon_pos T HT.
  Let D : matrix := fun i j => block_difference (A i j) (B i j).
  Let G : matrix := fun i j => block_row_sum (A i j) (B i j) N.

  Lemma times_row_sum x i : times n G x i = times n D x i + N * times n B x i.
  Proof.
    unfold times, G, D. termwise. rewrite block_row_sum_eq, (block_difference_eq (A _ _)). ring.
  Qed.

  Lemma times_blocks x X t i : (t < T)%nat -> (i < n)%nat ->
    (forall u j, (j < n)%nat -> piece n x u j = X u j) ->
    times (T * n) (blocks n A B) x (t * n + i) = times n D (X t) i + times n B (total T X) i.
  Proof.
    intros Ht Hi pieces. rewrite times_total, <- (sum_single T t (fun u => times n D (X u) i) Ht).
    rewrite <- sum_plus. unfold times at 1. rewrite sum_blocks. apply sum_ext. intros u _.
    rewrite (sum_ext _ _ (fun j => (if t =? u then A else B) i j * X u j)).
    - destruct (t =? u); [| symmetry; apply Rplus_0_l].
      unfold times, D. termwise. rewrite block_difference_eq. ring.
    - intros j Hj. rewrite <- pieces by assumption. unfold blocks.
      destruct (index n t i Hi) as [-> ->], (index n u j Hj) as [-> ->]. reflexivity.
  Qed.

  (* 1, -1, 0, 0, ... *)
  Let contrast (t : nat) := match t with O => 1 | 1%nat => -1 | _ => 0 end.

  Lemma sum_contrast (f : R -> R) : (2 <= T)%nat -> f 0 = 0 ->
    sum T (fun t => f (contrast t)) = f 1 + f (-1).
  Proof.
    intros ? zero. replace T with (2 + (T - 2))%nat by lia. rewrite sum_split. simpl.
    rewrite sum_const, zero. ring.
  Qed.

  Lemma total_contrast v i : (2 <= T)%nat -> total T (fun t j => contrast t * v j) i = 0.
  Proof. intros. unfold total. rewrite (sum_contrast (fun a => a * v i)); auto; ring. Qed.

  Lemma block_eigenvalues l : eigenvalue (T * n) (blocks n A B) l <->
    ((2 <= T)%nat /\ eigenvalue n D l) \/ eigenvalue n G l.
  Proof.
    split.
    - intros [x [[k [Hk nonzero]] eigen]]. set (X := piece n x).
      assert (each : forall t i, (t < T)%nat -> (i < n)%nat ->
        times n D (X t) i + times n B (total T X) i = l * X t i).
      { intros. rewrite <- (times_blocks x) by auto. apply eigen. nia. }
      destruct (classic (exists i, (i < n)%nat /\ total T X i <> 0)) as [some | none].
      + right. exists (total T X). split; [assumption |]. intros i Hi.
        fold (times n G (total T X) i). rewrite times_row_sum, times_total.
        unfold N. rewrite <- sum_const. unfold total at 2. termwise. auto.
      + assert (zero : forall i, (i < n)%nat -> total T X i = 0)
          by (intros; apply NNPP; intro; apply none; eauto).
        destruct (split_index T n k Hk) as [t [i [Ht [Hi ->]]]]. left. split.
        * destruct (le_lt_dec 2 T); [assumption |]. elim nonzero. rewrite <- (zero i Hi).
          replace T with 1%nat by lia. replace t with O by lia. symmetry. apply Rplus_0_l.
        * exists (X t). split; [eauto |]. intros j Hj.
          rewrite <- each, (times_zero _ B), Rplus_0_r by assumption. reflexivity.
    - assert (lift : forall X, (exists i, (i < n)%nat /\ X O i <> 0) ->
        (forall t i, (i < n)%nat -> times n D (X t) i + times n B (total T X) i = l * X t i) ->
        eigenvalue (T * n) (blocks n A B) l).
      { intros X [i [Hi nonzero]] each. exists (joined n X). split.
        - exists i. split; [nia |]. rewrite <- (piece_joined n X) in nonzero; assumption.
        - intros k Hk. destruct (split_index T n k Hk) as [t [j [Ht [Hj ->]]]].
          etransitivity; [apply (times_blocks _ X); auto using piece_joined |].
          rewrite each, <- (piece_joined n X) by assumption. reflexivity. }
      intros [[two [v [[i [Hi nonzero]] eigen]]] | [v [nonzero eigen]]].
      + apply (lift (fun t j => contrast t * v j)); [exists i; simpl; split; [assumption | lra] |].
        intros t j Hj. rewrite times_scale, (times_zero _ B) by auto using total_contrast.
        unfold times. rewrite eigen by assumption. ring.
      + apply (lift (fun _ => v) nonzero). intros _ j Hj.
        rewrite times_total, sum_const, <- eigen by assumption. symmetry. apply times_row_sum.
  Qed.

  Variables (c : nat -> R) (d : R).

  Let whole X z := sum T (fun t => form n D (X t) (X t)) + form n B (total T X) (total T X)
                   + 2 * z * dot n c (total T X) + d * z^2.

  Lemma form_blocks x X z : (forall t i, (i < n)%nat -> piece n x t i = X t i) ->
    form (T * n) (blocks n A B) x x + 2 * z * dot (T * n) (fun i => c (i mod n)) x + d * z^2 =
    whole X z.
  Proof.
    intros pieces. unfold whole. do 2 f_equal; [| f_equal].
    - rewrite !form_times, sum_blocks. unfold total at 1.
      rewrite (sum_ext n (fun i => _ * times n B _ i) _
        (fun _ _ => eq_sym (sum_scale_right _ _ _))).
      rewrite (sum_swap n T), <- sum_plus. apply sum_ext. intros t Ht. rewrite form_times. termwise.
      rewrite (times_blocks x X), <- pieces by assumption. unfold piece. ring.
    - unfold dot, total. rewrite sum_blocks, sum_swap. apply sum_ext. intros i Hi. termwise.
      rewrite <- pieces by assumption. edestruct (index n) as [_ ->]; [exact Hi | reflexivity].
  Qed.

  (* The form splits into one for the deviations from the average, and one for the average. *)
  Lemma whole_splits X z : let x i := / N * total T X i in
    whole X z = sum T (fun t => form n D (fun i => X t i - x i) (fun i => X t i - x i))
                + N * (form n G x x + 2 * z * dot n c x + block_corner d N * z^2).
  Proof.
    intros x. unfold whole. rewrite block_corner_eq by lra.
    assert (sums : forall i, sum T (fun t => X t i) = N * x i)
      by (intros; unfold x, total; field; lra).
    replace (dot n c (total T X)) with (N * dot n c x)
      by (unfold dot, total; rewrite <- sum_scale; apply sum_ext; intros; rewrite sums; ring).
    enough (H : sum T (fun t => form n D (X t) (X t)) + form n B (total T X) (total T X) =
      sum T (fun t => form n D (fun i => X t i - x i) (fun i => X t i - x i)) + N * form n G x x)
      by (rewrite H; field; lra).
    unfold form. rewrite !(sum_swap T n), <- sum_scale, <- !sum_plus. apply sum_ext. intros i _.
    rewrite !(sum_swap T n), <- sum_scale, <- !sum_plus. apply sum_ext. intros j _.
    rewrite (sum_ext T (fun t => (X t i - x i) * D i j * (X t j - x j))
      (fun t => X t i * D i j * X t j
      + (- D i j * x j * X t i + (- D i j * x i * X t j + D i j * x i * x j)))) by (intros; ring).
    unfold total. rewrite !sum_plus, sum_const, !sum_scale, !sums. fold N.
    unfold G, D. rewrite block_row_sum_eq, block_difference_eq. ring.
  Qed.

  Lemma block_semidefinite :
    semidefinite (T * n + 1) (bordered (T * n) (blocks n A B) (fun i => c (i mod n)) d) <->
    ((2 <= T)%nat -> semidefinite n D) /\ semidefinite (n + 1) (bordered n G c (block_corner d N)).
  Proof.
    assert (null : forall M x, (forall i, x i = 0) -> form n M x x = 0).
    { intros M x H. rewrite (form_ext _ _ _ (fun _ => 0 * 0)), form_scale; [ring |].
      intros. rewrite H. ring. }
    rewrite !semidefinite_bordered. split.
    - intros H. assert (nonneg : forall X z, 0 <= whole X z)
        by (intros; rewrite <- (form_blocks (joined n X)); auto using piece_joined).
      split.
      + intros two v. specialize (nonneg (fun t j => contrast t * v j) 0). unfold whole in nonneg.
        rewrite (null B) in nonneg by auto using total_contrast.
        rewrite (sum_contrast (fun a => form n D (fun j => a * v j) (fun j => a * v j))),
          !form_scale in nonneg by (assumption || (rewrite form_scale; ring)).
        fold (form n D v v). lra.
      + intros v z. specialize (nonneg (fun _ => v) z). rewrite whole_splits in nonneg.
        assert (mean : forall i, / N * total T (fun _ => v) i = v i)
          by (intros; unfold total; rewrite sum_const; fold N; field; lra).
        rewrite (null D), sum_const in nonneg by (intros; rewrite mean; ring).
        rewrite (functional_extensionality _ _ mean) in nonneg. nra.
    - intros [deviations average] x z. rewrite (form_blocks x (piece n x)), whole_splits by auto.
      apply Rplus_le_le_0_compat; [| apply Rmult_le_pos; [lra | apply average]].
      apply sum_nonneg. intros t Ht.
      destruct (le_lt_dec 2 T); [apply Rge_le, deviations; assumption |].
      apply Req_le, eq_sym, null. intros. unfold N, total.
      replace T with 1%nat by lia. replace t with O by lia. simpl. field.
  Qed.
End Blocks.

Theorem proposition_6 : Statements.proposition_6.
Proof. intros T n A B l HT. apply block_eigenvalues, HT. Qed.

Theorem proposition_7 : Statements.proposition_7.
Proof. intros T n A B c d HT. apply block_semidefinite, HT. Qed.
