(* The long integers of Bignums, read as real numbers, and division with directed rounding. They
   are built from machine words, and multiply far faster than Coq's own. *)

From Coq Require Import ZArith QArith Reals Lra Lia.
From Bignums Require Import BigZ.
From RGOP Require Import CertificateStatements.
Open Scope R_scope.

Definition val (x : bigZ) : R := IZR (BigZ.to_Z x).
Definition divide_up (a d : bigZ) := (- (- a / d))%bigZ.
Definition times_down (k : bigZ) (x : Q) :=
  (k * BigZ.of_Z (Qnum x) / BigZ.of_Z (Zpos (Qden x)))%bigZ.
Definition times_up (k : bigZ) (x : Q) := (- times_down (- k) x)%bigZ.

Lemma val_zero : val 0 = 0. Proof. reflexivity. Qed.
Lemma val_one : val 1 = 1. Proof. reflexivity. Qed.
Lemma val_of x : val (BigZ.of_Z x) = IZR x.
Proof. unfold val. rewrite BigZ.spec_of_Z. reflexivity. Qed.
Lemma val_add x y : val (x + y) = val x + val y.
Proof. unfold val. rewrite BigZ.spec_add. apply plus_IZR. Qed.
Lemma val_sub x y : val (x - y) = val x - val y.
Proof. unfold val. rewrite BigZ.spec_sub. apply minus_IZR. Qed.
Lemma val_mul x y : val (x * y) = val x * val y.
Proof. unfold val. rewrite BigZ.spec_mul. apply mult_IZR. Qed.
Lemma val_opp x : val (- x) = - val x. Proof. unfold val. rewrite BigZ.spec_opp. apply opp_IZR. Qed.

Lemma val_leb x y : if (x <=? y)%bigZ then val x <= val y else val y < val x.
Proof.
  rewrite BigZ.spec_leb.
  destruct (Z.leb_spec (BigZ.to_Z x) (BigZ.to_Z y)); [apply IZR_le | apply IZR_lt]; assumption.
Qed.

Lemma val_min x y : val (BigZ.min x y) = Rmin (val x) (val y).
Proof.
  unfold val. rewrite BigZ.spec_min.
  apply Z.min_case_strong; intros ?%IZR_le; [rewrite Rmin_left | rewrite Rmin_right]; auto.
Qed.

Lemma val_max x y : val (BigZ.max x y) = Rmax (val x) (val y).
Proof.
  unfold val. rewrite BigZ.spec_max.
  apply Z.max_case_strong; intros ?%IZR_le; [rewrite Rmax_left | rewrite Rmax_right]; auto.
Qed.

Ltac vals := repeat (rewrite val_add || rewrite val_sub || rewrite val_mul || rewrite val_opp ||
  rewrite val_min ||
  rewrite val_max || rewrite val_of || rewrite val_zero || rewrite val_one).

Definition is_floor (k : bigZ) x := val k <= x < val k + 1.

Lemma floor_nonneg k x : is_floor k x -> 0 <= x -> 0 <= val k.
Proof.
  unfold is_floor, val. intros. apply IZR_le. enough (-1 < BigZ.to_Z k)%Z by lia. apply lt_IZR. lra.
Qed.

Lemma divide_floor a d : 0 < val d -> is_floor (a / d) (val a / val d).
Proof.
  unfold is_floor, val. rewrite BigZ.spec_div. generalize (BigZ.to_Z a), (BigZ.to_Z d).
  intros x y Hy. pose proof (IZR_le _ _ (Z.mul_div_le x y (lt_IZR _ _ Hy))) as below.
  pose proof (IZR_lt _ _ (Z.mul_succ_div_gt x y (lt_IZR _ _ Hy))) as above.
  rewrite mult_IZR in *. rewrite succ_IZR in above.
  assert (IZR y * (IZR x / IZR y) = IZR x) by (field; lra). nra.
Qed.

Lemma divide_by_zero a d : val d = 0 -> val (a / d) = 0.
Proof. unfold val. rewrite BigZ.spec_div. intros ->%eq_IZR. rewrite Zdiv_0_r. reflexivity. Qed.

Lemma divide_up_above a d : 0 < val d -> val a / val d <= val (divide_up a d).
Proof.
  intros H. destruct (divide_floor (- a) d H) as [below _]. revert below. unfold divide_up. vals.
  lra.
Qed.

Lemma times_floor k (x : Q) : is_floor (times_down k x) (val k * x).
Proof.
  pose proof (divide_floor (k * BigZ.of_Z (Qnum x)) (BigZ.of_Z (Zpos (Qden x)))) as H. revert H.
  vals. unfold Q2R, Rdiv. rewrite Rmult_assoc. intros H. apply H, IZR_lt. reflexivity.
Qed.

Lemma times_up_above k (x : Q) : val k * x <= val (times_up k x).
Proof. destruct (times_floor (- k) x) as [below _]. revert below. unfold times_up. vals. lra. Qed.
