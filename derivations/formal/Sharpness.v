(* No portfolio guarantees more than the growth rate on any one of its tails. *)

From Coq Require Import ZArith QArith Reals Lra Lia List.
From RGOP Require Import Statements CertificateStatements Sums Expectation Rationals QuadraticForms.
From RGOP Require Import PortfolioMoments WorstCase Projection.
Open Scope R_scope.

Lemma in_units y s bound : 0 <= bound -> y^2 <= bound * s^2 -> exists k, y = k * s /\ k^2 <= bound.
Proof.
  intros ? H'. destruct (Req_dec s 0) as [-> |]; [exists 0; split; nra |].
  exists (y / s). split; [field; assumption |]. apply (Rmult_le_reg_r (s^2)); [nra |].
  replace ((y / s)^2 * s^2) with (y^2) by (field; assumption). assumption.
Qed.

Lemma equal_correlations p w : well_posed p w -> let N := INR (periods p) in
  exists j, 0 <= j /\ j * (N - 1) = N - ratio p /\ (Q2R (ratio p) = 1 -> j = 1).
Proof.
  intros posed N. destruct (parameter_ranges p w posed) as (_ & _ & Hv & single). fold N in Hv.
  destruct (Req_dec (ratio p) 1) as [-> | other]; [exists 1; repeat split; lra |].
  assert (1 < N).
  { apply (lt_INR 1). pose proof (periods_pos p).
  destruct (Nat.eq_dec (periods p) 1); [tauto | lia]. }
  exists ((N - ratio p) / (N - 1)). split; [| split; [field; lra | contradiction]].
  apply Rmult_le_pos; [| apply Rlt_le, Rinv_0_lt_compat]; lra.
Qed.

Lemma finite_moments p pairs m S j : let T := periods p in
  j * (INR T - 1) = INR T - ratio p -> (Q2R (ratio p) = 1 -> j = 1) ->
  has_covariance T (equicorrelation T (ratio p) j) pairs m (assets p) S ->
  is_probability (finite_market pairs) /\ has_moments p (finite_market pairs) m S.
Proof.
  intros T correlation uncorrelated [[nonneg total] H]. pose proof (horizon_pos T (periods_pos p)).
  set (M := finite_market pairs).
  assert (HP : is_probability M) by exact (finite_is_probability pairs (fun _ _ => 0) nonneg total).
  split; [exact HP |]. intros i k Hi Hk.
  assert (second : forall t u, (t < T)%nat -> (u < T)%nat ->
    has_mean M (fun o => (returns M t i o - m i) * (returns M u k o - m k))
      (equicorrelation T (ratio p) j t u * S i k))
    by (intros; split; [exact I | apply H; assumption]).
  split.
  - intros t Ht. split; [split; [exact I | apply (H t t i i); assumption] |].
    apply (mean_ext _ _ _ _ _ (second t t Ht Ht)); [reflexivity |]. unfold equicorrelation.
    rewrite Nat.eqb_refl. replace (Q2R (ratio p)) with (INR T - j * (INR T - 1)) by lra. field; lra.
  - unfold ratio in *. destruct (across_periods p) as [| v |].
    2: { eapply (mean_ext M); [apply (mean_sum HP T
        (fun t o => sum T (fun u => (returns M t i o - m i) * (returns M u k o - m k))) (fun _ =>
          v * S i k)) | intros; symmetry; apply sum_product |].
      - intros t Ht. eapply mean_ext;
          [apply (mean_sum HP T _ _ (fun u => second t u Ht)) | reflexivity |].
        rewrite sum_scale_right, (sum_spike T t _ ((v - j) / INR T) j Ht) by reflexivity.
        field; lra.
      - rewrite sum_const. fold T. ring. }
    all: intros t u Ht Hu different%Nat.eqb_neq; apply (mean_ext _ _ _ _ _ (second t u Ht Hu));
      [reflexivity |].
    all: unfold equicorrelation; rewrite different, real_integer, uncorrelated
      by apply real_integer; field; lra.
Qed.

(* The mean moves down by "shift", and the tail lies "drop" below that. *)
Definition is_tail p x shift drop :=
  let variance := form (assets p) (Sigma p) x x in
  shift^2 <= delta1 p * variance /\
  drop^2 <= ratio p * (1 - epsilon p) / (INR (periods p) * epsilon p) * (delta2 p * variance).

