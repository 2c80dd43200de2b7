(* The check of a plan. It first runs out within a window of periods only if W y < 1, where W is
   the balance before the window and y the multiple of the window's outflows that 1 pays for. *)

From Coq Require Import ZArith QArith Reals Lra Lia List.
From Bignums Require Import BigZ.
From RGOP Require Import Formulas Identities Statements CertificateStatements PlanStatements.
From RGOP Require Import Expectation Path Rationals PortfolioMoments.
From RGOP Require Import LongIntegers Prudence Dominance CrashChain.
Open Scope R_scope.

(* A chain is given by its grid and its scales. Periods count from 0 here. *)
Record window := span { first_period : N; last_period : N; threshold : Q; shares :
  vector * vector }.
(* The opening balance is at most what the cost of trading leaves of the start. *)
Record hint :=
  witness { opening : Q; least_mean : Q; balances : vector * vector; windows : list window }.

Definition first x := N.to_nat (first_period x).
Definition last x := N.to_nat (last_period x).

(* The crash distribution for the mean z, rounded down. *)
Definition crash_setting (one whole : bigZ) (z variance L : Q) : setting :=
  (let room := z + L in let second := qsquare room + variance in
   let low := times_down one (1 - L) in
   if 0 <? room
   then Build_setting one whole low (times_down one (1 - L + qmin (second / room) (2^64 # 1)))
          (times_down whole (qsquare room / second))
   else Build_setting one whole low low 0)%Q.

Lemma crash_setting_sound one whole (z variance L : Q) : 0 < val one -> 0 < val whole -> L < 1 ->
  0 <= variance ->
  let c := crash_setting one whole z variance L in
  0 < val (CrashChain.one c) /\ 0 < val (CrashChain.whole c) /\
  below_crash z (sqrt variance) L (val (low c) / val (CrashChain.one c))
    (val (high c) / val (CrashChain.one c))
    (val (calm c) / val (CrashChain.whole c)).
Proof.
  intros Hone Hwhole HL Hvariance.
  assert (down : forall k (x : Q), 0 < val k -> 0 <= x -> 0 <= val (times_down k x) / val k <= x).
  { intros k x Hk Hx. pose proof (times_floor k x) as floor.
    pose proof (floor_nonneg _ _ floor ltac:(nra)). destruct floor.
    assert (val k * (val (times_down k x) / val k) = val (times_down k x)) by (field; lra). nra. }
  pose proof (down one (qsub 1 L) Hone) as Hlow. autorewrite with real in Hlow.
  unfold crash_setting, below_crash. cbv zeta.
  destruct qless eqn:room; cbn [CrashChain.one CrashChain.whole low high calm];
    [| rewrite val_zero; lra].
  passed room. destruct (crash_eq z (sqrt variance) L ltac:(lra)) as [-> ->].
  rewrite pow2_sqrt by assumption. set (gain := qadd (qsub 1 L) _).
  set (odds := qdiv (qsquare _) _).
  assert (Hgain : 0 <= gain <= 1 - L + ((z + L)^2 + variance) / (z + L)).
  { unfold gain. reals. split; [| apply Rplus_le_compat_l, Rmin_l].
    apply Rplus_le_le_0_compat;
      [lra | apply Rmin_glb; [apply Rle_mult_inv_pos; nra | apply IZR_le; lia]]. }
  assert (Hodds : Q2R odds = (z + L)^2 / ((z + L)^2 + variance))
    by (unfold odds; reals; reflexivity).
  assert (range : 0 <= odds <= 1).
  { assert (positive : 0 < (z + L)^2) by (apply pow_lt, room).
    assert (H : odds * ((z + L)^2 + variance) = (z + L)^2) by (rewrite Hodds; field; lra).
    revert positive H. generalize ((z + L)^2). clear - Hvariance. intros. nra. }
  pose proof (down one gain Hone (proj1 Hgain)). pose proof (down whole odds Hwhole (proj1 range)).
  lra.
Qed.

(** A window's bound, in units of 1/places *)

Definition places := (10 ^ 70)%bigZ.

Definition weighted_sum (f : bigZ -> bigZ) (l : atoms) :=
  fold_right (fun a rest => snd a * f (fst a) + rest)%bigZ 0%bigZ l.

Definition window_bound (c : setting) (K : Q) (balance share : layer) : bigZ :=
  let scale := qmul (fst balance) (fst share) in
  (let level := times_up (one c) (qdiv K scale) * one c in
   let shortfall := weighted_sum (fun w => weighted_sum (fun y =>
     let gap := BigZ.max 0 (level - w * y) in gap * gap) (snd share)) (snd balance) in
   let unit := one c * one c * whole c in
   divide_up (times_up (shortfall * places) (qsquare (qdiv scale (qsub K 1)))) (unit * unit))%bigZ.

Lemma places_pos : 0 < val places.
Proof. apply IZR_lt. vm_compute. reflexivity. Qed.

Lemma weighted_sum_above allowed l f g a :
  within allowed l -> (forall v, f (val v) <= a * val (g v)) ->
  total l f <= a * val (weighted_sum g l).
Proof.
  intros H below. unfold weighted_sum.
  induction H as [| [v m] l [_ Hm]]; cbn [total fold_right fst snd] in *; vals; [lra |].
  pose proof (Rmult_le_compat_l _ _ _ Hm (below v)). lra.
Qed.

Lemma window_bound_sound c (K : Q) balance share : 0 < val (one c) -> 0 < val (whole c) -> 1 < K ->
  valid true balance -> valid false share ->
  mean_of c balance (fun w => mean_of c share (fun y => squared_shortfall K (w * y + 0))) <=
  (K - 1)^2 * (val (window_bound c K balance share) / val places).
Proof.
  intros Hone Hwhole HK [Ha Ia] [Hb Ib]. pose proof places_pos as Hplaces.
  unfold window_bound, mean_of. cbv zeta. set (level := (times_up _ _ * _)%bigZ).
  set (shortfall := weighted_sum _ (snd balance)). set (a := Q2R (fst balance)) in *.
  set (b := Q2R (fst share)) in *. set (unit := a * b / (val (one c) * val (one c))).
  assert (Hunit : 0 < unit) by (apply Rdiv_lt_0_compat; nra).
  assert (inverse : 0 <= / val (whole c)) by (apply Rlt_le, Rinv_0_lt_compat, Hwhole).
  assert (Hlevel : K <= unit * val level).
  { unfold level. vals.
    eapply Rle_trans; [| apply Rmult_le_compat_l, Rmult_le_compat_r, times_up_above; lra].
    reals. fold a b. apply Req_le. unfold unit. field. lra. }
  apply (Rle_trans _ (/ val (whole c) * (/ val (whole c) * unit^2 * val shortfall))).
  - apply Rmult_le_compat_l, (weighted_sum_above _ _ _ _ _ Ia); [assumption |]. intros w.
    rewrite (Rmult_assoc (/ _)).
    apply Rmult_le_compat_l, (weighted_sum_above _ _ _ _ _ Ib); [assumption |]. intros y. vals.
    replace (a / _ * _ * _ + 0) with (unit * (val w * val y)) by (unfold unit; field; lra).
    generalize (val w * val y). intros x.
    apply (Rle_trans _ ((unit * Rmax 0 (val level - x))^2)); [| lra].
    apply pow_incr. clear - Hunit Hlevel. unfold Rmax. do 2 destruct Rle_dec; nra.
  - set (square := (_ * _ * whole c * _)%bigZ).
    assert (Hsquare : 0 < val square)
      by (unfold square; vals; repeat apply Rmult_lt_0_compat; assumption).
    eapply Rle_trans; [| apply Rmult_le_compat_l, Rmult_le_compat_r;
      [apply pow2_ge_0 | apply Rlt_le, Rinv_0_lt_compat, Hplaces |]].
    2: { eapply Rle_trans, divide_up_above, Hsquare. apply Rmult_le_compat_r, times_up_above.
         apply Rlt_le, Rinv_0_lt_compat, Hsquare. }
    unfold square. vals. reals. fold a b. apply Req_le. unfold unit. field. lra.
Qed.

Lemma prudent_mean c K share : 0 < val (one c) -> 0 < val (whole c) -> valid false share ->
  prudent true (fun _ w => mean_of c share (fun y => squared_shortfall K (w * y + 0))).
Proof.
  intros Hone Hwhole [Hscale inside]. unfold mean_of.
  induction inside as [| [v m] l [[| Hv] Hm] _ IH]; cbn [total fst snd] in *; [| discriminate |].
  - eapply prudent_ext;
      [apply (prudent_mixture true 0 _ 0 _ (Rle_refl 0) (Rle_refl 0) (prudent_shortfall true K)
      (prudent_shortfall true K)) | intros; cbv beta; ring].
  - set (y := fst share / val (one c) * val v).
    assert (Hy : 0 <= y) by (apply Rmult_le_pos; [apply Rle_mult_inv_pos |]; lra).
    pose proof (prudent_affine true _ y 0 Hy (or_introl eq_refl) (prudent_shortfall true K)) as F.
    apply (prudent_ext _ _ _
      (prudent_mixture true _ _ 1 _ (Rle_mult_inv_pos _ _ Hm Hwhole) Rle_0_1 F IH)).
    intros _ w. rewrite (Rmult_comm y). lra.
Qed.

(** The windows of a plan with these net flows *)

Definition outflow (net : nat -> Q) t := qmax (Qopp (net t)) 0.
Definition drawn net final k : Q := match k with O => 0%Q | _ => outflow net (final - k) end.
Definition nothing (_ : nat) := 0%Q.

(* The sum of the windows' bounds, given the balance's layers, or None if a window is unfit. *)
Fixpoint ruin_bound c T (net : nat -> Q) (layers : list layer) (spans : list window) :
  option bigZ :=
  match spans with
  | nil => Some 0%bigZ
  | x :: others =>
      let final := last x in
      if ((first x <=? final)%nat && (final <? T)%nat && (net final <? 0) &&
        (1 <? threshold x))%Q then
        match nth_error layers (first x),
              nth_error (chain c (shares x) (Qinv (Qopp (net final))) (drawn net final) nothing)
                (S (final - first x)),
              ruin_bound c T net layers others with
        | Some balance, Some share, Some rest =>
          Some (window_bound c (threshold x) balance share + rest)%bigZ
        | _, _, _ => None
        end
      else None
  end.

Section Windows.
  Variables (P : model) (T : nat) (m v z s L start : R) (c : setting) (net : nat -> Q) (opening :
    Q).
  Hypotheses (HP : is_probability P) (independence : independent_returns P T) (limit :
    loses_at_most P T L).
  Hypothesis moments : forall t, (t < T)%nat ->
    has_mean P (r P t) m /\ has_mean P (fun o => (r P t o - m)^2) v.
  Hypotheses (Hz : z <= m) (Hv : v <= s^2) (HL : L < 1) (Hopening : 0 <= opening <= start).
  Hypotheses (Hone : 0 < val (one c)) (Hwhole : 0 < val (whole c)).
  Hypothesis crash : below_crash z s L (val (low c) / val (one c)) (val (high c) / val (one c))
    (val (calm c) / val (whole c)).

  (* The balance; the same with debts written off; and the multiple of the k outflows up to the
     final one that 1 pays for. *)
  Let W := balance P start net.
  Let V := recursion P (fun t => t) opening nothing net.
  Let Y final :=
    recursion P (fun k => final - k)%nat (Qinv (Qopp (net final))) (drawn net final) nothing.
  Let first_fails t o := (forall u, (u <= t)%nat -> 0 <= W u o) /\ W (S t) o < 0.

  Lemma written_off t o : (t <= T)%nat -> (forall u, (u <= t)%nat -> 0 <= W u o) -> V t o <= W t o.
  Proof.
    induction t; intros Ht solvent; [apply Hopening |]. apply Rmax_lub; [apply solvent, le_n |].
    unfold nothing at 1. rewrite real_integer, bent_zero. specialize (IHt ltac:(lia) ltac:(auto)).
    pose proof (limit t o Ht) as gross.
    change ((1 + r P t o) * V t o + net t <= W t o * (1 + r P t o) + net t). clear - IHt gross HL.
    nra.
  Qed.

  (* A balance that pays for the outflows that are left does not run out among them. *)
  Lemma covered final o k : (final < T)%nat -> net final < 0 -> (k <= final)%nat ->
    1 <= W (final - k) o * Y final (S k) o -> forall t, (final - k <= t <= final)%nat ->
      0 <= W (S t) o.
  Proof.
    intros Hfinal out.
    assert (gross : forall k, 0 <= 1 + r P (final - k) o)
      by (intros j; pose proof (limit (final - j)%nat o ltac:(lia)); lra).
    induction k; intros Hk cover t Ht.
    - replace t with final by lia. specialize (gross O). unfold Y, nothing in cover.
      cbn [recursion drawn] in cover. rewrite Nat.sub_0_r in *. autorewrite with real in cover.
      rewrite bent_zero, Rplus_0_r in cover. assert (positive : 0 < - net final) by lra.
      rewrite Rmax_right in cover by (apply Rle_mult_inv_pos; assumption).
      apply (Rmult_le_compat_r _ _ _ (Rlt_le _ _ positive)) in cover.
      replace (_ * (_ * _) * _) with (W final o * (1 + r P final o)) in cover by (field; lra).
      unfold W in *. cbn [balance]. lra.
    - set (u := (final - S k)%nat) in *. set (y := Y final (S k) o) in *.
      set (b := Q2R (outflow net u)). assert (Hy : 0 <= y) by apply Rmax_l.
      assert (Hb : 0 <= b /\ - net u <= b)
        by (unfold b, outflow; reals; split; [apply Rmax_r | apply Rmax_l]).
      change (1 <= W u o * Rmax 0 ((1 + r P u o) * bent b y + Q2R 0)) in cover.
      rewrite real_integer, Rplus_0_r, Rmax_right in cover
        by (apply Rmult_le_pos, bent_nonneg; (apply gross || lra)).
      assert (next : 1 <= W (S u) o * y).
      { assert (positive : 0 < 1 + b * y) by (clear - Hb Hy; nra).
        apply (Rmult_le_compat_r _ _ _ (Rlt_le _ _ positive)) in cover.
        replace (_ * (_ * _) * _) with (W u o * (1 + r P u o) * y) in cover
          by (unfold bent; field; lra).
        pose proof (Rmult_le_compat_r _ _ _ Hy (proj2 Hb)). unfold W in *. cbn [balance]. lra. }
      destruct (Nat.eq_dec t u) as [-> |]; [clear - next Hy; nra |].
      apply IHk; [lia | replace (final - k)%nat with (S u) by lia; exact next | lia].
  Qed.

  Lemma window_sound hint x balance share :
    (first x <= last x < T)%nat -> net (last x) < 0 -> 1 < threshold x ->
    nth_error (chain c hint opening nothing net) (first x) = Some balance ->
    nth_error (chain c (shares x) (Qinv (Qopp (net (last x)))) (drawn net (last x)) nothing)
      (S (last x - first x)) = Some share ->
    exists f y, has_mean P f y /\
      y <= val (window_bound c (threshold x) balance share) / val places /\
      forall o, 0 <= f o /\ forall t, (first x <= t <= last x)%nat -> first_fails t o -> 1 <= f o.
  Proof.
    set (a := first x). set (b := last x). set (K := threshold x).
    intros Hx out HK forwards backwards.
    pose proof (chain_sound c Hone Hwhole z s L crash P T m v HP independence limit moments Hz Hv)
      as sound.
    apply (sound true _ (fun t => t)) in forwards as (Hbalance & KV & HV & earlier);
      [| apply Hopening | intros; apply real_integer | split; intros; lia].
    apply (sound false _ (fun k => b - k)%nat) in backwards as (Hshare & _ & HY & later);
      clear sound.
    2: { reals. apply Rlt_le, Rinv_0_lt_compat. lra. }
    2: { intros k. unfold nothing, drawn, outflow.
         destruct k; split; reals; (apply Rmax_r || apply Rle_refl). }
    2: { split; intros; lia. }
    fold V in KV, HV, earlier. fold (Y b) in HY, later.
    assert (bound : mean_at_most P (fun o => squared_shortfall K (V a o * Y b (S (b - a)) o + 0))
                      ((K - 1)^2 * (val (window_bound c K balance share) / val places))).
    { apply (later _ (V a) _ (prudent_product K)); [| assumption |].
      - revert KV. apply known_later. intros u (k & ? & <-). split; [| intros (j & ? & ?)]; lia.
      - apply (earlier _ (fun _ => 0) _ (prudent_mean c K share Hone Hwhole Hshare));
          [constructor | intros; lra |].
        apply (at_most_mean _ _ _ _ (mean_const HP _)), window_bound_sound; assumption. }
    destruct bound as (f & y & mean & small & above).
    assert (square : 0 < (K - 1)^2) by (apply pow_lt; lra).
    pose proof (Rlt_le _ _ (Rinv_0_lt_compat _ square)) as inverse.
    do 2 eexists. split; [exact (mean_scale HP (/ (K - 1)^2) mean) | split].
    { apply (Rle_trans _ _ _ (Rmult_le_compat_l _ _ _ inverse small)).
      rewrite <- Rmult_assoc, Rinv_l; lra. }
    intros o. specialize (above o).
    split; [apply Rmult_le_pos, (Rle_trans _ _ _ (pow2_ge_0 _) above); assumption |].
    intros t Ht [solvent fails]. rewrite <- (Rinv_l ((K - 1)^2)) at 1 by lra.
    apply Rmult_le_compat_l; [assumption |]. refine (Rle_trans _ _ _ _ above). apply pow_incr.
    split; [lra |]. refine (Rle_trans _ _ _ _ (Rmax_r _ _)).
    pose proof (written_off a o ltac:(lia) ltac:(intros; apply solvent; lia)) as lower.
    apply (Rmult_le_compat_r _ _ _ (HY o)) in lower. apply Rnot_lt_le. intros cover.
    apply (Rlt_not_le _ _ fails), (covered b o (b - a)); try (assumption || lia).
    replace (b - (b - a))%nat with a by lia. lra.
  Qed.

  Lemma ruin_bound_sound hint spans : forall bound,
    ruin_bound c T net (chain c hint opening nothing net) spans = Some bound ->
    exists f y, has_mean P f y /\ y <= val bound / val places /\
      forall o, 0 <= f o /\ forall x t, In x spans -> (first x <= t <= last x)%nat ->
        first_fails t o -> 1 <= f o.
  Proof.
    induction spans as [| x others IH]; cbn [ruin_bound]; intros bound H.
    { injection H as <-. exists (fun _ => 0), 0. rewrite val_zero. split; [apply mean_const, HP |].
      split; [lra |]. split; [lra | intros ? ? []]. }
    match type of H with (if ?b then _ else _) = _ => destruct b eqn:test end; [| discriminate].
    apply both in test as [[[order%Nat.leb_le inside%Nat.ltb_lt]%both out]%both HK]. passed out.
    passed HK. destruct nth_error as [balance |] eqn:forwards in H; [| discriminate].
    destruct nth_error as [share |] eqn:backwards in H; [| discriminate].
    destruct ruin_bound as [rest |]; [| discriminate].
    destruct (IH _ eq_refl) as (g & gy & G & ? & Hg).
    destruct (window_sound hint x _ _ (conj order inside) out HK forwards backwards)
      as (f & fy & F & ? & Hf).
    apply (f_equal (fun b => match b with Some b => val b | None => 0 end)) in H.
    rewrite <- H, val_add. do 2 eexists. split; [exact (mean_plus HP F G) | split; [lra |]].
    intros o. destruct (Hf o) as [? here], (Hg o) as [? there]. split; [lra |].
    intros x' t [<- | other] Ht fails;
      [specialize (here t Ht fails) | specialize (there x' t other Ht fails)]; lra.
  Qed.

  Lemma first_failure n o :
    (forall u, (u <= n)%nat -> 0 <= W u o) \/ exists t, (t < n)%nat /\ first_fails t o.
  Proof.
    induction n as [| n [solvent | (t & ? & ?)]]; [| | right; exists t; auto].
    - left. intros u ->%Nat.le_0_r. cbn. lra.
    - destruct (Rle_lt_dec 0 (W (S n) o)); [left | right; exists n; repeat split; auto].
      intros u [| ->]%Nat.le_succ_r; auto.
  Qed.

  Theorem windows_sound hint spans bound :
    (forall t, (t < T)%nat -> net t < 0 -> exists x, In x spans /\ (first x <= t <= last x)%nat) ->
    ruin_bound c T net (chain c hint opening nothing net) spans = Some bound ->
    rare P (fun o => exists t, (t <= T)%nat /\ W t o < 0) (val bound / val places).
  Proof.
    intros covers (f & y & mean & small & H)%ruin_bound_sound.
    apply (markov HP f y 1); try (assumption || lra); [apply H |]. intros o (n & Hn & fails).
    destruct (first_failure n o) as [solvent | (t & Ht & Hfirst)];
      [specialize (solvent n (le_n n)); lra |].
    destruct (covers t) as (x & listed & inside);
      [lia | | exact (proj2 (H o) x t listed inside Hfirst)].
    destruct Hfirst as [solvent negative]. specialize (solvent t (le_n t)).
    pose proof (limit t o ltac:(lia)) as gross. unfold W in *. cbn [balance] in negative.
    clear - solvent negative gross HL. nra.
  Qed.
End Windows.

(** The check *)

Definition check_plan p w (start : Q) (flows spending : vector) (amount probability : Q) h :=
  (let T := periods p in let z := least_mean h in
   let m := portfolio_mean p w in let variance := portfolio_variance p w in
   let net := get (tabulate T (fun t => get flows t - amount * get spending t)) in
   let spans := map (fun x => (first x, last x)) (windows h) in
   match across_periods p, max_loss p with
   | independent, Some L =>
       (0 <? probability) && (0 <=? opening h) && (opening h <=? kept p w * start) &&
       (z <=? m) && (delta1 p * variance <=? qsquare (m - z)) && (0 <=? delta2 p * variance) &&
       all T (fun t =>
         (0 <=? net t) || existsb (fun '(a, b) => (a <=? t)%nat && (t <=? b)%nat) spans) &&
       let c :=
         crash_setting (BigZ.of_Z (2 ^ 64)) (BigZ.of_Z (2 ^ 128)) z (delta2 p * variance) L in
       match ruin_bound c T net (chain c (balances h) (opening h) nothing net) (windows h) with
       | Some bound => BigZ.leb bound (times_down places (1 - probability))
       | None => false
       end
   | _, _ => false
   end)%Q.

Theorem plan_sound p (w : vector) (start : Q) flows spending (amount probability : Q) h :
  well_posed p w -> check_plan p w start flows spending amount probability h = true ->
  plan p w start flows spending amount probability.
Proof.
  intros (_ & _ & _ & _ & HL & _) H M allowed.
  destruct (allowed_portfolio_moments p w M allowed) as (m & v & [moments _] & near & Hv).
  destruct allowed as (HP & _ & independence & limit). unfold check_plan in H. cbv zeta in H.
  destruct (across_periods p); try discriminate. destruct (max_loss p) as [L |]; [| discriminate].
  cbn [if_given] in *. set (net := get (tabulate _ _)) in H.
  apply both in H
    as [[[[[[[_ Hopening]%both Hstart]%both below]%both spare]%both Hvariance]%both covers]%both H].
  assert (power : forall n, 0 < val (BigZ.of_Z (2 ^ Zpos n)))
    by (intros; rewrite val_of; apply IZR_lt, Z.pow_pos_nonneg; lia).
  apply real_le in Hvariance. rewrite real_integer in Hvariance.
  destruct (crash_setting_sound _ _ (least_mean h) _ L (power 64%positive) (power 128%positive)
    (proj2 HL) Hvariance)
    as (Hone & Hwhole & crash).
  destruct ruin_bound as [bound |] eqn:found; [| discriminate]. passed Hopening. passed Hstart.
  passed below. passed spare.
  eapply (windows_sound (portfolio p w M)
    (periods p) m v (least_mean h) _ L (after_cost p w * start)) in found;
    try eassumption; auto; try lra.
  - intros measurable.
    eapply Rle_trans; [apply (found (runs_out p w M start flows spending amount)), measurable |].
    + intros o (t & Ht & fails). exists t. split; [assumption |].
      refine (Rle_lt_trans _ _ _ (Req_le _ _ _) fails). clear fails.
      induction t; cbn [balance]; [reflexivity |]. rewrite IHt by lia. unfold net.
      rewrite real_get, real_tabulate by assumption. reals. reflexivity.
    + pose proof (val_leb bound (times_down places (qsub 1 probability))) as small.
      rewrite H in small. destruct (times_floor places (qsub 1 probability)) as [floor _].
      rewrite real_sub, real_integer in floor. pose proof places_pos.
      apply (Rmult_le_reg_l (val places)); [assumption |].
      replace (_ * (_ / _)) with (val bound) by (field; lra). lra.
  - set (nominal := weighted p w (mean p)) in *.
    assert (close : (m - nominal)^2 <= (nominal - least_mean h)^2) by lra. clear - close below. nra.
  - rewrite pow2_sqrt by assumption. reals. lra.
  - intros t Ht out. destruct (either _ _ (all_true _ _ covers t Ht)) as [paid | inside].
    + apply real_le in paid. rewrite real_integer in paid. lra.
    + apply existsb_exists in inside
        as (? & (x & <- & ?)%in_map_iff & [?%Nat.leb_le ?%Nat.leb_le]%both). eauto.
Qed.
