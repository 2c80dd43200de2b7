(* Markets that meet a problem's assumptions, driven by the tosses of a fair coin. *)

From Coq Require Import ZArith QArith Reals Lra Lia List ClassicalDescription.
From RGOP Require Import Statements CertificateStatements Sums Expectation Coins Rationals.
From RGOP Require Import QuadraticForms PortfolioMoments WorstCase Projection Sharpness.
Open Scope R_scope.

Lemma toss_independent_of_others T t (g : bool -> R) : (t < T)%nat ->
  forall f, depends_on (fun u => u <> t) f ->
  average (tosses T) (fun w => f w * g (w t)) = average (tosses T) f * ((g true + g false) / 2).
Proof.
  induction T; intros Ht f others; [lia |]. rewrite !average_tosses.
  destruct (Nat.eqb_spec t T) as [-> | earlier].
  - rewrite (average_ext _ _ (fun w => g true / 2 * f w + g false / 2 * f w)), average_linear.
    + rewrite (average_ext _ (fun w => (f _ + f _) / 2) f); [field |].
      intros. rewrite !(ignores _ _ _ _ _ others) by tauto. field.
    + intros. rewrite !(ignores _ _ _ _ _ others) by tauto.
      unfold set_toss. rewrite Nat.eqb_refl. field.
  - rewrite <- IHT; [| lia |].
    + apply average_ext. intros. unfold set_toss. apply Nat.eqb_neq in earlier as ->. field.
    + intros w w' agree. do 2 f_equal; apply others; intros u ?; unfold set_toss;
        rewrite agree by assumption; reflexivity.
Qed.

Definition sign (heads : bool) : R := if heads then 1 else -1.

(* With probability j each period has its own toss, and otherwise one toss decides them all. *)
Definition coin_noise T j : list (R * (nat -> R)) :=
  ((1 - j) / 2, fun _ => 1) :: ((1 - j) / 2, fun _ => -1) ::
  map (fun '(p, w) => (j * p, fun t => sign (w t))) (tosses T).

Lemma average_coin_noise T j f : average (coin_noise T j) f =
  (1 - j) / 2 * (f (fun _ => 1) + f (fun _ => -1))
  + j * average (tosses T) (fun w => f (fun t => sign (w t))).
Proof. unfold coin_noise. simpl. induction (tosses T) as [| [p w]]; simpl; lra. Qed.

Lemma coin_noise_is_noise T v j : (1 <= T)%nat -> 0 <= j <= 1 -> j * (INR T - 1) = INR T - v ->
  is_noise T (equicorrelation T v j) (coin_noise T j).
Proof.
  intros HT%horizon_pos Hj correlation.
  split; [split | intros t u Ht Hu; split]; rewrite ?average_coin_noise.
  - do 2 (constructor; [simpl; lra |]). apply Forall_map. generalize (tosses_nonneg T).
    apply Forall_impl. intros [p w]. simpl. nra.
  - rewrite average_const. field.
  - rewrite toss_mean by assumption. simpl. field.
  - unfold equicorrelation. replace v with (INR T - j * (INR T - 1)) by lra.
    destruct (Nat.eqb_spec t u) as [-> | different].
    + rewrite (toss_mean T u (fun b => sign b * sign b)) by assumption. simpl. field; lra.
    + rewrite (toss_independent_of_others T u sign Hu (fun w => sign (w t))); [simpl; field; lra |].
      intros w w' agree. rewrite agree; auto.
Qed.

Lemma known_is_of_path P periods f : known P periods f ->
  exists F : (nat -> R) -> R, (forall o, f o = F (fun t => r P t o)) /\
    forall x y, (forall t, periods t -> x t = y t) -> F x = F y.
Proof.
  induction 1 as [t | c | f g _ (F & e & d) _ (G & e' & d') | f g _ (F & e & d) _ (G & e' & d')
                 | f _ (F & e & d) | f _ (F & e & d) | f c _ (F & e & d)];
    [exists (fun x => x t) | exists (fun _ => c) | exists (fun x => F x + G x)
    | exists (fun x => F x * G x) | exists (fun x => exp (F x)) | exists (fun x => ln (F x))
    | exists (fun x => indicator (F x < c))];
    (split; [intros; rewrite ?e, ?e' | intros x y agree; rewrite ?(d x y), ?(d' x y)]); auto.
Qed.

Lemma independent_if_tossed P T (payoff : bool -> R) : (forall f, integrable P f) ->
  (forall F, E P (fun o => F (fun t => r P t o))
             = average (tosses T) (fun w => F (fun t => payoff (w t)))) ->
  independent_returns P T.
Proof.
  intros total law t f g Ht (F & eF & dF)%known_is_of_path _ (G & eG & dG)%known_is_of_path _.
  apply FunctionalExtensionality.functional_extensionality in eF, eG. subst f g.
  repeat split; try apply total. rewrite (law (fun x => F x * G x)), !law.
  set (h b := G (fun _ => payoff b)).
  assert (same : forall w, G (fun u => payoff (w u)) = h (w t))
    by (intros; apply dG; intros ? <-; reflexivity).
  rewrite (average_ext _ _ _ same), toss_mean, <- (toss_independent_of_others T t h Ht); auto.
  - apply average_ext. intros. rewrite same. reflexivity.
  - intros w w' agree. apply dF. intros u [_ ?]. rewrite agree; auto.
Qed.

Lemma average_almost_surely {X} (pairs : list (R * X)) (bad : X -> Prop) f g :
  Forall (fun pair => 0 <= fst pair) pairs -> average pairs (fun o => indicator (bad o)) <= 0 ->
  (forall o, ~ bad o -> f o = g o) -> average pairs f = average pairs g.
Proof.
  intros nonneg null same. induction nonneg as [| [p o] rest Hp nonneg IH]; [reflexivity |].
  assert (0 <= average rest (fun o => indicator (bad o))).
  { clear - nonneg. induction nonneg as [| [p o]]; simpl in *; [lra |].
    destruct (indicator_cases (bad o)) as [[_ ->] | [_ ->]]; lra. }
  simpl in *. destruct (indicator_cases (bad o)) as [[_ e] | [fine e]]; rewrite e in null;
    rewrite IH by lra; [replace p with 0 by lra | rewrite (same o fine)]; ring.
Qed.

(* The same market, in which the mean replaces each table of returns that is bad. *)
Definition repaired p (bad : matrix -> Prop) (o : matrix) : matrix :=
  if excluded_middle_informative (bad o) then fun _ => mean p else o.

Definition repaired_market p bad (pairs : list (R * matrix)) : market := {|
  state := matrix; returns := fun t i o => repaired p bad o t i;
  has_expectation := fun _ => True; expectation := average pairs |}.

Lemma nominal_moments_allowed p w S : well_posed p w -> (forall i k, S i k = Sigma p i k) ->
  allowed_moments p (mean p) S.
Proof.
  intros (_ & _ & H%semidefinite_iff & _ & _ & ranges & _) same. unfold allowed_moments.
  destruct (moments p); [auto |]. intros x. rewrite (form_ext _ S (Sigma p)) by auto.
  specialize (H x). split; nra.
Qed.

Lemma coin_market p w : well_posed p w -> 1 <= ratio p ->
  if_given (max_loss p) (fun L =>
    weighted p w (mean p) - sqrt (form (assets p) (Sigma p) w w) >= - L) ->
  exists M, allowed_market p w M /\ forall event, measurable M event.
Proof.
  intros posed Hv room.
  destruct (equal_correlations p w posed) as (j & Hj & correlation & uncorrelated).
  pose proof posed as (_ & Hs & H%semidefinite_iff & _). set (n := assets p) in *.
  set (T := periods p) in *. pose proof (horizon_pos T (periods_pos p)) as HN.
  assert (j <= 1) by (destruct Hv as [| e]; [nra | rewrite uncorrelated; lra]).
  destruct (schur_complement n (Sigma p) w Hs H) as (u & Hs' & H' & zero & Hu).
  replace (form n (Sigma p) w w) with ((dot n w u)^2) in room.
  2: { rewrite (form_ext _ _ (fun i k => u i * u k + (Sigma p i k - u i * u k))), form_plus,
         form_outer, zero; intros; ring. }
  rewrite sqrt_pow2 in room by assumption.
  destruct (proposition_2 T n _ _ (mean p)
    (coin_noise_is_noise T (ratio p) j (periods_pos p) ltac:(lra) correlation) w u _ Hs' H' zero)
    as (pairs & covariance & law).
  pose proof (proj1 (proj1 covariance)) as nonneg.
  apply (finite_moments p) in covariance as [HP Hmoments]; try assumption.
  set (cash := match cash_rate p with Some c => w n * c | None => 0 end).
  set (low (x : nat -> R) := exists t, x t + cash < weighted p w (mean p) - dot n w u).
  set (bad (o : matrix) := low (fun t => dot n w (o t))).
  assert (same : forall F, average pairs (fun o => F (repaired p bad o)) = average pairs F).
  { intros. apply (average_almost_surely _ bad _ _ nonneg).
    - unfold bad. rewrite (law (fun x => indicator (low x))), average_coin_noise.
      assert (never : forall z, (forall t, -1 <= z t) ->
        indicator (low (fun t => dot n w (mean p) + dot n w u * z t)) = 0).
      { intros z Hz. edestruct indicator_cases as [[yes _] | [_ e]]; [| exact e].
        destruct yes as [t yes]. specialize (Hz t). unfold weighted in yes. fold n cash in yes. nra.
        }
      rewrite (average_ext _ _ (fun _ => 0)), average_const, (never (fun _ => 1)),
        (never (fun _ => -1));
        try (intros; lra).
      intros tossed. apply (never (fun t => sign (tossed t))). intros t.
      destruct (tossed t); simpl; lra.
    - intros o ?. unfold repaired. destruct excluded_middle_informative; tauto. }
  set (M := repaired_market p bad pairs).
  assert (transfer : forall F x, has_mean (finite_market pairs) F x ->
    has_mean M (fun o => F (repaired p bad o)) x)
    by (intros F x [_ <-]; split; [exact I | apply same]).
  exists M. split; [| intros event; exact I]. split; [exact HP | split; [| split]].
  - exists (mean p), (fun i k => u i * u k + (Sigma p i k - u i * u k)).
    split; [apply (nominal_moments_allowed p w _ posed); intros; ring |].
    intros i k Hi Hk. destruct (Hmoments i k Hi Hk) as [each across]. split.
    + intros t Ht. destruct (each t Ht) as [first second].
      exact (conj (transfer _ _ first) (transfer _ _ second)).
    + destruct (across_periods p); try exact (transfer _ _ across);
        intros t t' Ht Ht' other; exact (transfer _ _ (across t t' Ht Ht' other)).
  - intros independence.
    apply (independent_if_tossed _ T (fun b => dot n w (mean p) + dot n w u * sign b + cash));
      [constructor |].
    intros F. refine (eq_trans (same (fun o => F (fun t => dot n w (o t) + cash))) _).
    rewrite (law (fun x => F (fun t => x t + cash))), average_coin_noise, uncorrelated; [field |].
    unfold ratio. rewrite independence. apply real_integer.
  - destruct (max_loss p) as [L |]; [| exact I]. intros t o _. cbn in room |- *. unfold repaired.
    destruct excluded_middle_informative as [| fine];
      [change (weighted p w (mean p) >= - L); lra |].
    apply Rnot_lt_ge. intros loses. apply fine. exists t.
    change (dot n w (o t) + cash < - L) in loses. lra.
Qed.

Theorem allowed_markets_exist : CertificateStatements.allowed_markets_exist.
Proof.
  intros p w posed room. destruct (Rle_dec 1 (ratio p)) as [| small].
  { apply coin_market; try assumption. destruct (max_loss p); [apply room | exact I]. }
  assert (exists v, across_periods p = autocorrelated v /\ v < 1) as (v & given & ?).
  { unfold ratio in small.
  destruct (across_periods p) as [| v |]; [| exists v; split; [reflexivity |] |];
      rewrite ?real_integer in small; lra. }
  destruct (max_loss p) eqn:unlimited; [pose proof (proj2 room v given); lra |].
  epose proof (tail_refutes p w w 0 0 _ posed unlimited ltac:(congruence)) as refuted.
  edestruct refuted as (pairs & allowed & _);
    [| apply Rle_refl | apply Rlt_plus_1 |
       exists (finite_market pairs); exact (conj allowed (fun _ => I))].
  destruct (parameter_ranges p w posed) as (? & ? & ? & _).
  destruct posed as (? & _ & nonneg%semidefinite_iff & _). specialize (nonneg w).
  pose proof (horizon_pos _ (periods_pos p)). unfold is_tail. replace (0^2) with 0 by ring.
  split; apply Rmult_le_pos; try lra; [| apply Rmult_le_pos; lra].
  apply Rlt_le, Rdiv_lt_0_compat; apply Rmult_lt_0_compat; lra.
Qed.
