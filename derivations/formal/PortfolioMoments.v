(* From the assets' moments to a portfolio's, and the functions that compute them. *)

From Coq Require Import ZArith QArith Qabs Reals Lra Lia List.
From RGOP Require Import Statements CertificateStatements Sums Expectation Rationals QuadraticForms.
Open Scope R_scope.

(* Known moments and uncorrelated returns are the cases 0, 1 and 1. *)
Definition delta1 p : Q := match moments p with moment_ambiguity d _ => d | _ => 0 end.
Definition delta2 p : Q := match moments p with moment_ambiguity _ d => d | _ => 1 end.
Definition ratio p : Q := match across_periods p with autocorrelated v => v | _ => 1 end.
Definition duration p : Q := Zpos (horizon p) # 1.

Definition portfolio_mean p (w : vector) : Q :=
  (qdot (assets p) w (mean p) +
   match cash_rate p with Some rate => get w (assets p) * rate | None => 0 end)%Q.

(* Sigma w. A factor model's covariance is never formed. *)
Definition exposure p (w : vector) : vector :=
  let n := assets p in
  match cov p with
  | dense C => tabulate n (fun i => qdot n (row C i) w)
  | factors B F D =>
      let k := length F in
      let loads := tabulate k (fun l => qsum n (fun i => get (row B i) l * get w i)%Q) in
      let common := tabulate k (fun l => qdot k (row F l) loads) in
      tabulate n (fun i => qdot k (row B i) common + get D i * get w i)%Q
  end.

Definition portfolio_variance p w : Q := qdot (assets p) w (exposure p w).
Definition trade p (w : vector) i : Q := Qabs (get w i - get (holdings p) i)%Q.
Definition kept p w : Q := (1 - qsum (size p) (fun i => get (cost p) i * trade p w i))%Q.
Definition is_riskless p (w : vector) := all (assets p) (fun i => get w i =? 0)%Q.

Lemma real_duration p : Q2R (duration p) = INR (periods p).
Proof.
  unfold duration, periods. rewrite real_integer, INR_IZR_INZ, positive_nat_Z. reflexivity.
Qed.

Lemma periods_pos p : (1 <= periods p)%nat.
Proof. apply Pos2Nat.is_pos. Qed.

Lemma real_mean p w : Q2R (portfolio_mean p w) = weighted p w (mean p).
Proof. unfold portfolio_mean, weighted. destruct (cash_rate p); reals; reflexivity. Qed.

Lemma real_exposure p w i : (i < assets p)%nat -> exposure p w i = dot (assets p) (Sigma p i) w.
Proof.
  unfold exposure, Sigma. generalize (assets p) as n. intros n Hi.
  destruct (cov p) as [C | B F D]; rewrite real_tabulate by assumption; reals; [reflexivity |].
  set (k := length F). transitivity (dot n (fun j => form k F (B i) (B j)) w
    + dot n (fun j => if (i =? j)%nat then D i else 0) w).
  - rewrite dot_diagonal by assumption. f_equal. rewrite (dot_comm n). unfold form, dot at 3.
    rewrite dot_sum. apply sum_ext. intros l Hl. rewrite dot_scale, real_tabulate by assumption.
    f_equal. reals. unfold dot at 3. rewrite dot_sum. apply sum_ext. intros m Hm.
    rewrite dot_scale, real_tabulate by assumption. f_equal. apply real_sum. intros. reals. ring.
  - unfold dot at 1 2 3. rewrite <- sum_plus. apply sum_ext. intros. ring.
Qed.

Lemma exposure_form p w x : dot (assets p) x (exposure p w) = form (assets p) (Sigma p) x w.
Proof. apply dot_ext, real_exposure. Qed.

Lemma real_variance p w : Q2R (portfolio_variance p w) = form (assets p) (Sigma p) w w.
Proof. unfold portfolio_variance. rewrite real_dot. apply exposure_form. Qed.

Lemma real_trade p w i : Q2R (trade p w i) = traded p w i.
Proof. unfold trade. reals. reflexivity. Qed.

Lemma real_kept p w : Q2R (kept p w) = after_cost p w.
Proof.
  unfold kept, after_cost. reals. f_equal. apply real_sum. intros. rewrite real_mul, real_trade.
  reflexivity.
Qed.

#[export] Hint Rewrite real_duration real_mean real_variance real_trade real_kept : real.

Lemma riskless_return p w M t o : is_riskless p w = true ->
  r (portfolio p w M) t o = weighted p w (mean p).
Proof.
  intros H. cbn. unfold weighted. f_equal. apply sum_ext. intros i Hi.
  pose proof (all_true _ _ H i Hi) as zero. passed zero. rewrite zero. ring.
Qed.

Lemma parameter_ranges p w : well_posed p w ->
  0 <= delta1 p /\ 1 <= delta2 p /\ 0 < ratio p <= INR (periods p) /\
    (periods p = 1%nat -> Q2R (ratio p) = 1).
Proof.
  intros (_ & _ & _ & _ & _ & Hd & Hv). pose proof (horizon_pos _ (periods_pos p)).
  unfold delta1, delta2, ratio. destruct (moments p), (across_periods p); reals; intuition lra.
Qed.

(* Each of T returns has the mean m and this variance, and their sum has v T times the variance. *)
Definition return_moments P T m variance v :=
  (forall t, (t < T)%nat ->
     has_mean P (r P t) m /\ has_mean P (fun o => (r P t o - m)^2) variance) /\
  has_mean P (fun o => (sum T (fun t => r P t o - m))^2) (v * INR T * variance).

Lemma mean_of_form P n x (f g : nat -> outcome P -> R) S : is_probability P ->
  (forall i j, (i < n)%nat -> (j < n)%nat -> has_mean P (fun o => f i o * g j o) (S i j)) ->
  has_mean P (fun o => dot n x (fun i => f i o) * dot n x (fun j => g j o)) (form n S x x).
Proof.
  intros HP H. eapply mean_ext; [| intros o; apply form_outer | reflexivity].
  apply (mean_sum HP). intros i Hi. apply (mean_scale HP), (mean_sum HP). intros j Hj.
  eapply mean_ext; [apply (mean_scale HP (x j) (H i j Hi Hj)) | intros; cbv beta |]; ring.
Qed.

Lemma moments_of_portfolio p w (M : market) m S : is_probability M -> has_moments p M m S ->
  return_moments (portfolio p w M) (periods p) (weighted p w m) (form (assets p) S w w) (ratio p).
Proof.
  intros HP H. set (n := assets p). set (T := periods p).
  set (centred t i o := returns M t i o - m i).
  assert (deviation : forall t o,
    r (portfolio p w M) t o - weighted p w m = dot n w (fun i => centred t i o)).
  { intros. rewrite (dot_ext _ _ _ (fun i => 1 * returns M t i o + -1 * m i)), dot_linear
      by (intros; unfold centred; ring). cbn. unfold weighted. fold n. ring. }
  split; [intros t Ht; split |].
  - apply (mean_plus HP); [| apply (mean_const HP)]. apply (mean_sum HP). intros i Hi.
    apply (mean_scale HP), (proj1 (H i i Hi Hi) t Ht).
  - eapply (mean_ext M); [apply (mean_of_form M n w (centred t) (centred t) S HP) | | reflexivity].
    + intros i j Hi Hj. apply (proj1 (H i j Hi Hj) t Ht).
    + intros o. cbv beta. rewrite deviation. ring.
  - set (total i o := sum T (fun t => centred t i o)). rewrite <- form_scale.
    eapply (mean_ext M);
      [apply (mean_of_form M n w total total (fun i j => ratio p * INR T * S i j) HP) | |
        reflexivity].
    + intros i j Hi Hj. destruct (H i j Hi Hj) as [same across]. unfold ratio.
      destruct (across_periods p); try exact across.
      all: eapply (mean_ext M);
        [apply (mean_sum HP T (fun t o => sum T (fun u => centred t i o * centred u j o))
          (fun _ => S i j)) | intros; symmetry; apply sum_product | rewrite sum_const, real_integer;
            ring].
      all: intros t Ht; rewrite <- (sum_single T t (fun _ => S i j) Ht); apply (mean_sum HP);
        intros u Hu.
      all: destruct (Nat.eqb_spec t u) as [<- |]; [apply same | apply across]; assumption.
    + intros o. cbv beta. rewrite (sum_ext _ _ _ (fun t _ => deviation t o)). unfold total.
      rewrite dot_sum. ring.
Qed.

(* All that a bound on the portfolio needs to know of an allowed market's moments. *)
Theorem allowed_portfolio_moments p w M : allowed_market p w M ->
  let nominal := form (assets p) (Sigma p) w w in
  exists m variance, return_moments (portfolio p w M) (periods p) m variance (ratio p) /\
    (m - weighted p w (mean p))^2 <= delta1 p * nominal /\ 0 <= variance <= delta2 p * nominal.
Proof.
  intros (HP & (m & S & near & H) & _) nominal.
  apply (moments_of_portfolio p w) in H; [| assumption].
  do 2 eexists. split; [exact H |].
  pose proof (mean_nonneg HP (proj2 (proj1 H O (periods_pos p))) (fun _ => pow2_ge_0 _)).
  unfold allowed_moments, delta1, delta2, weighted, nominal in *. destruct (moments p).
  - rewrite (dot_ext _ _ m (mean p)) by (intros i Hi; apply (near i i Hi Hi)).
    rewrite <- (form_ext _ S (Sigma p)) by apply near. reals. lra.
  - destruct (near w). lra.
Qed.

Lemma rare_if_impossible P (event : outcome P -> Prop) bound :
  is_probability P -> 0 <= bound -> (forall o, ~ event o) -> rare P event bound.
Proof.
  intros HP ? never. apply (markov HP (fun _ => 0) 0 1); try (intros; lra);
    [apply mean_const, HP |].
  intros o H'. destruct (never o H').
Qed.
