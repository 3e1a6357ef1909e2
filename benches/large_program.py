"""Writes a PEARL 90 program of any length, in the manner of a plant controller."""

HEAD = """MODULE(large);
SYSTEM;
   sysout: StdOut;
PROBLEM;
   SPC sysout DATION OUT SYSTEM ALPHIC;
   DCL tty DATION OUT ALPHIC DIM(*,80) FORWARD CREATED(sysout);
   TYPE reading STRUCT [ level FLOAT, faults FIXED, flags BIT(16) ];
"""

UNIT = """
! Unit {n}: filters its readings, and reports those beyond the limit.
   DCL history{n}(16) FLOAT;
   DCL state{n} reading;
   DCL limit{n} FLOAT INIT({n}.5);
   DCL guard{n} SEMA PRESET(1);

mean{n}: PROC(sample FLOAT) RETURNS(FLOAT);
   DCL total FLOAT INIT(0.0);
   FOR i FROM 16 BY -1 TO 2 REPEAT
      history{n}(i) := history{n}(i - 1);
      total := total + history{n}(i);
   END;
   history{n}(1) := sample;
   RETURN((total + sample) / 16.0);
END;

classify{n}: PROC(r reading IDENT) RETURNS(FIXED);
   IF r.level > limit{n} AND NOT r.flags.BIT(1) THEN
      r.faults := r.faults + 1;
      r.flags := r.flags OR '0F00'B4;
      RETURN(2);
   ELSE
      r.flags := r.flags SHIFT 1;
   FIN;
   RETURN(1);
END;

control{n}: TASK PRIO {priority};
   DCL round FIXED INIT(0);
again:
   REQUEST guard{n};
   state{n}.level := mean{n}(TOFLOAT round * 2.5);
   CASE classify{n}(state{n})
      ALT round := round + 1;
      ALT PUT 'unit {n}:', state{n}.level TO tty BY A, F(10,2), SKIP;
          round := round + 2;
      OUT round := 10;
   FIN;
   RELEASE guard{n};
   AFTER 0.1 SEC RESUME;
   IF round < 10 THEN GOTO again; FIN;
END;
"""


def large_program(lines: int) -> str:
    units = range(1, lines // (UNIT.count("\n") + 1) + 2)
    bodies = "".join(UNIT.format(n=n, priority=20 + n % 200) for n in units)
    starts = "".join(f"   ACTIVATE control{n};\n" for n in units)
    return f"{HEAD}{bodies}\nmain: TASK PRIO 10 MAIN;\n   OPEN tty;\n{starts}END;\nMODEND;\n"
