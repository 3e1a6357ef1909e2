SC=1000;
MODULE FAULTS;
SYSTEM;  TERM: A1 ->;
PROBLEM;
  SPC TERM DATION OUT ALPHIC CONTROL(ALL);
  DCL (COUNT, NONE) FIXED, (FLOW, RATIO) FLOAT, TABLE(3) FIXED;
START: TASK MAIN;
  COUNT=32766;
  TO 3 REPEAT
    COUNT=COUNT+1;                  ! wraps round
    RATIO=FLOW/FLOW;                ! is no number, and is reported only once
    PUT COUNT, COUNT//NONE, RATIO>1.0, RATIO/=1.0 TO TERM BY F(7), F(2), X, B(1), B(1), SKIP;
  END;
  RATIO=LN(FLOW);
  IF RATIO < -5.0 THEN RATIO=-5.0; FIN;
  PUT RATIO, ROUND(1.0/FLOW) TO TERM BY F(5,1), F(2), SKIP;
  TABLE(NONE)=1;                    ! has no element that it could go on with
  PUT 'never' TO TERM;
END;
MODEND;
