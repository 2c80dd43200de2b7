(* Third-order stochastic dominance: the periods are replaced by the crash distribution, one at a
   time. Independence is used only for the product of a bounded weight with a polynomial of
   degree 2 in one return, so no conditional expectation and no higher moment is needed. *)

From Coq Require Import Reals Lra Lia.
From RGOP Require Import Formulas Identities Statements CertificateStatements PlanStatements.
From RGOP Require Import Expectation Path Prudence.
Open Scope R_scope.

(* f lies below something whose mean is at most x. So f need not be known to be integrable. *)
Definition mean_at_most P (f : outcome P -> R) x :=
  exists g y, has_mean P g y /\ y <= x /\ forall o, f o <= g o.

Lemma at_most_le P f g x : mean_at_most P g x -> (forall o, f o <= g o) -> mean_at_most P f x.
Proof. intros (h & y & ? & ? & above) below. exists h, y. eauto using Rle_trans. Qed.

Lemma at_most_mean P f x y : has_mean P f x -> x <= y -> mean_at_most P f y.
Proof. exists f, x. auto using Rle_refl. Qed.

Lemma mean_below P f x y : is_probability P -> has_mean P f x -> mean_at_most P f y -> x <= y.
Proof.
  intros HP [? <-] (g & z & [? <-] & ? & ?). apply (Rle_trans _ (E P g)); [apply HP |]; assumption.
Qed.

(* A gap is a falling linear function of the return that is 1 at the limit. *)
Lemma crash_gap P (X : outcome P -> R) m v z s L : is_probability P ->
  has_mean P X m -> has_mean P (fun o => (X o - m)^2) v -> - L < z <= m -> v <= s^2 ->
  let crash := crash_probability z s L in let calm := calm_return z s L in
  - L <= calm /\ exists k second, let gap x := 1 - k * (x + L) in
    (forall x, x >= - L -> gap x <= 1 /\ calm + gap x * (- L - calm) <= x) /\
    has_mean P (fun o => gap (X o)) crash /\ has_mean P (fun o => (gap (X o))^2) second /\
      second <= crash.
Proof.
  intros HP mean variance Hz Hv. destruct (crash_eq z s L (proj1 Hz)) as [-> ->]. cbv zeta.
  pose proof (mean_nonneg HP variance (fun _ => pow2_ge_0 _)) as nonneg.
  set (square := (z + L)^2 + s^2). assert (positive : 0 < square) by (unfold square; nra).
  assert (0 < square / (z + L)) by (apply Rdiv_lt_0_compat; lra). split; [lra |].
  set (k := (z + L)^2 / square / (m + L)). set (steepest := (z + L) / square).
  assert (Hk : 0 <= k <= steepest).
  { assert (0 < steepest) by (apply Rdiv_lt_0_compat; lra).
    assert (k * (m + L) = steepest * (z + L)) by (unfold k, steepest; field; lra). nra. }
  exists k, ((1 - k * (m + L))^2 + k^2 * v). split; [| split; [| split]].
  - intros x Hx. split; [nra |]. enough (k * ((x + L) * (square / (z + L))) <= x + L) by lra.
    apply (Rle_trans _ (steepest * ((x + L) * (square / (z + L))))).
    + apply Rmult_le_compat_r; [apply Rmult_le_pos |]; lra.
    + apply Req_le. unfold steepest. field. lra.
  - eapply mean_ext; [exact (mean_linear HP (1 - k * L) (- k) (mean_const HP 1) mean) | |];
      intros; unfold k; field; lra.
  - eapply mean_ext; [exact (mean_plus HP (mean_const HP ((1 - k * (m + L)) * (1 - k * (L - m))))
      (mean_linear HP (-2 * k * (1 - k * (m + L))) (k^2) mean variance)) | |]; intros; cbv beta;
        ring.
  - apply (Rle_trans _ ((1 - k * (m + L))^2 + steepest^2 * s^2)).
    + apply Rplus_le_compat_l, Rmult_le_compat; [apply pow2_ge_0 | | apply pow_incr |]; assumption.
    + apply Req_le. unfold k, steepest, square in *. field. lra.
Qed.

Theorem crash_distribution_is_worst : PlanStatements.crash_distribution_is_worst.
Proof.
  intros P m v z s L k HP limit Hz Hv mean variance shortfall crash Hf.
  destruct (crash_gap P _ m v z s L HP mean variance Hz Hv)
    as (order & c & second & gap & G & GG & ?).
  destruct (under_parabola _ _ _ _ (shortfall_from k (- L)) order) as (_ & convex & above).
  apply (mean_below P _ _ _ HP (conj Hf eq_refl)). eapply at_most_le.
  2: { intros o. destruct (gap _ (limit O o (le_n 1))) as [small inside].
       exact (above _ _ small inside). }
  eapply at_most_mean.
  - exact (mean_plus HP (mean_plus HP (mean_const HP _) (mean_scale HP _ G)) (mean_scale HP _ GG)).
  - apply (Rmult_le_compat_l _ second crash) in convex; [| assumption].
    unfold shortfall, squared_shortfall, crash in *. lra.
