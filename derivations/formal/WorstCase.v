(* The worst-case distribution of a standardised return, for any variance ratio. *)

From Coq Require Import Reals Lra Lia List.
From RGOP Require Import Statements Sums Expectation Extremal.
Open Scope R_scope.

Definition is_distribution {X} (pairs : list (R * X)) :=
  Forall (fun pair => 0 <= fst pair) pairs /\ average pairs (fun _ => 1) = 1.

(* Paths with the mean 0 and the covariance c between periods. *)
Definition is_noise T (c : matrix) (pairs : list (R * (nat -> R))) :=
  is_distribution pairs /\ forall t u, (t < T)%nat -> (u < T)%nat ->
    average pairs (fun z => z t) = 0 /\ average pairs (fun z => z t * z u) = c t u.

(* Equal correlations of 1 - j, if j (T - 1) = T - v. The sum then has the variance v T. *)
Definition equicorrelation T v j : matrix := fun t u => (v - j) / INR T + if t =? u then j else 0.

Definition path_growth T (x : nat -> R) := sum T (fun t => x t - (x t)^2 / 2) / INR T.

(* The growth rate on a tail of probability eps whose mean is m - drop, and which holds all the
   variance that it can. The guarantee is the least of these. *)
Definition tail_growth m variance eps drop :=
  (m - drop) - (m - drop)^2 / 2 - (variance / eps - drop^2 / (1 - eps)) / 2.

