(* The paper's Proposition 2: any distribution of a portfolio's return with the right moments comes
   from one of the assets' returns. Each column of a Cholesky factor gets its own copy of the
   noise, and the portfolio is exposed to the first column alone. *)

From Coq Require Import Reals Lra Lia List FunctionalExtensionality.
From RGOP Require Import Statements CertificateStatements Sums Expectation QuadraticForms WorstCase.
Open Scope R_scope.

Definition has_covariance T (c : matrix) (pairs : list (R * matrix)) (m : nat -> R) n (S :
  matrix) :=
  is_distribution pairs /\ forall t u i j, (t < T)%nat -> (u < T)%nat -> (i < n)%nat ->
    (j < n)%nat ->
    average pairs (fun o => o t i) = m i /\
    average pairs (fun o => (o t i - m i) * (o u j - m j)) = c t u * S i j.

Lemma average_affine {X} (pairs : list (R * X)) f g a c d e : is_distribution pairs ->
  (forall o, f o = a + c * g o + d * e o) ->
    average pairs f = a + c * average pairs g + d * average pairs e.
Proof.
  intros [_ total] H. rewrite (average_ext _ _ (fun o => 1 * (a * 1 + c * g o) + d * e o))
    by (intros; rewrite H; ring).
  rewrite (average_linear pairs 1 (fun o => a * 1 + c * g o)),
    (average_linear pairs a (fun _ => 1)), total. ring.
Qed.

Lemma average_constant {X} (pairs : list (R * X)) a : is_distribution pairs ->
  average pairs (fun _ => a) = a.
Proof.
  intros H. rewrite (average_affine pairs _ (fun _ => 0) a 0 0 (fun _ => 0) H); intros; ring.
Qed.

Section Factors.
  Variables (T n : nat) (c : matrix) (noise : list (R * (nat -> R))) (m : nat -> R).
  Hypothesis Hnoise : is_noise T c noise.

  Fixpoint driven (columns : list (nat -> R)) : list (R * matrix) :=
    match columns with
    | nil => (1, fun _ => m) :: nil
    | u :: rest => flat_map (fun '(p, o) =>
      map (fun '(q, z) => (p * q, fun t i => o t i + u i * z t)) noise)
                            (driven rest)
    end.

  Lemma average_driven u rest f : average (driven (u :: rest)) f =
    average (driven rest) (fun o => average noise (fun z => f (fun t i => o t i + u i * z t))).
  Proof.
    cbn [driven]. induction (driven rest) as [| [p o] ? IH]; [reflexivity |].
    cbn [flat_map]. rewrite average_app, IH. simpl. f_equal. clear.
    induction noise as [| [q z] ? IH]; simpl; [| rewrite IH]; ring.
  Qed.

  Lemma driven_covariance columns : has_covariance T c (driven columns) m n (gram columns).
  Proof.
    destruct Hnoise as [distribution standard]. induction columns as [| b rest [[nonneg total] IH]].
    - split; [split; [repeat constructor |] | intros; split]; unfold gram; simpl; lra.
    - split; [split | intros t u i j Ht Hu Hi Hj; destruct (IH t u i j Ht Hu Hi Hj)
        as [first second]; split];
        rewrite ?average_driven.
      + apply Forall_flat_map. revert nonneg. apply Forall_impl. intros [p o] Hp.
        apply Forall_map. generalize (proj1 distribution). apply Forall_impl. intros [q z] Hq.
        simpl in *. nra.
      + rewrite <- total at 1. apply average_ext. intros. apply distribution.
      + rewrite <- first. apply average_ext. intros o.
        rewrite (average_affine noise _ (fun z => z t) (o t i) (b i) 0 (fun _ => 0) distribution),
          (proj1 (standard t t Ht Ht)); intros; ring.
      + rewrite (average_affine _ _ (fun o : matrix =>
          (o t i - m i) * (o u j - m j)) (c t u * b i * b j) 1 0
          (fun _ => 0) (conj nonneg total)), second; [unfold gram; simpl; ring |]. intros o.
        rewrite (average_affine noise _ (fun z =>
          b i * (o u j - m j) * z t + b j * (o t i - m i) * z u)
          ((o t i - m i) * (o u j - m j)) 1 (b i * b j) (fun z => z t * z u) distribution)
            by (intros; ring).
        rewrite (average_linear noise _ (fun z => z t) _ (fun z => z u)),
          (proj1 (standard u u Hu Hu)).
        destruct (standard t u Ht Hu) as [-> ->]. ring.
  Qed.

  Lemma portfolio_of_sum x (o : matrix) u (z : nat -> R) :
    (fun t => dot n x (fun i => o t i + u i * z t)) = (fun t => dot n x (o t) + dot n x u * z t).
  Proof.
    apply functional_extensionality. intros t.
    rewrite (dot_ext _ _ _ (fun i => 1 * o t i + z t * u i)), dot_linear; intros; ring.
  Qed.

  Lemma unexposed x columns (f : (nat -> R) -> R) : form n (gram columns) x x = 0 ->
    average (driven columns) (fun o => f (fun t => dot n x (o t))) = f (fun _ => dot n x m).
  Proof.
    assert (step : forall u rest,
      form n (gram (u :: rest)) x x = (dot n x u)^2 + form n (gram rest) x x).
    { intros. change (gram (u :: rest)) with (fun i j => u i * u j + gram rest i j).
      rewrite form_plus, form_outer. ring. }
    assert (nonneg : forall rest, 0 <= form n (gram rest) x x).
    { induction rest as [| u]; [| rewrite step; pose proof (pow2_ge_0 (dot n x u)); lra].
      rewrite form_eq. apply Req_le, eq_sym. do 2 (apply sum_zero; intros). unfold gram. simpl.
      ring. }
    induction columns as [| u rest IH]; [simpl; intros; ring |]. rewrite step. intros zero.
    specialize (nonneg rest). assert (none : dot n x u = 0) by nra.
    rewrite average_driven, <- IH by nra. apply average_ext. intros o.
    rewrite <- (average_constant noise (f _) (proj1 Hnoise)). apply average_ext. intros z.
    rewrite portfolio_of_sum, none. f_equal. apply functional_extensionality. intros. ring.
  Qed.

  (* The covariance is uu' + rest, and the portfolio x has no variance in the rest. *)
  Theorem proposition_2 x u rest : symmetric n rest -> nonnegative n rest -> form n rest x x = 0 ->
    exists pairs, has_covariance T c pairs m n (fun i j => u i * u j + rest i j) /\
      forall f : (nat -> R) -> R, average pairs (fun o => f (fun t => dot n x (o t))) =
                                  average noise (fun z => f (fun t => dot n x m + dot n x u * z t)).
  Proof.
    intros Hs H zero. destruct (gram_factor n rest Hs H) as [columns same].
    exists (driven (u :: columns)). split.
    - destruct (driven_covariance (u :: columns)) as [? moments]. split; [assumption |].
      intros. rewrite same by assumption. apply moments; assumption.
    - intros f. rewrite (form_ext _ _ _ _ _ same) in zero.
      rewrite average_driven, <- (unexposed x columns
        (fun y => average noise (fun z => f (fun t => y t + dot n x u * z t))) zero).
      do 2 (apply average_ext; intros). rewrite portfolio_of_sum. reflexivity.
  Qed.
End Factors.
