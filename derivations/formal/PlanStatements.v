(* What the plan in a certificate of format 3 means. The other words are defined in
   CertificateStatements.v and Statements.v. *)

From Coq Require Import QArith Reals List.
From RGOP Require Import Formulas Statements CertificateStatements.
Open Scope R_scope.

(* The account opens with start, less the cost of trading. In each period it earns the portfolio's
   return, and then receives flows - amount * spending. At some time it is below 0. *)
Definition runs_out p w M (start : R) (flows spending : vector) (amount : R) o :=
  let net t := flows t - amount * spending t in
  exists t, (t <= periods p)%nat /\ balance (portfolio p w M) (after_cost p w * start) net t o < 0.

(* In every allowed market, the account lasts with at least this probability. *)
Definition plan p w start flows spending amount (probability : R) :=
  forall M, allowed_market p w M ->
    chance_at_most M (runs_out p w M start flows spending amount) (1 - probability).

(* The hypotheses can be met, and the bound can be close. Some risky plan lasts with a probability
   of 74% in every allowed market, and with just 75% in one of them. *)
Definition plan_is_not_vacuous : Prop := exists p w start flows spending amount M,
  plan p w start flows spending amount (74 / 100) /\
  allowed_market p w M /\ measurable M (runs_out p w M start flows spending amount) /\
  Pr M (runs_out p w M start flows spending amount) = 25 / 100.

(* Of all returns with a mean of at least z, a variance of at most s^2 and no loss beyond L, none
   has a larger mean squared shortfall below any level k than the crash distribution. *)
Definition crash_distribution_is_worst : Prop := forall P m v z s L k,
  is_probability P -> loses_at_most P 1 L -> - L < z <= m -> v <= s^2 ->
  has_mean P (r P 0) m -> has_mean P (fun o => (r P 0 o - m)^2) v ->
  let shortfall x := (Rmax 0 (k - x))^2 in
  let crash := crash_probability z s L in
  integrable P (fun o => shortfall (r P 0 o)) ->
  E P (fun o => shortfall (r P 0 o)) <=
    crash * shortfall (- L) + (1 - crash) * shortfall (calm_return z s L).
