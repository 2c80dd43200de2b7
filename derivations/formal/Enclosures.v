(* Rational bounds on exp and ln, in fixed-point arithmetic with directed rounding. Each function
   takes a direction, "true" for a bound from above, and the number of binary places. *)

From Coq Require Import ZArith QArith Qreals Reals Lra Lia.
From RGOP Require Import Statements CertificateStatements Parabolas Rationals.
Open Scope R_scope.

Definition bounds (up : bool) (bound x : R) := if up then x <= bound else bound <= x.

Definition divide (up : bool) (a : Z) (d : positive) : Z :=
  if up then - (- a / Zpos d) else a / Zpos d.
Definition denominator (bits : positive) : positive := Zpower.shift_pos bits 1.
Definition shift (up : bool) (a : Z) (bits : positive) : Z :=
  if up then - Z.shiftr (- a) (Zpos bits) else Z.shiftr a (Zpos bits).
Definition scaled up bits (x : Q) : Z := divide up (Z.shiftl (Qnum x) (Zpos bits)) (Qden x).
Definition round up bits (x : Q) : Q := scaled up bits x # denominator bits.

Lemma denominator_eq bits : Zpos (denominator bits) = (2 ^ Zpos bits)%Z.
Proof. unfold denominator. rewrite Zpower.shift_pos_correct. apply Z.mul_1_r. Qed.

Lemma positive_pos d : 0 < IZR (Zpos d).
Proof. apply IZR_lt. reflexivity. Qed.

Lemma divide_bounds up a d : bounds up (IZR (divide up a d)) (IZR a / IZR (Zpos d)).
Proof.
  assert (below : forall a, IZR (a / Zpos d) <= IZR a / IZR (Zpos d)).
  { intros c. pose proof (positive_pos d). apply (Rmult_le_reg_l (IZR (Zpos d))); [assumption |].
    replace (_ * (IZR c / _)) with (IZR c) by (field; lra).
    rewrite <- mult_IZR. apply IZR_le, Z.mul_div_le. reflexivity. }
  destruct up; cbn [bounds divide]; [| apply below].
  specialize (below (- a)%Z). rewrite opp_IZR in *. lra.
Qed.

Lemma shift_eq up a bits : shift up a bits = divide up a (denominator bits).
Proof. unfold shift, divide. rewrite !Z.shiftr_div_pow2, denominator_eq by lia. reflexivity. Qed.

Lemma bounds_trans up x y z : bounds up x y -> bounds up y z -> bounds up x z.
Proof. destruct up; simpl; lra. Qed.

Lemma bounds_scale up c x y : 0 <= c -> bounds up x y -> bounds up (x * c) (y * c).
Proof. destruct up; simpl; nra. Qed.

Lemma bounds_product up a b x y : 0 <= a -> 0 <= b -> 0 <= x -> 0 <= y ->
  bounds up a x -> bounds up b y -> bounds up (a * b) (x * y).
Proof. destruct up; simpl; nra. Qed.

