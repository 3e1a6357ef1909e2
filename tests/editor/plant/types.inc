   TYPE reading STRUCT [
      level FLOAT,
      faults FIXED
   ];
