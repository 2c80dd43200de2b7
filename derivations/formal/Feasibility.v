(* The checks that a problem is well posed, and that weights meet its constraints. *)

From Coq Require Import ZArith QArith Qabs Reals Lra Lia List.
From RGOP Require Import Statements CertificateStatements Sums Rationals QuadraticForms.
From RGOP Require Import PortfolioMoments Cholesky.
Open Scope R_scope.

(* What the format asks beyond well_posed. It refuses claims that hold because nothing meets their
   assumptions, and fields that contradict one another. No proof depends on it. *)
Definition check_consistent p w :=
  let held := qsum (size p) (get (holdings p)) in
  (check_given (max_loss p) (fun L =>
     let room := portfolio_mean p w + L in
     ((0 <? room) || ((room =? 0) && (portfolio_variance p w =? 0))) &&
     match moments p, across_periods p with
     | known_moments, autocorrelated v =>
         (1 - v) * portfolio_variance p w <=? (duration p - 1) * qsquare room
     | _, _ => true
     end) &&
   all (size p) (fun i => 0 <=? get (cost p) i) &&
   ((Qabs (held - 1) <=? 1 # 100000) || all (size p) (fun i => get (holdings p) i =? 0)) &&
   match across_periods p, max_loss p with independent, None => false | _, _ => true end &&
   match constraints p, max_turnover p, max_gross p with
   | Some _, _, _ | None, None, None => true
   | _, _, _ => false
   end)%Q.

Definition check_well_posed p w (h : Cholesky.hint) :=
  ((0 <? epsilon p) && (epsilon p <? 1) && (0 <? kept p w) &&
   check_given (max_loss p) (fun L => (0 <? L) && (L <? 1)) &&
   (0 <=? delta1 p) && (1 <=? delta2 p) && (0 <? ratio p) && (ratio p <=? duration p) &&
   ((1 <? duration p) || (ratio p =? 1)) && check_consistent p w && check_covariance p h)%Q.

Theorem well_posed_sound p w h : check_well_posed p w h = true -> well_posed p w.
Proof.
  unfold check_well_posed. intros H. apply both in H as [H covariance]. apply both in H as [H _].
  apply both in H as [H single]. apply covariance_sound in covariance as [? ?]. passed H.
  repeat split; try assumption.
  - apply semidefinite_iff. assumption.
  - destruct (max_loss p); [| exact I].
    match goal with loss : check_given _ _ = true |- _ => cbn [check_given] in loss;
      passed loss end.
    split; assumption.
  - unfold delta1, delta2 in *. destruct (moments p); auto.
  - unfold ratio in *. destruct (across_periods p); auto. split; [auto |]. intros one.
    apply either in single as [single | single]; passed single;
      [rewrite one in single; simpl in single |]; lra.
Qed.

Definition check_meets_constraints p (w : vector) :=
  let n := size p in
  (check_given (constraints p) (fun c =>
     (qsum n (get w) =? 1) &&
     all n (fun i => (get (lowest c) i <=? get w i) && (get w i <=? get (highest c) i)) &&
     all (length (A c)) (fun k => qdot n (row (A c) k) w <=? get (b c) k)) &&
   check_given (max_turnover p) (fun most => qsum n (trade p w) <=? most) &&
   check_given (max_gross p) (fun most => qsum n (fun i => Qabs (get w i)) <=? most))%Q.

Theorem meets_constraints_sound p (w : vector) :
  well_posed p w -> check_meets_constraints p w = true -> meets_constraints p w.
Proof.
  intros _ H. apply both in H as [H gross]. apply both in H as [linear turnover]. split; [| split].
  - destruct (constraints p) as [c |]; [| exact I].
    apply both in linear as [linear rows]. apply both in linear as [budget box]. split; [| split].
    + passed budget. rewrite <- budget. symmetry. apply real_sum. reflexivity.
    + intros i Hi. pose proof (all_true _ _ box i Hi) as H. passed H. auto.
    + intros k Hk. pose proof (all_true _ _ rows k Hk) as H. passed H. exact H.
  - destruct (max_turnover p); [| exact I]. apply real_le in turnover.
    erewrite real_sum in turnover; [exact turnover | intros; apply real_trade].
  - destruct (max_gross p); [| exact I]. apply real_le in gross.
    erewrite real_sum in gross; [exact gross | intros; apply real_abs].
Qed.