Qed.

(* The gross returns low and high, the second with this chance, are no better than the crash
   distribution. *)
Definition below_crash z s L low high chance :=
  0 <= low <= 1 - L /\ 0 <= high /\ 0 <= chance <= 1 /\
  (chance = 0 \/ - L < z /\ chance <= 1 - crash_probability z s L /\ high <= 1 + calm_return z s L).

(* The mean of f after the step y <- x * bent b y + c, for such a gross return x. *)
Definition after_step low high chance b c (f : R -> R) y :=
  (1 - chance) * f (low * bent b y + c) + chance * f (high * bent b y + c).

(* Z depends only on these periods, and is no worse than the distribution whose mean is "average".
   The parameter W may depend on any of the other periods. *)
Definition dominates P T debts periods (Z : outcome P -> R) (average : (R -> R) -> R) :=
  known P periods Z /\ (forall o, 0 <= Z o) /\
  forall f W x, prudent debts f -> known P (fun u => (u < T)%nat /\ ~ periods u) W ->
    (forall o, 0 <= W o) ->
    mean_at_most P (fun o => average (f (W o))) x -> mean_at_most P (fun o => f (W o) (Z o)) x.

Lemma dominates_worse P T debts periods Z average worse : dominates P T debts periods Z average ->
  (forall f w, prudent debts f -> 0 <= w -> average (f w) <= worse (f w)) ->
    dominates P T debts periods Z worse.
Proof.
  intros (? & ? & H) below. do 2 (split; [assumption |]). intros f W x F ? ? bound.
  apply H; try assumption. apply (at_most_le _ _ _ _ bound). auto.
Qed.

Lemma dominates_constant P T debts periods c :
  0 <= c -> dominates P T debts periods (fun _ => c) (fun f => f c).
Proof. split; [constructor | auto]. Qed.