Section Tail.
  Variables (T : nat) (v j m s : R).
  Hypotheses (HT : (1 <= T)%nat) (Hj : 0 <= j) (correlation : j * (INR T - 1) = INR T - v).

  Let failure rate (z : nat -> R) := indicator (path_growth T (fun t => m + s * z t) < rate).

  (* The tail's averages lie equally far on both sides of the best return, and each of its paths
     has one spike. So all of them grow at the same rate. *)
  Lemma tail_exists eps k rate : 0 < eps < 1 -> k^2 / (1 - eps) <= v / (INR T * eps) ->
    tail_growth m (s^2) eps (k * s) < rate ->
    exists pairs, is_noise T (equicorrelation T v j) pairs /\ eps <= average pairs (failure rate).
  Proof.
    intros Heps room low. pose proof (horizon_pos T HT) as HN. set (N := INR T) in *.
    assert (exists centre, s * (1 - m) = s^2 * centre) as [centre Hcentre].
    { exists ((1 - m) / s). destruct (Req_dec s 0) as [-> |]; [ring | field; assumption]. }
    assert (exists reach tilt, -1 <= tilt <= 1 /\ k = - centre - tilt * reach /\
      v = N * eps * (reach^2 - (tilt * reach)^2 + k^2 / (1 - eps)))
        as (reach & tilt & Htilt & Hk & Hv).
    { set (tau := v / (N * eps) - k^2 / (1 - eps)). assert (0 <= tau) by (unfold tau; lra).
      pose proof (pow2_ge_0 (k + centre)).
      pose proof (pow2_sqrt ((k + centre)^2 + tau) ltac:(lra)) as squared.
      set (reach := sqrt _) in squared.
      assert (exists tilt, -1 <= tilt <= 1 /\ tilt * reach = - (k + centre))
        as (tilt & ? & product).
      { destruct (Req_dec reach 0) as [zero |]; [exists 0; rewrite zero in *; split; nra |].
        exists (- (k + centre) / reach). split; [| field; assumption].
        assert (small : (- (k + centre) / reach)^2 <= 1);
          [| revert small; generalize (- (k + centre) / reach); clear; intros; nra].
        apply (Rmult_le_reg_r (reach^2)); [nra |].
        replace (_ * reach^2) with ((k + centre)^2) by (field; assumption). lra. }
      exists reach, tilt. rewrite product, squared. unfold tau.
      split; [assumption | split; field; lra]. }
    assert (exists jump, j = jump^2 * eps / N) as [jump Hjump].
    { exists (sqrt (j * N / eps)). rewrite pow2_sqrt; [field; lra |].
      apply Rmult_le_pos; [nra | apply Rlt_le, Rinv_0_lt_compat; lra]. }
    set (side sign := spikes T (eps * (1 + sign * tilt) / 2 / N) (centre + sign * reach - jump / N)
      jump).
    exists ((1 - eps, fun _ => k * eps / (1 - eps)) :: side 1 ++ side (-1)).
    assert (expand : forall f,
      average ((1 - eps, fun _ => k * eps / (1 - eps)) :: side 1 ++ side (-1)) f
      = (1 - eps) * f (fun _ => k * eps / (1 - eps)) + (average (side 1) f + average (side (-1)) f))
      by (intros; rewrite <- average_app; reflexivity).
    split; [split; [split | intros t u Ht Hu; split] |]; rewrite ?expand; unfold side;
      rewrite ?average_spikes.
    - constructor; [simpl; lra |]. pose proof (Rinv_0_lt_compat N ltac:(lra)).
      apply Forall_app. split; apply spikes_nonneg, Rmult_le_pos; try lra; clear - Htilt Heps; nra.
    - rewrite !sum_const. fold N. field; lra.
    - rewrite !spike_mean, Hk by assumption. fold N. field; lra.
    - rewrite !spike_product by assumption. unfold equicorrelation, spike. fold N.
      rewrite (Nat.eqb_sym u t), Hv, Hjump, Hk. destruct (t =? u); field; lra.
    - assert (fails : forall sign, sign = 1 \/ sign = -1 ->
        sum T (fun u => failure rate (spike (centre + sign * reach - jump / N) jump u)) = N).
      { intros sign Hsign. rewrite (sum_ext _ _ (fun _ => 1)), sum_const; [apply Rmult_1_r |].
        intros u Hu. unfold failure.
        replace (path_growth _ _) with (tail_growth m (s^2) eps (k * s)).
        - edestruct indicator_cases as [[_ e] | [high _]]; [exact e | contradiction].
        - set (level := m + s * (centre + sign * reach - jump / N)). unfold path_growth.
          rewrite (sum_spike T u _ (level - level^2 / 2) (s * jump * (1 - level - s * jump / 2)) Hu)
            by (intros t; unfold spike, level; rewrite Nat.eqb_sym; destruct (u =? t); field; lra).
          fold N. transitivity (tail_growth m (s^2) eps (k * s)
            + (s * (1 - m) - s^2 * centre) * (centre + sign * reach + k)
            - s^2 / (2 * eps * N) * (j * (N - 1) - (N - v)));
                [rewrite Hcentre, correlation; ring |].
          unfold tail_growth, level. rewrite Hv, Hjump, Hk. destruct Hsign as [-> | ->]; field; lra.
          }
      rewrite !fails by auto. replace (_ * N + _ * N) with eps by (field; lra). unfold failure.
      match goal with |- context [indicator ?A] => destruct (indicator_cases A)
        as [[_ ->] | [_ ->]]; lra end.
  Qed.

  Theorem worst_noise eps k rate : 0 < eps < 1 -> k^2 <= v * (1 - eps) / (INR T * eps) ->
    tail_growth m (s^2) eps (k * s) < rate ->
    exists pairs, is_noise T (equicorrelation T v j) pairs /\ eps < average pairs (failure rate).
  Proof.
    intros Heps room low. pose proof (horizon_pos T HT) as HN. set (c := k * eps / (1 - eps)).
    destruct (just_above (fun e => tail_growth m (s^2) e (c * (1 - e) / e * s)) eps rate)
      as (e & He & low').
    - unfold tail_growth. generalize (s^2). intros. clearbody c. reg; lra.
    - lra.
    - replace (c * (1 - eps) / eps) with k by (unfold c; field; lra). assumption.
    - destruct (tail_exists e (c * (1 - e) / e) rate) as (pairs & ? & ?); [lra | | assumption |].
      + set (scale := eps / (1 - eps) / e).
        assert (0 < scale) by (repeat apply Rdiv_lt_0_compat; lra).
        replace (_ / (1 - e)) with (k^2 * (eps * (1 - e) / ((1 - eps) * e)) * scale)
          by (unfold c, scale; field; lra).
        replace (v / _) with (v * (1 - eps) / (INR T * eps) * scale) by (unfold scale; field; lra).
        apply Rmult_le_compat_r; [lra |]. refine (Rle_trans _ _ _ _ room).
        rewrite <- (Rmult_1_r (k^2)) at 2. apply Rmult_le_compat_l; [apply pow2_ge_0 |].
        apply (Rmult_le_reg_r ((1 - eps) * e)); [clear - He Heps; nra |].
        replace (_ / _ * _) with (eps * (1 - e)) by (field; lra). lra.
      + exists pairs. split; [assumption | lra].
  Qed.
End Tail.
