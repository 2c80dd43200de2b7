(* A plan over two tosses of a coin, which runs out exactly if both halve the account. *)

From Coq Require Import ZArith QArith Reals Lra Lia List.
From RGOP Require Import Statements CertificateStatements PlanStatements.
From RGOP Require Import Expectation Coins Existence.
From RGOP Require Plan.
Import ListNotations.
Open Scope R_scope.

Definition p : problem := {|
  mean := [0]; cov := dense [[0.25]]; moments := known_moments; across_periods := independent;
  horizon := 2; epsilon := 0.5; max_loss := Some 0.5; cash_rate := None; constraints := None;
  holdings := [0]; cost := [0]; max_turnover := None; max_gross := None |}%Q.
Definition w : vector := [1%Q].

Definition payoff (heads : bool) := if heads then 1 / 2 else - 1 / 2.
Definition M : market := {|
  state := nat -> bool; returns := fun t _ o => payoff (o t);
  has_expectation := fun _ => True; expectation := average (tosses 2) |}.

Ltac evaluate := cbv -[Rplus Rmult Rminus Ropp Rdiv Rinv Rabs IZR Rlt Rle Rge indicator].

Lemma posed : well_posed p w.
Proof. repeat split; try (intros [] []; (reflexivity || cbn; lia)); evaluate; intros; nra. Qed.

Lemma return_eq t o : r (portfolio p w M) t o = payoff (o t).
Proof. evaluate. lra. Qed.

Lemma allowed : allowed_market p w M.
Proof.
  split; [| split; [| split]].
  - exact (finite_is_probability (tosses 2) (fun _ _ => 0) (tosses_nonneg 2) (average_const 2 1)).
  - exists (mean p), (Sigma p). split; [split; reflexivity |].
    intros [] []; try (cbn; lia). intros _ _.
    split; [intros [| [|]] ? | intros [| [|]] [| [|]] ? ? ?];
      change (periods p) with 2%nat in *; try lia; repeat split; evaluate; lra.
  - intros _. apply (independent_if_tossed _ 2 payoff); [constructor |]. intros F.
    apply average_ext. intros o. f_equal.
    apply FunctionalExtensionality.functional_extensionality. intros. apply return_eq.
  - intros t o _. rewrite return_eq. destruct (o t); evaluate; lra.
Qed.

Lemma ruin_eq o : indicator (runs_out p w M 3.9%Q [0; 0]%Q [0; 1]%Q 1%Q o) =
  if (o 0%nat || o 1%nat)%bool then 0 else 1.
Proof.
  edestruct indicator_cases as [[fails e] | [lasts e]]; rewrite e; clear e.
  - destruct fails as ([| [| [|]]] & Ht & fails); change (periods p) with 2%nat in Ht; try lia;
      revert fails; evaluate; destruct (o 0%nat), (o 1%nat); lra.
  - destruct (o 0%nat) eqn:first, (o 1%nat) eqn:second; try reflexivity.
    destruct lasts. exists 2%nat. split; [apply le_n |]. evaluate. rewrite first, second. lra.
Qed.

Theorem plan_is_not_vacuous : PlanStatements.plan_is_not_vacuous.
Proof.
  exists p, w, 3.9%Q, [0; 0]%Q, [0; 1]%Q, 1%Q, M.
  split; [| split; [exact allowed | split; [exact I |]]].
  - replace (74 / 100) with (Q2R 0.74) by (evaluate; lra). pose (grid := [0.5; 1; 1.5]%Q).
    apply Plan.plan_sound with
      (h := Plan.witness 3.9 0 (grid, [3.9; 3.9]%Q) [Plan.span 1 1 2.925 (grid, [1; 1]%Q)]);
      [exact posed | vm_compute; reflexivity].
  - etransitivity; [exact (average_ext (tosses 2) _ _ ruin_eq) | evaluate; lra].
Qed.
