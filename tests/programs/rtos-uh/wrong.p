S=4000;
MODE=FULLCC;
MODULE WRONG;
PROBLEM;
  DCL K FIXED, LONG FIXED(31), X FLOAT, WIDE FLOAT(55), RAW REF STRUCT[], LINK STRUCT [ NEXT REF FIXED ];
START: TASK PRIO 20;
  K=LONG;            ! WRONG
  X=WIDE;            ! WRONG
  K=X;               ! WRONG
  K=40000;           ! WRONG
  K=RAW;             ! WRONG
  RAW=LINK;          ! WRONG: a REF has no bytes
  REFADD(K,1);       ! WRONG
  ACTIVATE K;        ! WRONG
  K=LONG+1;
END;
MODEND;