Section Replacement.
  Variables (P : model) (T : nat) (m v z s L low high chance : R).
  Hypotheses (HP : is_probability P) (independence : independent_returns P T) (limit :
    loses_at_most P T L).
  Hypothesis moments : forall t, (t < T)%nat ->
    has_mean P (r P t) m /\ has_mean P (fun o => (r P t o - m)^2) v.
  Hypotheses (Hz : z <= m) (Hv : v <= s^2) (crash : below_crash z s L low high chance).

  Let others t u := (u < T)%nat /\ u <> t.

  Lemma bounded_product t f most g y : (t < T)%nat -> known P (others t) f ->
    (forall o, 0 <= f o <= most) ->
    known P (eq t) g -> has_mean P g y ->
    has_mean P f (E P f) /\ has_mean P (fun o => f o * g o) (E P f * y).
  Proof using HP independence.
    intros Ht Hf range Hg [integrable <-]. set (c := Rmax 1 most).
    assert (Hc : 1 <= c /\ most <= c) by (split; [apply Rmax_l | apply Rmax_r]).
    destruct (independence t (fun o => / c * f o) g Ht) as [first second]; try assumption;
      [is_known | |].
    - intros o. specialize (range o). assert (c * (/ c * f o) = f o) by (field; lra).
      clear - H Hc range. nra.
    - assert (mean : has_mean P f (c * E P (fun o => / c * f o)))
        by (eapply mean_ext; [exact (mean_scale HP c (conj first eq_refl)) | |]; intros; cbv beta;
          field; lra).
      rewrite (proj2 mean). split; [exact mean |].
      eapply mean_ext; [exact (mean_scale HP c second) | |]; intros; cbv beta; field; lra.
  Qed.

  (* F is a random prudent function of the gross return in period t. *)
  Lemma replace_period t (F slope : outcome P -> R -> R) most x : (t < T)%nat ->
    (forall y, known P (others t) (fun o => F o y) /\ known P (others t) (fun o => slope o y)) ->
    (forall o e, 0 <= e -> prudent_from e (F o) (slope o)) -> (forall o, F o 0 <= most) ->
    mean_at_most P (fun o => (1 - chance) * F o low + chance * F o high) x ->
    mean_at_most P (fun o => F o (1 + r P t o)) x.
  Proof.
    intros Ht measurable prudence bounded bound. destruct crash as (Hlow & Hhigh & Hchance & cases).
    assert (lower : forall o a b, 0 <= a <= b -> F o b <= F o a)
      by (intros o; apply (prudence o 0); lra).
    destruct cases as [-> | (room & likely & gain)].
    { apply (at_most_le _ _ _ _ bound). intros o. pose proof (limit t o Ht).
      specialize (lower o low (1 + r P t o)). lra. }
    destruct (moments t Ht) as [mean variance].
    destruct (crash_gap P _ m v z s L HP mean variance (conj room Hz) Hv)
      as (order & k & second & gap & G & GG & small).
    set (q := crash_probability z s L) in *. set (e := 1 - L). set (u := 1 + calm_return z s L).
    set (A o := F o u). set (B o := slope o u * (e - u)). set (C o := F o e - F o u - B o).
    assert (He : 0 <= e <= u) by (unfold e, u; lra).
    pose proof (fun o => under_parabola e _ _ u (prudence o e (proj1 He)) (proj2 He)) as parabolas.
    assert (ranges : forall o, 0 <= A o <= most /\ 0 <= B o <= most /\ 0 <= C o <= most).
    { intros o. destruct (parabolas o) as (? & ? & _). specialize (bounded o).
      specialize (lower o 0 e).
      pose proof (stays_nonneg _ _ _ (prudence o e (proj1 He)) u (proj2 He)). unfold C, A, B. lra. }
    destruct (measurable u) as [Ku Kslope], (measurable e) as [Ke _].
    assert (Kr : known P (eq t) (r P t)) by (constructor; reflexivity).
    destruct (bounded_product t A most _ _ Ht Ku ltac:(apply ranges) Kr mean) as [EA _].
    epose proof (bounded_product t B most _ _ Ht _ _ _ G) as [EB EBG].
    epose proof (bounded_product t C most _ _ Ht _ _ _ GG) as [EC ECG].
    do 2 eexists. split; [exact (mean_plus HP (mean_plus HP EA EBG) ECG) | split].
    - apply (Rle_trans _ (E P A + (q * E P B + q * E P C))).
      + pose proof (mean_nonneg HP EC ltac:(apply ranges)) as nonneg. clear - nonneg small. nra.
      + apply (mean_below P _ _ _ HP (mean_plus HP EA (mean_linear HP q q EB EC))),
          (at_most_le _ _ _ _ bound).
        intros o. pose proof (lower o e u He) as step. pose proof (lower o low e Hlow) as left.
        pose proof (lower o high u (conj Hhigh gain)) as right.
        unfold A, C. clearbody q. clear - step left right Hchance likely. nra.
    - intros o. destruct (gap _ (limit t o Ht)). apply parabolas; [assumption | unfold e, u; lra].
    Unshelve. all: try apply ranges; unfold C, B; is_known.
  Qed.

  Lemma prudent_after_step debts f b c : suits debts b c -> prudent debts f ->
    prudent debts (fun w => after_step low high chance b c (f w)).
  Proof using crash.
    destruct crash as (? & ? & ? & _). intros.
    apply (prudent_mixture debts _ (fun w y => f w _) _ (fun w y => f w _)); try apply prudent_step;
      auto; lra.
  Qed.

  (* A debt is written off, which keeps the next function of the return prudent. *)
  Theorem dominates_step debts (periods more : nat -> Prop) Z average t b c :
    dominates P T debts periods Z average -> suits debts b c -> (t < T)%nat -> more t ->
    (forall u, periods u -> more u /\ others t u) ->
    dominates P T debts more (fun o => Rmax 0 ((1 + r P t o) * bent b (Z o) + c))
      (fun f => average (after_step low high chance b c f)).
  Proof.
    intros (KZ & HZ & before) Hstep Ht new old. destruct (suits_signs _ _ _ Hstep) as [Hb Hc].
    pose proof (fun o => bent_nonneg b _ Hb (HZ o)) as Hbent.
    split; [| split; [intros; apply Rmax_l |]].
    { apply (known_later _ _ more) in KZ; [| apply old]. is_known. constructor. assumption. }
    intros f W x F KW HW bound.
    apply (before (fun w => after_step low high chance b c (f w))) in bound;
      [| apply prudent_after_step; assumption | | assumption].
    2: { revert KW. apply known_later. intros u [? fresh].
         split; [| intros ?%old; apply fresh]; tauto. }
    apply (known_later _ _ (others t)) in KZ, KW; [| intros u [? ?]; split; congruence | apply old].
    assert (inside : forall o y, 0 <= y -> possible debts (bent b (Z o) * y + c))
      by (intros; apply possible_affine; [| right |]; auto).
    apply (at_most_le _ _ (fun o => f (W o) (bent b (Z o) * (1 + r P t o) + c))).
    - pose proof F as (slope & ? & ? & each). destruct (each c Hc) as [most top].
      apply (replace_period t (fun o y => f (W o) (bent b (Z o) * y + c))
               (fun o y => bent b (Z o) * slope (W o) (bent b (Z o) * y + c)) most); [assumption |
                 ..].
      + intros y. split; is_known.
      + intros o e He. apply affine_from; [auto |]. destruct (each _ (inside o e He)) as [? G].
        apply G, HW.
      + intros o. rewrite Rmult_0_r, Rplus_0_l. apply top, HW.
      + apply (at_most_le _ _ _ _ bound). intros o. rewrite !(Rmult_comm (bent _ _)).
        apply Rle_refl.
    - intros o. apply (prudent_falls debts); auto; [| rewrite Rmult_comm; apply Rmax_r].
      apply inside. pose proof (limit t o Ht). destruct crash. lra.
  Qed.
End Replacement.
