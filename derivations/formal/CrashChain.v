(* The recursion on atoms of a certificate of format 3, in machine arithmetic. It rounds as the
   Python checker does, so that it loses no claim that lies on the edge of acceptance. *)

From Coq Require Import ZArith QArith Reals Lra Lia List.
From Bignums Require Import BigZ.
From RGOP Require Import Statements CertificateStatements Rationals LongIntegers Prudence Dominance.
Open Scope R_scope.

(** Atoms, each a value with its mass *)

Definition atoms := list (bigZ * bigZ).
Fixpoint total (l : atoms) (f : R -> R) :=
  match l with nil => 0 | (v, m) :: rest => val m * f (val v) + total rest f end.
Definition within (allowed : R -> Prop) : atoms -> Prop :=
  Forall (fun a => allowed (val (fst a)) /\ 0 <= val (snd a)).

Lemma total_app l l' f : total (l ++ l') f = total l f + total l' f.
Proof. induction l as [| [v m]]; cbn [total app]; lra. Qed.

Lemma total_le allowed l f g : within allowed l -> (forall v, allowed v -> f v <= g v) ->
  total l f <= total l g.
Proof. intros H below. induction H as [| [v m] ? [?%below ?]]; cbn [total fst snd] in *; nra. Qed.

Lemma total_linear l a f b g : total l (fun v => a * f v + b * g v) = a * total l f + b * total l g.
Proof. induction l as [| [v m] ? IH]; cbn [total]; [| rewrite IH]; ring. Qed.

Lemma total_scale l a f : total l (fun v => a * f v) = a * total l f.
Proof. induction l as [| [v m] ? IH]; cbn [total]; [| rewrite IH]; ring. Qed.

(* The total mass, and its first two moments about the edge. *)
Fixpoint sums edge (l : atoms) : bigZ * bigZ * bigZ :=
  match l with
  | nil => (0, 0, 0)
  | (v, m) :: rest =>
      let '(mass, first, second) := sums edge rest in
      let height := v - edge in let moment := m * height in
      (mass + m, first + moment, second + moment * height)
  end%bigZ.

Lemma sums_sound edge l : within (Rle (val edge)) l -> let '(mass, first, second) := sums edge l in
  0 <= val first /\ 0 <= val second /\ forall a b c f,
    (forall v, val edge <= v -> f v <= a + b * (v - val edge) + c * (v - val edge)^2) ->
    total l f <= a * val mass + b * val first + c * val second.
Proof.
  induction 1 as [| [v m] l [Hv Hm] _ IH]; cbn [sums total]; [vals; repeat split; intros; lra |].
  destruct (sums edge l) as [[mass first] second], IH as (? & ? & IH). cbn [fst snd] in *. cbv zeta.
  vals. assert (0 <= val m * (val v - val edge)) by nra. split; [lra | split; [nra |]].
  intros a b c f above. specialize (IH _ _ _ _ above).
  pose proof (Rmult_le_compat_l _ _ _ Hm (above _ Hv)). lra.
Qed.

(* The atoms at the head of a list that reach an edge, and the others. Lists run downwards. *)
Fixpoint cut edge (l : atoms) : atoms * atoms :=
  match l with
  | a :: rest => if (edge <=? fst a)%bigZ then let (cell, below) :=
    cut edge rest in (a :: cell, below) else (nil, l)
  | nil => (nil, nil)
  end.

Lemma cut_sound allowed edge l : within allowed l -> let (cell, below) := cut edge l in
  l = cell ++ below /\ within (Rle (val edge)) cell /\ within allowed below.
Proof.
  induction 1 as [| a l Ha Hl IH]; cbn [cut]; [repeat constructor |].
  pose proof (val_leb edge (fst a)). unfold within in *. destruct BigZ.leb; [| auto].
  destruct (cut edge l), IH as (-> & ? & ?), Ha. auto.
Qed.

Definition least (l : atoms) := fold_right (fun a => BigZ.min (fst a)) 0%bigZ l.

Lemma least_sound debts l : within (possible debts) l ->
  possible debts (val (least l)) /\ within (Rle (val (least l))) l.
Proof.
  induction 1 as [| a l [Ha Hm] _ [Hleast IH]]; [split; [right; apply Rle_refl | constructor] |].
  change (least (a :: l)) with (BigZ.min (fst a) (least l)). rewrite val_min.
  split; [apply Rmin_case; assumption |]. constructor; [auto using Rmin_l |].
  revert IH. apply Forall_impl. intros ? []. eauto using Rle_trans, Rmin_r.
