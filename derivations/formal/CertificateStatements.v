(* What a certificate's claims mean. To know what Coq proves of a certificate, read this file, and
   in Statements.v section 1 and the few definitions that are used here. The notation is explained
   there. A Q is an exact rational, and an "option" is "None" or "Some" value. *)

From Coq Require Import QArith Reals List.
From RGOP Require Import Statements.
Open Scope R_scope.

(** 1. The problem, with the fields of the certificate *)

(* Rationals are read as real numbers, and "v i" is entry i of a list, or 0 beyond its end. *)
Definition vector := list Q.
Definition table := list vector.
Definition entry (v : vector) (i : nat) : R := Q2R (nth i v 0%Q).
Definition cell (A : table) (i j : nat) : R := entry (nth i A nil) j.
Coercion Q2R : Q >-> R.
Coercion entry : vector >-> Funclass.
Coercion cell : table >-> Funclass.

Inductive covariance :=
  dense (cov : table) | factors (loadings factor_cov : table) (specific_var : vector).
Inductive ambiguity := known_moments | moment_ambiguity (delta1 delta2 : Q).
Inductive dependence := uncorrelated | autocorrelated (variance_ratio : Q) | independent.
Record polytope := { lowest : vector; highest : vector; A : table; b : vector }.

Record problem := {
  mean : vector; cov : covariance; moments : ambiguity; across_periods : dependence;
  horizon : positive; epsilon : Q; max_loss : option Q; cash_rate : option Q;
  constraints : option polytope;
  holdings : vector; cost : vector; max_turnover : option Q; max_gross : option Q }.

Definition if_given {X} (field : option X) (condition : X -> Prop) :=
  match field with Some x => condition x | None => True end.
