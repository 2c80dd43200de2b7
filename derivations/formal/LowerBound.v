(* The check of a lower bound on the growth rate, by Chebyshev's method or by Chernoff's. *)

From Coq Require Import ZArith QArith Reals Lra Lia.
From RGOP Require Import Statements CertificateStatements Sums Rationals Enclosures
  PortfolioMoments.
From RGOP Require Chebyshev Chernoff.
Open Scope R_scope.

Inductive method := chebyshev (h : Chebyshev.hint) | chernoff (h : Chernoff.hint).

Definition check_lower_bound p w (lower : Q) (bits : positive) (h : method) :=
  (let rate := lower - ln_bound false bits (kept p w) / duration p in
   match h with
   | chebyshev h => Chebyshev.check p w bits rate h
   | chernoff h => Chernoff.with_floor p w bits h (fun g d => rate <=? g - d / duration p)
   end)%Q.

Theorem lower_bound_sound p (w : vector) (lower : Q) bits h :
  well_posed p w -> check_lower_bound p w lower bits h = true -> lower_bound p w lower.
Proof.
  intros posed H M allowed. unfold check_lower_bound in H. set (rate := qsub _ _) in H.
  pose proof (horizon_pos _ (periods_pos p)) as HN. set (P := portfolio p w M).
  assert (gross : forall o, growth p w P o < lower -> Chebyshev.gross_growth p P o < rate).
  { intros o. unfold growth, rate. fold (Chebyshev.gross_growth p P o). reals.
    pose proof (ln_down bits (kept p w)) as log. rewrite real_kept in log.
    specialize (log ltac:(apply posed)).
    apply (Rmult_le_compat_r (/ INR (periods p))) in log; [lra |].
    apply Rlt_le, Rinv_0_lt_compat. lra. }
  clearbody rate. destruct h
    as [h | h]; [exact (Chebyshev.sound p w M bits rate h posed allowed H _ gross) |].
  unfold Chernoff.with_floor in H. destruct Chernoff.floor as [[g d] |] eqn:found; [| discriminate].
  destruct (Chernoff.sound p w M bits h g d posed allowed found) as (limited & _ & floor). passed H.
  apply (floor _ (Chernoff.forwards _)). intros o low%gross. exists (periods p). split; [lia |].
  unfold Chebyshev.gross_growth in low. destruct (max_loss p); [| contradiction].
  change (log_wealth P (periods p) o < g * INR (periods p) - d).
  apply (Rmult_lt_reg_r (/ INR (periods p))); [apply Rinv_0_lt_compat; lra |].
  replace ((_ - _) * _) with (g - d / INR (periods p)) by (field; lra). lra.
Qed.
