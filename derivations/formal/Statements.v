(* The general theorems. To know what their proofs mean, read this file and Formulas.v alone.
   The claims of a certificate are in CertificateStatements.v and PlanStatements.v.

   Each "Definition name : Prop" below is a theorem: the check fails unless Proofs.v proves it.

   "A -> B" is "if A then B", "/\" is "and", "\/" is "or", "f x y" is f(x, y), and "fun x => ..." is
   a function of x. Numbers are real, except where they are marked nat; INR makes a nat a real.
   "::" puts an item before a list, "++" joins two lists, and "=?" and "<?" compare two nats. *)

From Coq Require Import Reals List ClassicalDescription.
From RGOP Require Import Formulas.
Open Scope R_scope.

(* f 0 + ... + f (n - 1). Periods, rows and columns all count from 0. *)
Fixpoint sum (n : nat) (f : nat -> R) : R := match n with O => 0 | S k => sum k f + f k end.

(** 1. Probability *)

(* A set of outcomes w, the portfolio's return r t w in each period t, and an expectation. *)
Record model := {
  outcome : Type;
  r : nat -> outcome -> R;
  integrable : (outcome -> R) -> Prop;
  E : (outcome -> R) -> R }.

Definition has_mean P f x := integrable P f /\ E P f = x.

(* Normalised, linear and monotone. The integral of any probability measure has these properties. *)
Definition is_probability P :=
  has_mean P (fun _ => 1) 1 /\
  (forall a f b g, integrable P f -> integrable P g ->
     has_mean P (fun w => a * f w + b * g w) (a * E P f + b * E P g)) /\
  (forall f g, integrable P f -> integrable P g -> (forall w, f w <= g w) -> E P f <= E P g).

Definition indicator (A : Prop) : R := if excluded_middle_informative A then 1 else 0.
Definition measurable P (event : outcome P -> Prop) := integrable P (fun w => indicator (event w)).
Definition Pr P (event : outcome P -> Prop) := E P (fun w => indicator (event w)).

(* Only a measurable event has a probability. Every event below is a Borel condition on finitely
   many returns, so under a probability measure it is measurable if they are. *)
Definition chance_at_most P event bound := measurable P event -> Pr P event <= bound.

(* The distribution given by a list of pairs (probability, outcome). Every event is measurable. *)
Definition finite {A} (pairs : list (R * A)) (returns : nat -> A -> R) : model := {|
  outcome := A; r := returns; integrable := fun _ => True;
  E := fun f => fold_right (fun '(p, w) rest => p * f w + rest) 0 pairs |}.

(** 2. The guarantee on the quadratic growth rate *)

(* The first T returns have the mean m, the variance s^2, and no correlation. *)
Definition white_noise P (T : nat) m s := forall t u, (t < T)%nat -> (u < T)%nat ->
  has_mean P (r P t) m /\
  has_mean P (fun w => r P t w * r P u w) (m^2 + if t =? u then s^2 else 0).

Definition quadratic_growth P T w := sum T (fun t => r P t w - (r P t w)^2 / 2) / INR T.

(* The first condition is the paper's assumption (A2), and growth_rate is its formula (6). *)
Definition guarantee m s T eps :=
  if Rgt_dec (1 - m) (a2_threshold s T eps) then growth_rate m s T eps
  else if Rgt_dec (m - 1) (a2_threshold s T eps) then growth_rate_mirrored m s T eps
  else growth_rate_saturated m s T eps.

Definition theorem_2 : Prop := forall P T m s eps,
  is_probability P -> (1 <= T)%nat -> 0 < s -> 0 < eps < 1 -> white_noise P T m s ->
  chance_at_most P (fun w => quadratic_growth P T w < guarantee m s (INR T) eps) eps.

(* With s = 0, growth is almost never below any lower rate. *)
Definition theorem_2_riskless : Prop := forall P T m eps rate,
  is_probability P -> (1 <= T)%nat -> 0 < eps < 1 -> white_noise P T m 0 ->
  rate < guarantee m 0 (INR T) eps ->
  chance_at_most P (fun w => quadratic_growth P T w < rate) 0.

(* T paths of probability p each. Each stays at one level, except for a jump in one period. *)
Definition spikes T (p level jump : R) :=
  map (fun u => (p, fun t => level + if t =? u then jump else 0)) (seq 0 T).

(* The 2T + 1 paths of the paper's Theorem 3. *)
Definition extremal T m s eps :=
  let p := eps / (2 * INR T) in
  let jump := spike_size s (INR T) eps in
  finite ((1 - eps, fun _ => body_return m s (INR T) eps)
          :: spikes T p (return_before_rise m s (INR T) eps) jump
          ++ spikes T p (return_before_fall m s (INR T) eps) (- jump))
         (fun t path => path t).

Definition refutes P T m s eps rate :=
  is_probability P /\ white_noise P T m s /\ Pr P (fun w => quadratic_growth P T w < rate) > eps.

(* Every rate above formula (6) fails. This holds with or without (A2). *)
Definition theorem_3 : Prop := forall T m s eps rate,
  (1 <= T)%nat -> 0 < eps < 1 -> rate > growth_rate m s (INR T) eps ->
  exists eps', eps < eps' < 1 /\ refutes (extremal T m s eps') T m s eps rate.

(* On all three branches, every rate above the guarantee fails under some finite distribution. *)
Definition guarantee_is_sharp : Prop := forall T m s eps rate,
  (1 <= T)%nat -> 0 < s -> 0 < eps < 1 -> rate > guarantee m s (INR T) eps ->
  exists pairs, refutes (finite pairs (fun t path => path t)) T m s eps rate.

(** 3. Actual wealth, when no period loses more than L *)

Definition loses_at_most P T L := forall t w, (t < T)%nat -> r P t w >= - L.
Definition log_wealth P t w := sum t (fun u => ln (1 + r P u w)).

Definition actual_wealth : Prop := forall P T m s eps L,
  is_probability P -> (1 <= T)%nat -> 0 < s -> 0 < eps < 1 -> 0 < L < 1 ->
  white_noise P T m s -> loses_at_most P T L ->
  let c := log_curvature L (ln (1 - L)) in
  let rate := guarantee (c * m) (c * s) (INR T) eps / c in
  chance_at_most P (fun w => log_wealth P T w / INR T < rate) eps.

(* The form in which rgop computes the first branch of that bound. *)
Definition actual_wealth_formula : Prop := forall m s T eps c,
  0 < T -> 0 < eps < 1 -> 0 < c ->
  scaled_growth_rate m s T eps c = growth_rate (c * m) (c * s) T eps / c.

(** 4. The whole path, when the moments hold given the past *)

(* The random variables that these operations build from the returns of some periods. All are Borel
   functions of those returns. So the hypotheses below follow from their textbook forms. *)
Inductive known P (periods : nat -> Prop) : (outcome P -> R) -> Prop :=
  | known_return t : periods t -> known P periods (r P t)
  | known_constant c : known P periods (fun _ => c)
  | known_plus f g : known P periods f -> known P periods g -> known P periods (fun w => f w + g w)
  | known_times f g : known P periods f -> known P periods g -> known P periods (fun w => f w * g w)
  | known_exp f : known P periods f -> known P periods (fun w => exp (f w))
  | known_ln f : known P periods f -> known P periods (fun w => ln (f w))
  | known_test f c : known P periods f -> known P periods (fun w => indicator (f w < c)).

(* A weight between 0 and 1 that is known before period t. *)
Definition past_weight P t f := known P (fun u => (u < t)%nat) f /\ forall w, 0 <= f w <= 1.

(* Given the past, each return has a mean mu of at least z, and a variance of at most s^2. As
   usual, a conditional expectation is described by its products with what is known. *)
Definition moments_given_past P T z s := forall t, (t < T)%nat ->
  exists mu, (forall w, mu w >= z) /\ forall f, past_weight P t f ->
    integrable P f /\ has_mean P (fun w => f w * (r P t w - mu w)) 0 /\
    exists v, has_mean P (fun w => f w * (r P t w - mu w)^2) v /\ v <= s^2 * E P f.

(* Each return is independent of those before it, has a mean of at least z, and a variance of at
   most s^2. *)
Definition independent_moments P T z s := forall t, (t < T)%nat ->
  (forall f g, past_weight P t f -> known P (eq t) g -> integrable P g ->
     integrable P f /\ has_mean P (fun w => f w * g w) (E P f * E P g)) /\
  exists m v, has_mean P (r P t) m /\ has_mean P (fun w => (r P t w - m)^2) v /\ m >= z /\ v <= s^2.

(* Rpower x y is x to the power y. *)
Definition h theta L := tilted_curvature theta L (Rpower (1 - L) (- theta) - 1).

Definition power_bound : Prop := forall theta L x a,
  0 < theta -> 0 < L < 1 -> x >= - L -> a >= 0 ->
  Rpower (1 + x) (- theta) <= 1 - theta * (x - a) + theta * h theta L * (x - a)^2.

Definition whole_path : Prop := forall P T z s eps L theta,
  is_probability P -> 0 < eps < 1 -> 0 < L < 1 -> 0 < theta -> loses_at_most P T L ->
  moments_given_past P T z s \/ independent_moments P T z s ->
  let g := path_drift z s (h theta L) in
  let d := path_dip theta (ln eps) in
  chance_at_most P
    (fun w => exists t, (t <= T)%nat /\ log_wealth P t w < path_log_wealth g d (INR t)) eps.

(** 5. The hypotheses can be met *)

(* All 2^T results of T tosses of a fair coin. *)
Fixpoint tosses (T : nat) : list (R * (nat -> bool)) :=
  match T with
  | O => (1, fun _ => true) :: nil
  | S k => flat_map (fun '(p, w) => (p / 2, fun t => if t =? k then true else w t) ::
                                    (p / 2, fun t => if t =? k then false else w t) :: nil)
                    (tosses k)
  end.

Definition coins_meet_every_hypothesis : Prop := forall T m s L, 0 <= s -> m - s >= - L ->
  let P := finite (tosses T) (fun t heads => if heads t then m + s else m - s) in
  is_probability P /\ white_noise P T m s /\ loses_at_most P T L /\
  moments_given_past P T m s /\ independent_moments P T m s.

(** 6. The matrices *)

Definition matrix := nat -> nat -> R.

(* These are about the first n rows and columns of M. *)
Definition semidefinite n (M : matrix) :=
  forall x, sum n (fun i => sum n (fun j => x i * M i j * x j)) >= 0.
Definition eigenvalue n (M : matrix) l := exists x, (exists i, (i < n)%nat /\ x i <> 0) /\
  forall i, (i < n)%nat -> sum n (fun j => M i j * x j) = l * x i.

(* The n by n matrix K, with one more row and column that hold c, and d in the corner. *)
Definition bordered n (K : matrix) (c : nat -> R) (d : R) : matrix := fun i j =>
  if i <? n then (if j <? n then K i j else c i) else (if j <? n then c j else d).

(* The paper's (33): blocks of size n, which are A on the diagonal and B elsewhere. *)
Definition blocks n (A B : matrix) : matrix := fun i j =>
  (if i / n =? j / n then A else B) (i mod n) (j mod n).

(* The matrix is the paper's (17). The paper omits that (18a) is needed only if T >= 2. *)
Definition proposition_4 : Prop := forall T t1 t2 t3 t4, (1 <= T)%nat ->
  semidefinite (T + 1) (bordered T (fun i j => if i =? j then t1 else t2) (fun _ => t3) t4) <->
  ((2 <= T)%nat -> condition_18a t1 t2 t3 t4 (INR T) >= 0) /\
  condition_18b t1 t2 t3 t4 (INR T) >= 0 /\
  condition_18c t1 t2 t3 t4 (INR T) >= 0 /\
  condition_18d t1 t2 t3 t4 (INR T) >= 0.

Definition proposition_6 : Prop := forall T n A B l, (1 <= T)%nat ->
  eigenvalue (T * n) (blocks n A B) l <->
  ((2 <= T)%nat /\ eigenvalue n (fun i j => block_difference (A i j) (B i j)) l) \/
  eigenvalue n (fun i j => block_row_sum (A i j) (B i j) (INR T)) l.

(* The first matrix is the paper's (32). *)
Definition proposition_7 : Prop := forall T n A B c d, (1 <= T)%nat ->
  semidefinite (T * n + 1) (bordered (T * n) (blocks n A B) (fun i => c (i mod n)) d) <->
  ((2 <= T)%nat -> semidefinite n (fun i j => block_difference (A i j) (B i j))) /\
  semidefinite (n + 1)
    (bordered n (fun i j => block_row_sum (A i j) (B i j) (INR T)) c (block_corner d (INR T))).

(** 7. The cone program, the paper's (24) *)

Definition feasible w x y z :=
  w >= 0 /\ x >= 0 /\ y >= 1 /\ (z / 2 + 1)^2 <= w * (y + 1) /\ (z / 2 - 1)^2 <= x * (y - 1).

Definition lemma_1 : Prop := forall a b c d,
  let Delta := sqrt ((a + b) * c - d^2) in
  0 < a -> 0 < b -> (a + b) * c > d^2 -> cone_margin a b d Delta > 0 ->
  let least := cone_minimum a b d Delta in
  (exists w x y z, feasible w x y z /\ a * w + b * x + c * y + d * z = least) /\
  (forall w x y z, feasible w x y z -> a * w + b * x + c * y + d * z >= least).

Definition lemma_1_is_not_vacuous : Prop := exists a b c d,
  0 < a /\ 0 < b /\ (a + b) * c > d^2 /\ cone_margin a b d (sqrt ((a + b) * c - d^2)) > 0.
