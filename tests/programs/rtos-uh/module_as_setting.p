! MODULE is no setting, so this is no control line.
MODULE=PLANT;
PROBLEM;
MODEND;