Lemma fraction_bounds up a d e :
  bounds up (Q2R (divide up a d # e)) (IZR a / IZR (Zpos d) / IZR (Zpos e)).
Proof.
  apply bounds_scale; [apply Rlt_le, Rinv_0_lt_compat, positive_pos | apply divide_bounds].
Qed.

Lemma round_bounds up bits x : bounds up (round up bits x) x.
Proof.
  eapply bounds_trans; [apply fraction_bounds |].
  rewrite Z.shiftl_mul_pow2, <- denominator_eq, mult_IZR by lia. unfold Q2R.
  pose proof (positive_pos (denominator bits)). pose proof (positive_pos (Qden x)).
  destruct up; apply Req_le; field; lra.
Qed.

Lemma round_up bits (x : Q) : x <= round true bits x.
Proof. exact (round_bounds true bits x). Qed.

Lemma round_down bits (x : Q) : round false bits x <= x.
Proof. exact (round_bounds false bits x). Qed.

(** Fixed point: the integer a stands for a / 2^bits. *)

Definition times up bits (a b : Z) := shift up (a * b) bits.

(* a is not negative, and bounds x, which is not negative either. *)
Definition encloses up bits (a : Z) (x : R) :=
  (0 <= a)%Z /\ 0 <= x /\ bounds up (Q2R (a # denominator bits)) x.

Lemma fraction_nonneg a d : (0 <= a)%Z -> 0 <= Q2R (a # d).
Proof. intros. rewrite <- (real_integer 0). apply Qle_Rle. unfold Qle. simpl. lia. Qed.

Lemma divide_nonneg up a d : (0 <= a)%Z -> (0 <= divide up a d)%Z.
Proof.
  intros. destruct up; cbn [divide]; [| apply Z.div_pos; lia].
  enough (- a / Zpos d <= 0)%Z by lia. apply Z.div_le_upper_bound; lia.
Qed.

Lemma encloses_eq up bits a x y : encloses up bits a x -> x = y -> encloses up bits a y.
Proof. intros ? <-. assumption. Qed.

Lemma encloses_scaled up bits (x : Q) : 0 <= x -> encloses up bits (scaled up bits x) x.
Proof.
  intros H. split; [| split; [assumption | apply round_bounds]].
  apply divide_nonneg, Z.shiftl_nonneg. rewrite <- (real_integer 0) in H. apply Rle_Qle in H.
  unfold Qle in H. simpl in H. lia.
Qed.

Lemma encloses_one up bits : encloses up bits (Zpos (denominator bits)) 1.
Proof.
  pose proof (positive_pos (denominator bits)). split; [lia | split; [lra |]].
  unfold Q2R. cbn [Qnum Qden]. destruct up; apply Req_le; field; lra.
Qed.

Lemma encloses_plus up bits a b x y :
  encloses up bits a x -> encloses up bits b y -> encloses up bits (a + b) (x + y).
Proof.
  unfold encloses, Q2R. cbn [Qnum Qden]. rewrite plus_IZR.
  intros (? & ? & ?) (? & ? & ?). split; [lia | destruct up; cbn [bounds] in *; lra].
Qed.

Lemma encloses_times up bits a b x y :
  encloses up bits a x -> encloses up bits b y -> encloses up bits (times up bits a b) (x * y).
Proof.
  intros (? & ? & ?) (? & ? & ?). unfold times. rewrite shift_eq.
  split; [apply divide_nonneg; lia | split; [nra |]].
  eapply bounds_trans; [apply fraction_bounds |].
  replace (_ / _ / _) with (Q2R (a # denominator bits) * Q2R (b # denominator bits))
    by (rewrite mult_IZR; unfold Q2R, Rdiv; cbn [Qnum Qden]; ring).
  apply bounds_product; auto using fraction_nonneg.
Qed.

Lemma encloses_divide up bits a d x :
  encloses up bits a x -> encloses up bits (divide up a d) (x / IZR (Zpos d)).
Proof.
  intros (? & ? & ?). pose proof (Rinv_0_lt_compat _ (positive_pos d)).
  split; [apply divide_nonneg; lia | split; [nra |]].
  eapply bounds_trans; [apply fraction_bounds |].
  replace (_ / _ / _) with (Q2R (a # denominator bits) / IZR (Zpos d))
    by (unfold Q2R, Rdiv; cbn [Qnum Qden]; ring).
  apply bounds_scale; [lra | assumption].
Qed.

(** Taylor's series *)

Lemma exp_monotone x y : x <= y -> exp x <= exp y.
Proof. intros [| ->]; [apply Rlt_le, exp_increasing; assumption | lra]. Qed.

Lemma ln_monotone x y : 0 < x <= y -> ln x <= ln y.
Proof. intros [? [| ->]]; [apply Rlt_le, ln_increasing; assumption | lra]. Qed.

Definition term k x := x^k / INR (fact k).
Definition remainder k x := exp x - sum k (fun j => term j x).

Lemma term_derivative k x : derivable_pt_lim (term (S k)) x (term k x).
Proof.
  eapply derivative_eq;
    [apply (derivable_pt_lim_mult (fun x => x ^ S k) (fun _ => / INR (fact (S k))));
    [apply derivable_pt_lim_pow | apply derivable_pt_lim_const] |].
  unfold term. rewrite fact_simpl, mult_INR. cbn [pred]. field.
  split; [apply INR_fact_neq_0 | apply not_0_INR; lia].
Qed.

Lemma remainder_derivative k x : derivable_pt_lim (remainder (S k)) x (remainder k x).
Proof.
  apply derivable_pt_lim_minus; [apply derivable_pt_lim_exp |]. induction k.
  - apply (derivable_pt_lim_const (0 + 1 / 1)).
  - apply (derivable_pt_lim_plus _ _ _ _ _ IHk (term_derivative k x)).
Qed.

Lemma remainder_at_zero k : remainder (S k) 0 = 0 /\ term (S k) 0 = 0.
Proof.
  assert (zero : forall j, term (S j) 0 = 0) by (intros; unfold term; simpl pow; lra).
  split; [| apply zero]. unfold remainder. rewrite exp_0.
  induction k; [unfold term; simpl; lra |]. cbn [sum] in *. rewrite zero. lra.
Qed.

Lemma remainder_range k top x : 0 <= x <= top -> 0 <= remainder k x <= exp top * term k x.
Proof.
  revert x. induction k; intros x Hx.
  - unfold remainder, term. simpl. pose proof (exp_pos x). pose proof (exp_monotone x top). lra.
  - destruct (remainder_at_zero k) as [zero zero'].
    destruct (Req_dec x 0) as [-> |]; [rewrite zero, zero'; lra |]. split.
    + destruct (MVT_cor2 (remainder (S k)) (remainder k) 0 x) as [c [? ?]];
        [lra | intros; apply remainder_derivative |]. specialize (IHk c ltac:(lra)). nra.
    + destruct (MVT_cor2 (fun y => remainder (S k) y - exp top * term (S k) y)
        (fun y => remainder k y - exp top * term k y) 0 x) as [c [mean ?]]; [lra | |].
      * intros. apply derivable_pt_lim_minus;
          [apply remainder_derivative | apply derivable_pt_lim_scal, term_derivative].
      * specialize (IHk c ltac:(lra)). rewrite zero, zero' in mean. nra.
Qed.

(* Horner's scheme from the inside. The innermost bracket is between 0 and exp x. *)
Fixpoint horner up bits (x : Z) k (inner : Z) : Z :=
  match k with
  | O => inner
  | S j => horner up bits x j
             (Zpos (denominator bits) + divide up (times up bits x inner) (Pos.of_succ_nat j))
  end.

Lemma horner_encloses up bits a x k : 0 < x -> encloses up bits a x -> forall inner,
  encloses up bits inner (remainder k x / term k x) ->
  encloses up bits (horner up bits a k inner) (exp x).
Proof.
  intros Hx Ha. induction k; intros inner H; cbn [horner].
  - apply (encloses_eq _ _ _ _ _ H). unfold remainder, term. simpl. field.
  - apply IHk. eapply encloses_eq; [apply encloses_plus;
      [apply encloses_one | apply encloses_divide, encloses_times; eassumption] |].
    rewrite Zpos_P_of_succ_nat, <- Nat2Z.inj_succ, <- INR_IZR_INZ.
    unfold remainder. cbn [sum]. generalize (sum k (fun j => term j x)). intros.
    unfold term. rewrite fact_simpl, mult_INR. cbn [pow]. field.
    repeat split; [apply INR_fact_neq_0 | apply pow_nonzero; lra | apply not_0_INR; lia | lra].
Qed.

Definition exp_series (up : bool) bits (x : Q) : Z :=
  let seed := if up then scaled true bits (3 ^ divide true (Qnum x) (Qden x) # 1) else 0%Z in
  horner up bits (scaled up bits x) (Pos.to_nat bits / 10 + 3) seed.

Lemma exp_series_encloses up bits (x : Q) : 0 < x ->
  encloses up bits (exp_series up bits x) (exp x).
Proof.
  intros Hx. apply horner_encloses; [assumption | apply encloses_scaled; lra |].
  set (k := (_ + 3)%nat). destruct (remainder_range k x x ltac:(lra)) as [low high].
  assert (0 < term k x) by (apply Rdiv_lt_0_compat; [apply pow_lt, Hx | apply INR_fact_lt_0]).
  assert (range : 0 <= remainder k x / term k x <= exp x).
  { split; apply (Rmult_le_reg_r (term k x)); try assumption;
      replace (_ / _ * _) with (remainder k x) by (field; lra); lra. }
  destruct up; [| unfold encloses, Q2R at 3; cbn [bounds Qnum]; repeat split; (lia || lra)].
  pose proof (divide_bounds true (Qnum x) (Qden x) : x <= _) as ceiling.
  set (top := divide true _ _) in *.
  assert (exp x <= IZR (3 ^ top)).
  { apply (Rle_trans _ _ _ (exp_monotone _ _ ceiling)).
    rewrite <- (Z2Nat.id top), <- pow_IZR, <- INR_IZR_INZ by (apply le_IZR; lra).
    induction (Z.to_nat top) as [| j]; [simpl; rewrite exp_0; lra |].
    rewrite S_INR, exp_plus. pose proof exp_le_3. pose proof (exp_pos (INR j)). cbn [pow]. nra. }
  destruct (encloses_scaled true bits (3 ^ top # 1)) as (? & _ & above); rewrite real_integer in *;
    [lra |]. cbn [bounds] in above. repeat split; [assumption | lra | cbn [bounds]; lra].
Qed.

Fixpoint exp_by_squaring up bits (halvings : nat) (x : Q) : Z :=
  match halvings with
  | O => exp_series up bits x
  | S k => let root := exp_by_squaring up bits k (Qnum x # xO (Qden x)) in times up bits root root
  end.

Lemma exp_by_squaring_encloses up bits k : forall x : Q, 0 < x ->
  encloses up bits (exp_by_squaring up bits k x) (exp x).
Proof.
  induction k; intros x Hx; cbn [exp_by_squaring]; [apply exp_series_encloses, Hx |].
  assert (half : Q2R (Qnum x # xO (Qden x)) = x / 2).
  { unfold Q2R. cbn [Qnum Qden]. rewrite Pos2Z.inj_xO, mult_IZR.
    pose proof (positive_pos (Qden x)). field; lra. }
  eapply encloses_eq; [apply encloses_times; apply IHk; lra |].
  rewrite <- exp_plus. f_equal. lra.
Qed.

Definition magnitude (x : Q) : Z := Z.log2 (Qnum x) - Z.log2 (QDen x).

Definition exp_of_positive up bits (x : Q) : Q :=
  qmax 1 (exp_by_squaring up bits (Z.to_nat (magnitude x + 9)) x # denominator bits).

Lemma exp_of_positive_bounds up bits (x : Q) : 0 < x ->
  1 <= exp_of_positive up bits x /\ bounds up (exp_of_positive up bits x) (exp x).
Proof.
  intros Hx. unfold exp_of_positive. rewrite real_max, real_integer. split; [apply Rmax_l |].
  destruct (exp_by_squaring_encloses up bits (Z.to_nat (magnitude x + 9)) x Hx) as (_ & _ & ?).
  pose proof (exp_ineq1_le x). unfold Rmax. destruct Rle_dec, up; cbn [bounds] in *; lra.
Qed.

(* The work grows with x, so a check must limit x before it asks for a bound from above. *)
Definition exp_bound (up : bool) bits (x : Q) : Q :=
  if qless 0 x then exp_of_positive up bits (if up then x else qmin x 2100)
  else if qless x (-2100) then (if up then Qinv (exp_of_positive false bits 2100) else 0%Q)
  else if qless x 0 then Qinv (exp_of_positive (negb up) bits (Qopp x))
  else 1%Q.

Lemma exp_bound_bounds up bits (x : Q) : 0 <= exp_bound up bits x /\
  bounds up (exp_bound up bits x) (exp x).
Proof.
  assert (inverse : forall up (y : Q), 0 < y -> let e := Qinv (exp_of_positive (negb up) bits y) in
    0 <= e /\ bounds up e (exp (- y))).
  { intros way y Hy. destruct (exp_of_positive_bounds (negb way) bits y Hy) as [? H'].
    cbv zeta. rewrite real_inv, exp_Ropp. pose proof (exp_pos y).
    split; [apply Rlt_le, Rinv_0_lt_compat; lra |].
    destruct way; cbn [bounds negb] in *; apply Rinv_le_contravar; lra. }
  unfold exp_bound, qless.
  compare x 0%Q; [compare (-2100)%Q x; [compare 0%Q x |] |]; cbn [negb]; rewrite !real_integer in *.
  - replace (Q2R x) with 0 by lra. rewrite exp_0. destruct up; simpl; lra.
  - specialize (inverse up (Qopp x)). rewrite Q2R_opp, Ropp_involutive in inverse. apply inverse.
    lra.
  - destruct up; [| rewrite real_integer; pose proof (exp_pos x); simpl; lra].
    destruct (inverse true 2100%Q) as [? above]; rewrite real_integer in *; [lra |].
    split; [assumption |]. refine (Rle_trans _ _ _ _ above). apply exp_monotone. lra.
  - destruct up.
    + destruct (exp_of_positive_bounds true bits x); [| split]; (assumption || lra).
    + destruct (exp_of_positive_bounds false bits (qmin x 2100)) as [? below];
        rewrite real_min, real_integer in *; [apply Rmin_pos; lra |].
      split; [lra |]. apply (Rle_trans _ _ _ below), exp_monotone, Rmin_l.
Qed.

Lemma exp_up bits (x : Q) : exp x <= exp_bound true bits x.
Proof. apply (exp_bound_bounds true). Qed.

Lemma exp_down bits (x : Q) : 0 <= exp_bound false bits x <= exp x.
Proof. apply (exp_bound_bounds false). Qed.

(** The logarithm, by Newton's method. A step from any guess ends above it. *)

Definition newton_step bits (x guess : Q) : Q :=
  round true bits (guess + (x * exp_bound true bits (- guess) - 1))%Q.

Fixpoint newton (steps : nat) bits (x : Q) : Q :=
  match steps with
  | O => (magnitude x * 2839 # 4096)
  | S k => newton_step bits x (newton k (Pos.div2_up bits + 12)%positive x)
  end.

Definition ln_bound (up : bool) bits (x : Q) : Q :=
  let above y := qmin (qsub y 1)
    (newton_step bits y (newton (Pos.size_nat bits + 2) (Pos.div2_up bits + 12)%positive y)) in
  if up then above x else Qopp (above (Qinv x)).

Lemma ln_tangent x : 0 < x -> ln x <= x - 1.
Proof. intros. pose proof (exp_ineq1_le (ln x)) as H'. rewrite exp_ln in H'; lra. Qed.

Lemma newton_step_above bits (x guess : Q) : 0 < x -> ln x <= newton_step bits x guess.
Proof.
  intros Hx. refine (Rle_trans _ _ _ _ (round_up _ _)). reals.
  pose proof (exp_up bits (Qopp guess)) as above. rewrite Q2R_opp in above.
  pose proof (exp_pos (- guess)). pose proof (ln_tangent (x * exp (- guess)) ltac:(nra)) as tangent.
  rewrite ln_mult, ln_exp in tangent by assumption. nra.
Qed.

Lemma ln_up bits (x : Q) : 0 < x -> ln x <= ln_bound true bits x.
Proof.
  intros. unfold ln_bound. rewrite real_min.
  apply Rmin_glb; [reals; apply ln_tangent | apply newton_step_above]; assumption.
Qed.

Lemma ln_down bits (x : Q) : 0 < x -> ln_bound false bits x <= ln x.
Proof.
  intros Hx. change (Qopp (ln_bound true bits (Qinv x)) <= ln x). rewrite Q2R_opp.
  pose proof (ln_up bits (Qinv x)) as H. rewrite real_inv, ln_Rinv in H by assumption.
  specialize (H (Rinv_0_lt_compat _ Hx)). lra.
Qed.

(** Geometric sums, by repeated squaring *)

(* x^k, and 1 + x + ... + x^(k - 1). *)
Fixpoint geometric up bits (x : Z) (k : positive) : Z * Z :=
  let double '(power, total) :=
    (times up bits power power, (total + times up bits power total)%Z) in
  match k with
  | xH => (x, Zpos (denominator bits))
  | xO j => double (geometric up bits x j)
  | xI j => let (power, total) := double (geometric up bits x j) in
            (times up bits x power, (total + power)%Z)
  end.

Lemma geometric_encloses up bits a x k : encloses up bits a x ->
  encloses up bits (fst (geometric up bits a k)) (x ^ Pos.to_nat k) /\
  encloses up bits (snd (geometric up bits a k)) (sum (Pos.to_nat k) (pow x)).
Proof.
  intros Ha.
  assert (double : forall j, x^(2 * j) = x^j * x^j /\
    sum (2 * j) (pow x) = sum j (pow x) + x^j * sum j (pow x)).
  { intros. replace (2 * j)%nat with (j + j)%nat by lia. split; [apply pow_add |].
    rewrite Sums.sum_split, <- Sums.sum_scale. f_equal. apply Sums.sum_ext. intros. apply pow_add. }
  induction k as [j [] | j [] |]; cbn [geometric]; try destruct (geometric up bits a j);
    cbn [fst snd] in *; rewrite ?Pos2Nat.inj_xI, ?Pos2Nat.inj_xO, ?Pos2Nat.inj_1; cbn [sum pow].
  1, 2: destruct (double (Pos.to_nat j)) as [-> ->]; auto 6 using encloses_plus, encloses_times.
  rewrite Rmult_1_r, Rplus_0_l. auto using encloses_one.
Qed.

(* The work grows with x^k, which a check must limit first. *)
Definition geometric_sum up bits (x : Q) k : Q :=
  snd (geometric up bits (scaled up bits x) k) # denominator bits.

Lemma geometric_sum_bounds up bits (x : Q) k : 0 <= x ->
  0 <= geometric_sum up bits x k /\
    bounds up (geometric_sum up bits x k) (sum (Pos.to_nat k) (pow x)).
Proof.
  intros Hx. destruct (geometric_encloses up bits _ _ k (encloses_scaled up bits x Hx))
    as (_ & ? & _ & ?).
  split; [apply fraction_nonneg |]; assumption.
Qed.