Definition dot n (x y : nat -> R) := sum n (fun i => x i * y i).
Definition form n (S : matrix) (x y : nat -> R) := dot n x (fun i => dot n (S i) y).   (* x'Sy *)
Definition symmetric n (S : matrix) := forall i j, (i < n)%nat -> (j < n)%nat -> S i j = S j i.

(* Outcomes o, the return "returns t i o" of risky asset i in period t, and an expectation. *)
Record market := {
  state : Type;
  returns : nat -> nat -> state -> R;
  has_expectation : (state -> R) -> Prop;
  expectation : (state -> R) -> R }.

Definition with_returns M f : model :=
  {| outcome := state M; r := f; integrable := has_expectation M; E := expectation M |}.
Definition probability_space M := with_returns M (fun _ _ => 0).
Coercion probability_space : market >-> model.

(* The market of a list of pairs (probability, table of returns). *)
Definition finite_market (pairs : list (R * matrix)) : market := {|
  state := matrix; returns := fun t i o => o t i; has_expectation := fun _ => True;
  expectation := E (finite pairs (fun _ _ => 0)) |}.

(* Each return is independent of those of the other periods. See "known" in Statements.v. *)
Definition independent_returns P T := forall t f g, (t < T)%nat ->
  known P (fun u => (u < T)%nat /\ u <> t) f -> (forall o, 0 <= f o <= 1) ->
  known P (eq t) g -> integrable P g ->
  integrable P f /\ has_mean P (fun o => f o * g o) (E P f * E P g).

(* The money in an account after t periods. The flow is paid in at the end of each period. *)
Fixpoint balance P (start : R) (flow : nat -> R) t o : R :=
  match t with O => start | S u => balance P start flow u o * (1 + r P u o) + flow u end.

Section Problem.
  Variable p : problem.

  (* There are n risky assets. With cash there is one more weight, which is the last. *)
  Definition assets := length (mean p).
  Definition size := match cash_rate p with Some _ => S assets | None => assets end.
  Definition periods := Pos.to_nat (horizon p).
  Notation n := assets.
  Notation T := periods.

  Definition Sigma : matrix := fun i j =>
    match cov p with
    | dense C => C i j
    | factors B F D => form (length F) F (B i) (B j) + if i =? j then D i else 0
    end.

  (** 2. Portfolios *)

  (* The return of the weights w if the risky assets return x. *)
  Definition weighted (w x : nat -> R) :=
    dot n w x + match cash_rate p with Some rate => w n * rate | None => 0 end.
  Definition portfolio w M := with_returns M (fun t o => weighted w (fun i => returns M t i o)).

  (* The share of wealth that is left after moving from the holdings to w. *)
  Definition traded (w : nat -> R) i := Rabs (w i - holdings p i).
  Definition after_cost w := 1 - dot size (cost p) (traded w).

  Definition meets_constraints (w : nat -> R) :=
    if_given (constraints p) (fun c =>
      sum size w = 1 /\
      (forall i, (i < size)%nat -> lowest c i <= w i <= highest c i) /\
      (forall k, (k < length (A c))%nat -> dot size (A c k) w <= b c k)) /\
    if_given (max_turnover p) (fun most => sum size (traded w) <= most) /\
    if_given (max_gross p) (fun most => sum size (fun i => Rabs (w i)) <= most).

  (** 3. The markets that the assumptions allow *)

  (* The mean m and the covariance S are the problem's, or near them. For an invertible Sigma, the
     first inequality holds for all x exactly if (m - mean)' Sigma^-1 (m - mean) <= delta1. *)
  Definition allowed_moments (m : nat -> R) (S : matrix) :=
    match moments p with
    | known_moments => forall i j, (i < n)%nat -> (j < n)%nat ->
        m i = mean p i /\ S i j = Sigma i j
    | moment_ambiguity delta1 delta2 => forall x,
        (dot n x m - dot n x (mean p))^2 <= delta1 * form n Sigma x x /\
        form n S x x <= delta2 * form n Sigma x x
    end.

  (* Every period has the mean m and the covariance S. Different periods are uncorrelated, or with
     a variance ratio v, the sum of all periods' returns has the covariance v T S. So every
     portfolio has exactly that ratio, and not only the one that is held. *)
  Definition has_moments (M : market) (m : nat -> R) (S : matrix) :=
    let centred t i o := returns M t i o - m i in
    forall i j, (i < n)%nat -> (j < n)%nat ->
      (forall t, (t < T)%nat ->
         has_mean M (returns M t i) (m i) /\
         has_mean M (fun o => centred t i o * centred t j o) (S i j)) /\
      match across_periods p with
      | autocorrelated v =>
          has_mean M (fun o => sum T (fun t => centred t i o) * sum T (fun t => centred t j o))
                   (v * INR T * S i j)
      | _ => forall t u, (t < T)%nat -> (u < T)%nat -> t <> u ->
          has_mean M (fun o => centred t i o * centred u j o) 0
      end.

  (* Independence is asked of the portfolio's returns alone. Independent returns of the assets have
     it, and are uncorrelated too. *)
  Definition allowed_market w (M : market) :=
    is_probability M /\
    (exists m S, allowed_moments m S /\ has_moments M m S) /\
    (across_periods p = independent -> independent_returns (portfolio w M) T) /\
    if_given (max_loss p) (fun L => loses_at_most (portfolio w M) T L).

  (** 4. The claims *)

  (* Every other claim is proved after this one. *)
  Definition well_posed w :=
    0 < epsilon p < 1 /\ symmetric n Sigma /\ semidefinite n Sigma /\ 0 < after_cost w /\
    if_given (max_loss p) (fun L => 0 < L < 1) /\
    match moments p with moment_ambiguity d1 d2 => 0 <= d1 /\ 1 <= d2 | _ => True end /\
    match across_periods p with
    | autocorrelated v => 0 < v <= INR T /\ (T = 1%nat -> Q2R v = 1)
    | _ => True
    end.

  (* In every allowed market, this failure has a probability of at most epsilon. *)
  Definition rarely w (failure : forall P, outcome P -> Prop) := forall M, allowed_market w M ->
    chance_at_most (portfolio w M) (failure (portfolio w M)) (epsilon p).

  (* The average of r - r^2/2, or of ln (1 + r) with a loss limit, net of the cost of trading. *)
  Definition growth w P o := ln (after_cost w) / INR T +
    match max_loss p with None => quadratic_growth P T o | Some _ => log_wealth P T o / INR T end.

  Definition lower_bound w (lower : R) := rarely w (fun P o => growth w P o < lower).

  (* Every rate above upper fails, in some allowed market with finitely many outcomes. *)
  Definition cannot_guarantee_above w (upper : R) := forall rate, rate > upper ->
    exists pairs, let M := finite_market pairs in
      allowed_market w M /\
      Pr (portfolio w M) (fun o => growth w (portfolio w M) o < rate) > epsilon p.

  Definition upper_bound upper := forall x,
    meets_constraints x -> 0 < after_cost x -> cannot_guarantee_above x upper.

  (* The promises. The first two start from a sum of 1, before the cost of trading. *)
  Definition lowest_wealth w (value : R) := rarely w (fun P o =>
    exists t, (t <= T)%nat /\ balance P (after_cost w) (fun _ => 0) t o < value).

  Definition withdrawal w (value inflation : R) := rarely w (fun P o =>
    exists t, (t <= T)%nat /\
      balance P (after_cost w) (fun u => - value * (1 + inflation)^(u + 1)) t o < 0).

  Definition savings w (value start payment : R) := rarely w (fun P o =>
    balance P (after_cost w * start) (fun _ => payment) T o < value).
End Problem.

(** 5. The assumptions can be met *)

(* Some market is allowed, and in it every event has a probability, so the claims are not empty.
   With a loss limit, this is shown if the limit leaves room for one standard deviation, and any
   variance ratio is at least 1. *)
Definition allowed_markets_exist : Prop := forall p w, well_posed p w ->
  if_given (max_loss p) (fun L =>
    weighted p w (mean p) - sqrt (form (assets p) (Sigma p) w w) >= - L /\
    forall v, across_periods p = autocorrelated v -> v >= 1) ->
  exists M, allowed_market p w M /\ forall event, measurable M event.