Definition growth_on_tail p x shift drop :=
  tail_growth (weighted p x (mean p) - shift) (delta2 p * form (assets p) (Sigma p) x x)
    (epsilon p) drop.

Theorem tail_refutes p w x shift drop upper :
  well_posed p w -> max_loss p = None -> across_periods p <> independent ->
    is_tail p x shift drop ->
  ln (after_cost p x) / INR (periods p) + growth_on_tail p x shift drop <= upper ->
  cannot_guarantee_above p x upper.
Proof.
  intros posed unlimited dependent [Hshift Hdrop] value rate high.
  destruct (parameter_ranges p w posed) as (Hd1 & Hd2 & Hv & _).
  destruct (equal_correlations p w posed) as (j & Hj & correlation & uncorrelated).
  destruct posed as (Heps & Hs & H%semidefinite_iff & _). unfold growth_on_tail in value.
  set (n := assets p) in *. set (T := periods p) in *.
  pose proof (horizon_pos T (periods_pos p)) as HN.
  destruct (schur_complement n (Sigma p) x Hs H) as (u & Hs' & H' & zero & _).
  set (rest i k := Sigma p i k - u i * u k) in *.
  assert (split : forall y, form n (Sigma p) y y = (dot n y u)^2 + form n rest y y).
  { intros. rewrite (form_ext _ _ (fun i k => u i * u k + rest i k)), form_plus, form_outer; intros;
    unfold rest; ring. }
  rewrite split, zero, Rplus_0_r in *.
  pose proof (pow2_sqrt (delta2 p) ltac:(lra)) as squared. set (root := sqrt (delta2 p)) in squared.
  replace (delta2 p * (dot n x u)^2) with ((root * dot n x u)^2) in * by (rewrite <- squared; ring).
  apply in_units in Hshift as (eta & -> & Heta); [| assumption].
  apply in_units in Hdrop as (k & -> & Hk);
    [| apply Rlt_le, Rdiv_lt_0_compat; apply Rmult_lt_0_compat; lra].
  set (m i := 1 * mean p i + - eta * u i).
  destruct (worst_noise T (ratio p) j (weighted p x (mean p) - eta * dot n x u) (root * dot n x u)
    (periods_pos p) Hj correlation (epsilon p) k (rate - ln (after_cost p x) / INR T) Heps Hk)
    as (noise & Hnoise & often); [lra |].
  destruct (proposition_2 T n _ noise m Hnoise x (fun i => root * u i) (fun i k =>
    delta2 p * rest i k))
    as (pairs & moments & law).
  - intros i l Hi Hl. rewrite (Hs' i l Hi Hl). reflexivity.
  - intros y. rewrite form_scale. apply Rmult_le_pos; [lra | apply H'].
  - rewrite form_scale, zero. ring.
  - exists pairs. apply (finite_moments p) in moments as [HP moments]; try assumption.
    split; [split; [exact HP | split; [| split; [contradiction | rewrite unlimited; exact I]]] |].
    + do 2 eexists. split; [| exact moments]. unfold allowed_moments, delta1, delta2 in *. fold n.
      destruct (CertificateStatements.moments p).
      * intros i l _ _. rewrite real_integer in *. unfold m, rest.
        replace eta with 0 by (clear - Heta; nra). split; [ring |].
        transitivity ((root^2 - 1) * u i * u l + Sigma p i l); [| rewrite squared]; ring.
      * intros y. unfold m.
        rewrite dot_linear, form_plus, form_outer, form_scale, dot_scale, split, <- squared.
        pose proof (H' y) as nonneg. pose proof (pow2_ge_0 (dot n y u)) as square.
        clear - nonneg square Heta Hd1. split; nra.
    + apply (Rlt_le_trans _ _ _ often), Req_le. unfold growth. rewrite unlimited.
      set (cash := match cash_rate p with Some c => x n * c | None => 0 end).
      specialize (law (fun y =>
        indicator (ln (after_cost p x) / INR T + path_growth T (fun t => y t + cash) < rate))).
      refine (eq_trans _ (eq_sym law)). apply average_ext. intros z.
      replace (path_growth T (fun t => _ + _ + cash))
        with (path_growth T (fun t =>
          weighted p x (mean p) - eta * dot n x u + root * dot n x u * z t)).
      * unfold indicator. repeat destruct ClassicalDescription.excluded_middle_informative; lra.
      * unfold path_growth, m, weighted. fold n cash. f_equal. apply sum_ext. intros.
        rewrite dot_linear, dot_scale. field.
Qed.