Qed.

(* Atoms without mass are dropped, which only saves time. *)
Definition with_mass : atoms -> atoms := filter (fun a => negb (snd a <=? 0)%bigZ).

Lemma with_mass_sound allowed l : within allowed l ->
  within allowed (with_mass l) /\ forall f, total (with_mass l) f = total l f.
Proof.
  unfold with_mass. induction 1 as [| [v m] l Ha _ [inside same]]; [repeat constructor |].
  cbn [filter fst snd] in *. pose proof (val_leb m 0) as sign. rewrite val_zero in sign.
  destruct BigZ.leb; cbn [negb total]; (split; [| intros; rewrite same]);
    [assumption | replace (val m) with 0 by lra; ring | constructor; assumption | reflexivity].
Qed.

Definition shaped debts f := forall e, possible debts e -> exists slope, prudent_from e f slope.

(* Values count in 1/one and masses in 1/whole. The gross return is high with the mass calm. *)
Record setting := { one : bigZ; whole : bigZ; low : bigZ; high : bigZ; calm : bigZ }.

(* Atoms with the scale of their values. *)
Definition layer : Type := Q * atoms.

Section Chain.
  Variable c : setting.
  Notation one := (one c).
  Notation whole := (whole c).

  (* The masses come in as products of two. *)
  Definition merge_cell edge cell : atoms :=
    let '(mass, first, second) := sums edge cell in
    let upper := (first * first / (second * whole))%bigZ in
    let rest := BigZ.max 0 (divide_up mass whole - upper) in
    ((edge + second / first)%bigZ, upper) :: (edge, rest) :: nil.

  Fixpoint merge edges (l l' : atoms) : atoms :=
    match edges with
    | nil => merge_cell (least (l ++ l')) (l ++ l')
    | edge :: lower =>
        let (cell, below) := cut edge l in let (cell', below') := cut edge l' in
        with_mass (merge_cell edge (cell ++ cell')) ++ merge lower below below'
    end.

  (* v -> slope v / (1 + bend v) + shift, rounded down, and lowered to the top of the grid. *)
  Definition mover (slope bend shift top : bigZ) : bigZ -> bigZ :=
    (let steep := slope * one in let square := one * one in
     fun v =>
       let grown := if 0 <=? v then steep * v / (square + bend * v) else (slope + 1) * v / one in
       BigZ.min top (grown + shift))%bigZ.

  Definition moved (move : bigZ -> bigZ) odds (l : atoms) : atoms :=
    map (fun a => (move (fst a), odds * snd a)%bigZ) l.

  Definition step edges (drawn added scale : Q) (before : layer) : layer :=
    let ratio := qdiv (fst before) scale in
    let bend := times_up one (qmul drawn (fst before)) in
    let shift := times_down one (qdiv added scale) in
    let branch gross odds :=
      moved (mover (times_down gross ratio) bend shift (hd 0%bigZ edges)) odds (snd before) in
    (scale, merge edges (branch (low c) (whole - calm c)%bigZ) (branch (high c) (calm c))).

  Fixpoint run edges (drawn added : nat -> Q) k (now : layer) (scales : vector) : list layer :=
    now :: match scales with
           | scale :: later =>
               if qless 0 scale
               then run edges drawn added (S k) (step edges (drawn k) (added k) scale now) later
               else nil
           | nil => nil
           end.

  (* The layers after 0, 1, 2, ... periods, for a grid and scales. *)
  Definition chain (hint : vector * vector) (opening : Q) drawn added : list layer :=
    let edges := rev_append (map (fun edge => BigZ.max 0 (times_down one edge)) (fst hint)) nil in
    let empty := (1%Q, (0%bigZ, whole) :: nil) in
    match snd hint with
    | scale :: later =>
        if qless 0 scale
        then run edges drawn added 0 (step edges 0 opening scale empty) later else nil
    | nil => nil
    end.

  Definition mean_of (a : layer) (f : R -> R) :=
    / val whole * total (snd a) (fun v => f (fst a / val one * v)).
  Definition valid debts (a : layer) := 0 < fst a /\ within (possible debts) (snd a).

  Hypotheses (Hone : 0 < val one) (Hwhole : 0 < val whole).

  Lemma merge_cell_sound debts edge cell : possible debts (val edge) ->
    within (Rle (val edge)) cell ->
    within (possible debts) (merge_cell edge cell) /\
    forall f, shaped debts f -> total cell f <= val whole * total (merge_cell edge cell) f.
  Proof.
    intros Hedge inside. apply sums_sound in inside. unfold merge_cell.
    destruct (sums edge cell) as [[mass first] second], inside as (Hfirst & Hsecond & moments).
    cbv zeta. set (upper := (_ / (second * whole))%bigZ). set (rise := (second / first)%bigZ).
    pose proof (divide_up_above mass whole Hwhole) as enough_mass.
    assert (Hrise : 0 <= val rise).
    { destruct Hfirst as [H | H]; [| unfold rise; rewrite divide_by_zero; lra].
      apply (floor_nonneg _ _ (divide_floor _ _ H)), Rle_mult_inv_pos; assumption. }
    assert (Hupper : val upper = 0 \/ 0 < val first /\ 0 < val second /\
                     0 <= val whole * val upper <= val first * val first / val second).
    { destruct Hsecond as [H | H]; [| left; apply divide_by_zero; vals; rewrite <- H; ring].
      assert (positive : 0 < val (second * whole)) by (vals; nra).
      pose proof (divide_floor (first * first) _ positive) as floor. fold upper in floor.
      pose proof (floor_nonneg _ _ floor ltac:(apply Rle_mult_inv_pos; [vals; nra | assumption]))
        as nonneg.
      destruct floor as [below _]. revert below. vals. intros below.
      destruct Hfirst as [| zero]; [right | left; rewrite <- zero in below; lra].
      repeat split; try assumption; [nra |].
      apply (Rle_trans _ _ _ (Rmult_le_compat_l _ _ _ (Rlt_le _ _ Hwhole) below)), Req_le. field.
      lra. }
    clearbody upper. split.
    { repeat apply Forall_cons; [| | apply Forall_nil]; cbn [fst snd]; vals;
        (split; [| try apply Rmax_l]);
        [destruct Hedge; [left | right]; (assumption || lra) | destruct Hupper; nra | assumption]. }
    intros f shape. destruct (shape _ Hedge) as [slope F]. cbn [total]. vals.
    set (e := val edge) in *. pose proof (stays_nonneg _ _ _ F e (Rle_refl e)) as nonneg.
    set (rest := Rmax _ _). assert (Hrest : val mass - val whole * val upper <= val whole * rest).
    { replace (val mass) with (val whole * (val mass / val whole)) by (field; lra).
      pose proof (Rmax_r _ _ : _ <= rest) as H. clear - H enough_mass Hwhole. nra. }
    apply (Rmult_le_compat_r _ _ _ nonneg) in Hrest.
    enough (total cell f <= val mass * f e - val whole * val upper * (f e - f (e + val rise)))
      by lra.
    destruct Hupper as [-> | (Pfirst & Psecond & Hupper)].
    { specialize (moments (f e) 0 0 f). lapply moments; [lra |]. intros v Hv.
      pose proof (falls _ _ _ F e v). lra. }
    destruct (divide_floor second first Pfirst) as [below _]. fold rise in below.
    set (u := val second / val first) in *.
    assert (Hu : 0 < u) by (apply Rdiv_lt_0_compat; assumption).
    destruct (under_parabola e f slope (e + u) F ltac:(lra)) as (_ & _ & above).
    set (B := slope _ * _) in above. set (C := _ - B) in above.
    apply (Rle_trans _ (val mass * f e - val first * val first / val second * (f e - f (e + u)))).
    - eapply Rle_trans; [apply (moments (f e) (- (B + 2 * C) / u) (C / u^2)) | apply Req_le;
        unfold C, u; field; lra].
      intros v Hv. assert (0 <= (v - e) / u) by (apply Rle_mult_inv_pos; lra).
      eapply Rle_trans; [apply (above (1 - (v - e) / u)); [lra |] |]; apply Req_le; unfold C; field;
        lra.
    - apply Rplus_le_compat_l, Ropp_le_contravar.
      pose proof (falls _ _ _ F e (e + val rise)).
      pose proof (falls _ _ _ F (e + val rise) (e + u)). apply Rmult_le_compat; lra.
  Qed.

  Lemma merge_sound debts edges : Forall (fun edge => 0 <= val edge) edges ->
    forall l l', within (possible debts) l -> within (possible debts) l' ->
    within (possible debts) (merge edges l l') /\
    forall f, shaped debts f -> total l f + total l' f <= val whole * total (merge edges l l') f.
  Proof.
    induction 1 as [| edge lower Hedge _ IH]; intros l l' Hl Hl'; cbn [merge].
    - destruct (least_sound debts (l ++ l')) as [Hedge inside]; [apply Forall_app; auto |].
      destruct (merge_cell_sound _ _ _ Hedge inside). split; [| intros; rewrite <- total_app]; auto.
    - apply (cut_sound _ edge) in Hl, Hl'.
      destruct (cut edge l) as [cell below], (cut edge l') as [cell' below'].
      destruct Hl as (-> & ? & Hl), Hl' as (-> & ? & Hl'), (IH _ _ Hl Hl') as [? others].
      destruct (merge_cell_sound debts edge (cell ++ cell'))
        as [inside this]; [right; assumption | apply Forall_app; auto |].
      apply with_mass_sound in inside as [? same].
      split; [apply Forall_app; auto |]. intros f F. specialize (this f F). specialize (others f F).
      rewrite !total_app, same in *. lra.
  Qed.

  (* S, B and C are the exact slope, bend and shift. *)
  Lemma mover_sound debts slope bend shift top v S B C :
    is_floor slope S -> B <= val bend -> is_floor shift C -> 0 <= S -> suits debts B C ->
    0 <= val top -> possible debts (val v) ->
    let new := val (mover slope bend shift top v) in
    possible debts new /\ new <= S * bent B (val v / val one / val one) * val one + C.
  Proof.
    intros Hslope Hbend Hshift HS Hstep Htop Hv. destruct (suits_signs _ _ _ Hstep) as [HB HC].
    pose proof (floor_nonneg _ _ Hslope HS) as rising. unfold mover. cbv zeta. vals.
    pose proof (val_leb 0 v) as sign. rewrite val_zero in sign. destruct BigZ.leb.
    - assert (0 < val one * val one) by nra.
      assert (0 <= B * val v <= val bend * val v) by (clear - HB Hbend sign; nra).
      assert (positive : 0 < val (one * one + bend * v)) by (vals; lra).
      pose proof (divide_floor (slope * one * v) _ positive) as floor.
      assert (nonneg : 0 <= val (slope * one * v)) by (vals; repeat apply Rmult_le_pos; lra).
      pose proof (floor_nonneg _ _ floor (Rle_mult_inv_pos _ _ nonneg positive)). split.
      + destruct HC as [| HC]; [left; assumption | right]. pose proof (floor_nonneg _ _ Hshift HC).
        apply Rmin_glb; lra.
      + apply (Rle_trans _ _ _ (Rmin_r _ _)), Rplus_le_compat; [| apply Hshift].
        apply (Rle_trans _ _ _ (proj1 floor)),
          (Rle_trans _ (S * val one * val v / (val one * val one + B * val v))).
        * apply Rmult_le_compat; [assumption | apply Rlt_le, Rinv_0_lt_compat, positive | |]; vals.
          -- do 2 (apply Rmult_le_compat_r; [lra |]). apply Hslope.
          -- apply Rinv_le_contravar; lra.
        * apply Req_le. unfold bent. field. lra.
    - destruct Hv as [-> |]; [| lra]. split; [left; reflexivity |]. rewrite Hstep, bent_zero.
      apply (Rle_trans _ _ _ (Rmin_r _ _)), Rplus_le_compat; [| apply Hshift].
      apply (Rle_trans _ _ _ (proj1 (divide_floor _ _ Hone))). vals.
      replace (S * _ * val one) with (S * val v / val one) by (field; lra).
      apply Rmult_le_compat_r; [apply Rlt_le, Rinv_0_lt_compat, Hone |]. destruct Hslope. nra.
  Qed.

  Lemma moved_sound debts move odds l (exact : R -> R) :
    0 <= val odds -> within (possible debts) l ->
    (forall v, possible debts (val v) ->
      possible debts (val (move v)) /\ val (move v) <= exact (val v)) ->
    within (possible debts) (moved move odds l) /\
    forall f, shaped debts f ->
      val odds * total l (fun v => f (exact v)) <= total (moved move odds l) f.
  Proof.
    intros Hodds Hl Hmove.
    induction Hl as [| [v m] l [Hv Hm] _ [inside IH]]; [split; [constructor | cbn; intros; lra] |].
    cbn [fst snd] in *. destruct (Hmove v Hv) as [Hnew below].
    assert (mass : 0 <= val odds * val m) by nra. split.
    - constructor; [cbn [fst snd]; vals |]; auto.
    - intros f F. specialize (IH f F). destruct (F _ Hnew) as [? G].
      pose proof (Rmult_le_compat_l _ _ _ mass (falls _ _ _ G _ _ (conj (Rle_refl _) below))).
      unfold moved in *. cbn [map total fst snd]. vals. lra.
  Qed.

  Variables z s L : R.
  Let x0 := val (low c) / val one.
  Let x1 := val (high c) / val one.
  Let chance := val (calm c) / val whole.
  Hypothesis crash : below_crash z s L x0 x1 chance.

  Lemma step_sound debts edges (drawn added scale : Q) before :
    Forall (fun edge => 0 <= val edge) edges -> suits debts drawn added -> 0 < scale ->
      valid debts before ->
    let after := step edges drawn added scale before in
    valid debts after /\ forall f w, prudent debts f -> 0 <= w ->
      mean_of before (after_step x0 x1 chance drawn added (f w)) <= mean_of after (f w).
  Proof.
    intros Hedges Hstep Hscale [Hold inside]. destruct before as [old l].
    unfold step, valid, mean_of. cbn [fst snd] in *.
    destruct crash as ([Hx0 _] & Hx1 & Hchance & _).
    assert (Hcalm : val (calm c) = chance * val whole) by (unfold chance; field; lra).
    set (bend := times_up _ _). set (shift := times_down one _).
    set (exact gross v :=
      val gross * (old / scale) * bent (val one * (drawn * old)) (v / val one / val one) * val one
                          + val one * (added / scale)).
    assert (moves : forall gross, 0 <= val gross / val one -> forall v, possible debts (val v) ->
      let new := val (mover (times_down gross (qdiv old scale)) bend shift (hd 0%bigZ edges) v) in
      possible debts new /\ new <= exact gross (val v)).
    { intros gross Hgross v Hv. apply mover_sound; try assumption.
      - rewrite <- real_div. apply times_floor.
      - rewrite <- real_mul. apply times_up_above.
      - rewrite <- real_div. apply times_floor.
      - apply Rmult_le_pos; [| apply Rle_mult_inv_pos; lra].
        replace (val gross) with (val gross / val one * val one) by (field; lra).
        apply Rmult_le_pos; lra.
      - destruct debts; cbn [suits] in *; [rewrite Hstep; ring |].
        split; (apply Rmult_le_pos; [lra |]); [apply Rmult_le_pos | apply Rle_mult_inv_pos]; lra.
      - destruct Hedges; [apply Rle_refl | assumption]. }
    destruct (moved_sound debts _ (whole - calm c) l _ ltac:(vals; clear - Hcalm Hchance Hwhole;
      nra) inside (moves _ Hx0)) as [I0 M0].
    destruct (moved_sound debts _ (calm c) l _ ltac:(clear - Hcalm Hchance Hwhole;
      nra) inside (moves _ Hx1)) as [I1 M1].
    destruct (merge_sound debts edges Hedges _ _ I0 I1) as [I M]. split; [auto |]. intros f w F Hw.
    set (g v := f w (scale / val one * v)). assert (G : shaped debts g).
    { intros e. apply (prudent_at debts (fun w v => f w (scale / val one * v))); [| assumption].
      eapply prudent_ext;
        [apply (prudent_affine debts f (scale / val one) 0) | intros; cbv beta; f_equal; ring];
        [apply Rle_mult_inv_pos | right |]; (assumption || lra). }
    apply Rmult_le_compat_l; [apply Rlt_le, Rinv_0_lt_compat, Hwhole |].
    apply (Rmult_le_reg_l _ _ _ Hwhole). refine (Rle_trans _ _ _ _ (M g G)).
    refine (Rle_trans _ _ _ _ (Rplus_le_compat _ _ _ _ (M0 g G) (M1 g G))).
    rewrite <- total_linear, <- total_scale. apply (total_le _ _ _ _ inside). intros v _.
    assert (same : forall gross,
      g (exact gross v) = f w (val gross / val one * bent drawn (old / val one * v) + added)).
    { intros gross. unfold g, exact, bent. f_equal.
      replace (val one * (drawn * old) * _) with (drawn * (old / val one * v)) by (field; lra).
      unfold Rdiv. generalize (/ (1 + drawn * (old * / val one * v))). intros. field. lra. }
    rewrite !same. vals. rewrite Hcalm. unfold after_step, x0, x1. lra.
  Qed.

  (** The chain against the random recursion that it stands for *)

  Variables (P : model) (T : nat) (m v : R).
  Hypotheses (HP : is_probability P) (independence : independent_returns P T) (limit :
    loses_at_most P T L).
  Hypothesis moments : forall t, (t < T)%nat ->
    has_mean P (r P t) m /\ has_mean P (fun o => (r P t o - m)^2) v.
  Hypotheses (Hz : z <= m) (Hv : v <= s^2).

  (* Step k uses the return of "period k". A debt is written off. *)
  Fixpoint recursion (period : nat -> nat) (opening : Q) (drawn added : nat -> Q) k o : R :=
    match k with
    | O => opening
    | S j =>
      Rmax 0 ((1 + r P (period j) o) * bent (drawn j)
      (recursion period opening drawn added j o) + added j)
    end.

  Lemma run_invariant (I : nat -> layer -> Prop) edges drawn added :
    (forall k (scale : Q) a, 0 < scale -> I k a ->
      I (S k) (step edges (drawn k) (added k) scale a)) ->
    forall scales k now n a, I k now -> nth_error (run edges drawn added k now scales) n = Some a ->
      I (n + k)%nat a.
  Proof.
    clear. intros next.
    induction scales as [| scale later IH]; intros k now [| n] a H; cbn [run nth_error];
      try (intros [= <-]; exact H); [destruct n; discriminate |].
    destruct qless eqn:positive; [| destruct n; discriminate]. passed positive.
    rewrite Nat.add_succ_comm. apply IH, next; assumption.
  Qed.

  Theorem chain_sound debts hint period (opening : Q) (drawn added : nat -> Q) n a :
    0 <= opening -> (forall k, suits debts (drawn k) (added k)) ->
    (forall k, (k < n)%nat -> (period k < T)%nat /\ forall j, (j < k)%nat ->
      period j <> period k) ->
    nth_error (chain hint opening drawn added) n = Some a ->
    valid debts a /\
    dominates P T debts (fun u => exists k, (k < n)%nat /\ period k = u)
      (recursion period opening drawn added n) (mean_of a).
  Proof.
    intros Hopening Hsteps distinct found. unfold chain in found.
    set (edges := rev_append _ _) in found.
    assert (Hedges : Forall (fun edge => 0 <= val edge) edges).
    { unfold edges. rewrite <- rev_alt. apply Forall_rev, Forall_map, Forall_forall. intros. vals.
      apply Rmax_l. }
    clearbody edges. destruct (snd hint) as [| scale later]; [destruct n; discriminate |].
    destruct qless eqn:positive; [| destruct n; discriminate]. passed positive.
    apply (run_invariant (fun k a => (k <= n)%nat -> valid debts a /\ dominates P T debts
      (fun u => exists j, (j < k)%nat /\ period j = u) (recursion period opening drawn added k)
        (mean_of a))) in found.
    - rewrite Nat.add_0_r in found. exact found.
    - intros k next b Hnext IH Hk. destruct IH as [Hvalid IH]; [lia |].
      destruct (step_sound debts edges _ _ next b Hedges (Hsteps k) Hnext Hvalid) as [? worse].
      split; [assumption |].
      refine (dominates_worse _ _ _ _ _ (fun f =>
        mean_of b (after_step x0 x1 chance (drawn k) (added k) f)) _ _ worse).
      apply (dominates_step P T m v z s L _ _ _ HP independence limit moments Hz Hv crash _ _ _ _ _
        _ _ _ IH (Hsteps k)).
      + apply distinct, Hk.
      + exists k. auto.
      + intros u (j & Hj & <-). split; [exists j; auto | split; apply distinct; lia].
    - intros _.
      destruct (step_sound debts edges 0 opening scale (1%Q, (0%bigZ, whole) :: nil) Hedges)
        as [? worse].
      + rewrite real_integer. destruct debts; cbn [suits]; lra.
      + assumption.
      + split; cbn [fst snd]; [rewrite real_integer; lra |]. apply Forall_cons, Forall_nil.
        cbn [fst snd]. split; [right; apply Rle_refl | lra].
      + split; [assumption |].
        apply (dominates_worse _ _ _ _ _ _ _ (dominates_constant P T debts _ _ Hopening)).
        intros f w F Hw. refine (Rle_trans _ _ _ _ (worse f w F Hw)). unfold mean_of, after_step.
        cbn [total fst snd]. rewrite (real_integer 0), bent_zero, val_zero, !Rmult_0_r, Rplus_0_l.
        apply Req_le. field. lra.
    - lia.
  Qed.
End Chain.
