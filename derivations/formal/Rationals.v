(* Exact rational arithmetic for the checks, and the tactic that reads it as real arithmetic. *)

From Coq Require Import ZArith QArith Qabs Qreals Reals Lra Lia List Bool.
From RGOP Require Import Statements CertificateStatements Sums.
Open Scope R_scope.

(* Decimals' denominators divide one another, so sums stay short without a costly gcd. *)
Definition add_to_finer (x y : Q) : Q :=
  let (times, rest) := Z.div_eucl (QDen y) (QDen x) in
  if (rest =? 0)%Z then (Qnum x * times + Qnum y) # Qden y else Qplus x y.

Definition qadd (x y : Q) : Q :=
  match Qnum x, Qnum y with
  | Z0, _ => y
  | _, Z0 => x
  | _, _ => match (Qden x ?= Qden y)%positive with
            | Eq => (Qnum x + Qnum y) # Qden x
            | Lt => add_to_finer x y
            | Gt => add_to_finer y x
            end
  end.

Definition qmul (x y : Q) : Q :=
  match Qnum x, Qnum y with Z0, _ | _, Z0 => 0%Q | _, _ => Qmult x y end.
Definition qsub x y := qadd x (Qopp y).
Definition qdiv x y := qmul x (Qinv y).
Definition qsquare x := qmul x x.
Definition qless x y := negb (Qle_bool y x).
Definition qmax x y := if Qle_bool x y then y else x.
Definition qmin x y := if Qle_bool x y then x else y.

Fixpoint qsum n (f : nat -> Q) : Q := match n with O => 0%Q | S k => qadd (qsum k f) (f k) end.
Fixpoint all n (f : nat -> bool) := match n with O => true | S k =>
  if f k then all k f else false end.
Definition get (v : vector) i := nth i v 0%Q.
Definition row (M : table) i : vector := nth i M nil.
Definition tabulate n (f : nat -> Q) : vector := map f (seq 0 n).
Definition qdot n (x y : vector) := qsum n (fun i => qmul (get x i) (get y i)).
Definition check_given {X} (field : option X) f := match field with Some x => f x | None =>
  true end.

Lemma real_add x y : Q2R (qadd x y) = x + y.
Proof.
  assert (finer : forall u v, (add_to_finer u v == u + v)%Q).
  { intros [a d] [a' d']. unfold add_to_finer. cbn [Qnum Qden].
    pose proof (Z_div_mod (Zpos d') (Zpos d) eq_refl) as H. destruct Z.div_eucl as [k rest].
    destruct (Z.eqb_spec rest 0) as [-> |]; [| reflexivity].
    unfold Qeq, Qplus. cbn [Qnum Qden]. rewrite Pos2Z.inj_mul, (proj1 H). ring. }
  rewrite <- Q2R_plus. apply Qeq_eqR. destruct x as [a d], y as [a' d'].
  assert ((match (d ?= d')%positive with Eq => (a + a') # d | Lt => add_to_finer (a # d) (a' # d')
           | Gt => add_to_finer (a' # d') (a # d) end == (a # d) + (a' # d'))%Q).
  { destruct (Pos.compare_spec d d') as [-> | |]; rewrite ?finer; try ring.
    unfold Qeq, Qplus. cbn [Qnum Qden]. lia. }
  destruct a, a'; try assumption; unfold qadd, Qeq, Qplus; cbn [Qnum Qden]; lia.
Qed.

(* From here on, and in the files that import this one, the operators on Q are those above. *)
#[export] Set Warnings "-notation-overridden".
Infix "+" := qadd : Q_scope.
Infix "-" := qsub : Q_scope.
Infix "*" := qmul : Q_scope.
Infix "/" := qdiv : Q_scope.
Infix "<=?" := Qle_bool : Q_scope.
Infix "<?" := qless : Q_scope.
Infix "=?" := Qeq_bool : Q_scope.
(* The right side is computed only if it is needed. *)
Notation "a && b" := (if a then b else false) : Q_scope.
Notation "a || b" := (if a then true else b) : Q_scope.

Lemma real_mul x y : Q2R (qmul x y) = x * y.
Proof. rewrite <- Q2R_mult. apply Qeq_eqR. destruct x as [[] ?], y as [[] ?]; reflexivity. Qed.

Lemma real_integer z : Q2R (z # 1) = IZR z.
Proof. unfold Q2R. simpl. field. Qed.

Lemma real_inv x : Q2R (Qinv x) = / x.
Proof.
  destruct (Qeq_dec x 0) as [zero |]; [| apply Q2R_inv; assumption].
  rewrite (Qeq_eqR _ _ zero), (Qeq_eqR (/ x) 0), real_integer, Rinv_0; [| rewrite zero];
    reflexivity.
Qed.

Lemma real_sub x y : Q2R (qsub x y) = x - y.
Proof. unfold qsub. rewrite real_add, Q2R_opp. reflexivity. Qed.

Lemma real_div x y : Q2R (qdiv x y) = x / y.
Proof. unfold qdiv. rewrite real_mul, real_inv. reflexivity. Qed.

Lemma real_square x : Q2R (qsquare x) = x^2.
Proof. unfold qsquare. rewrite real_mul. ring. Qed.

Lemma real_le x y : Qle_bool x y = true -> x <= y.
Proof. intros. apply Qle_Rle, Qle_bool_iff. assumption. Qed.

Lemma real_gt x y : Qle_bool x y = false -> y < x.
Proof. intros H. apply Qlt_Rlt, Qnot_le_lt. rewrite <- Qle_bool_iff, H. discriminate. Qed.

Lemma real_lt x y : qless x y = true -> x < y.
Proof. intros. apply real_gt, negb_true_iff. assumption. Qed.

Lemma real_eq x y : Qeq_bool x y = true -> Q2R x = y.
Proof. intros. apply Qeq_eqR, Qeq_bool_eq. assumption. Qed.

Ltac compare x y :=
  let H := fresh in destruct (Qle_bool x y) eqn:H; [apply real_le in H | apply real_gt in H].

Lemma real_max x y : Q2R (qmax x y) = Rmax x y.
Proof. unfold qmax, Rmax. compare x y; destruct Rle_dec; lra. Qed.

Lemma real_min x y : Q2R (qmin x y) = Rmin x y.
Proof. unfold qmin, Rmin. compare x y; destruct Rle_dec; lra. Qed.

Lemma real_abs x : Q2R (Qabs x) = Rabs x.
Proof.
  destruct x as [a d]. unfold Q2R. cbn [Qabs Qnum Qden].
  rewrite Rabs_mult, abs_IZR, (Rabs_pos_eq (/ _)); [reflexivity |].
  apply Rlt_le, Rinv_0_lt_compat, IZR_lt. reflexivity.
Qed.

Lemma real_get v i : Q2R (get v i) = v i.
Proof. reflexivity. Qed.

Lemma real_row M i : entry (row M i) = M i.
Proof. reflexivity. Qed.

Lemma real_sum n f g : (forall i, (i < n)%nat -> Q2R (f i) = g i) -> Q2R (qsum n f) = sum n g.
Proof. induction n; simpl; intros H; [apply real_integer | rewrite real_add, IHn, H; auto]. Qed.

Lemma real_dot n x y : Q2R (qdot n x y) = dot n x y.
Proof. apply real_sum. intros. apply real_mul. Qed.

Lemma nth_tabulated {X} n (f : nat -> X) i default : (i < n)%nat ->
  nth i (map f (seq 0 n)) default = f i.
Proof.
  intros. rewrite (nth_indep _ _ (f O)), map_nth, seq_nth; rewrite ?map_length, ?seq_length; auto.
Qed.

Lemma real_tabulate n f i : (i < n)%nat -> tabulate n f i = f i.
Proof. intros. unfold entry, tabulate. rewrite nth_tabulated; auto. Qed.

Lemma both (x y : bool) : (x && y)%Q = true -> x = true /\ y = true.
Proof. apply andb_prop. Qed.

Lemma either (x y : bool) : (x || y)%Q = true -> x = true \/ y = true.
Proof. apply orb_prop. Qed.

Lemma all_true n f : all n f = true -> forall i, (i < n)%nat -> f i = true.
Proof.
  induction n; simpl; intros H i ?; [lia |]. apply both in H as [? ?].
  destruct (Nat.eq_dec i n) as [-> |]; [| apply IHn; [| lia]]; assumption.
Qed.

#[export] Hint Rewrite real_add real_sub real_mul real_div real_square real_inv Q2R_opp real_max
  real_min real_abs real_integer real_get real_row real_dot : real.

(* Split a check that has passed, and turn its comparisons into facts about real numbers. *)
Ltac passed H :=
  cbv beta zeta in H;
  lazymatch type of H with
  | (_ && _)%Q = true =>
      let first := fresh H in apply both in H as [first H]; passed first; passed H
  | Qle_bool _ _ = true => apply real_le in H; autorewrite with real in H
  | qless _ _ = true => apply real_lt in H; autorewrite with real in H
  | Qeq_bool _ _ = true => apply real_eq in H; autorewrite with real in H
  | _ => idtac
  end.

Ltac reals := autorewrite with real.
